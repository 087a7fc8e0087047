using System.Runtime.CompilerServices;

namespace ActorSE.Inference.Algebra;

/// <summary>
/// A dense Gaussian under construction: add rows and messages, eliminate the leading variables, and read off
/// their conditional and the marginal of the rest. There is one per thread and form, so nothing is allocated.
/// </summary>
internal abstract class Workspace
{
    [ThreadStatic]
    private static InformationWorkspace? information;

    [ThreadStatic]
    private static SquareRootWorkspace? squareRoot;

    protected double[] Cells { get; private set; } = [];

    protected int Size { get; private set; }

    /// <summary>Right-hand sides: the step, and on a graph with loops the probe.</summary>
    protected int Sides { get; private set; }

    protected int Stride { get; private set; }

    public static Workspace Of(bool stiff)
    {
        if (stiff)
        {
            return squareRoot ??= new SquareRootWorkspace();
        }

        return information ??= new InformationWorkspace();
    }

    /// <summary>Starts again from a Gaussian that knows nothing.</summary>
    public void Reset(int size, int sides)
    {
        Size = size;
        Sides = sides;
        Stride = Kernels.RoundUp(size + sides);

        // The rows beyond the last are scratch: padding for the blocked kernel, or the row being rotated in.
        int length = checked(((size + Kernels.BlockRows) * Stride) + Kernels.BlockRows);
        if (Cells.Length < length)
        {
            Cells = new double[Math.Max(length, Cells.Length + (Cells.Length / 2))];
        }

        Array.Clear(Cells, 0, length);
    }

    /// <summary>Multiplies in one row of unit variance.</summary>
    public abstract void AddRow(
        ReadOnlySpan<int> positions,
        ReadOnlySpan<double> values,
        double residual,
        double probe
    );

    /// <summary>
    /// Multiplies in a packed Gaussian over the variables at <paramref name="positions"/>, raised to a power.
    /// </summary>
    public abstract void Add(PackedGaussian gaussian, ReadOnlySpan<int> positions, double power = 1);

    /// <summary>Integrates out the first variables. Returns the first about which nothing was known, or -1.</summary>
    public abstract int Eliminate(int pivots);

    /// <summary>
    /// Rewrites a packed Gaussian for an origin moved by <paramref name="shift"/>, and restarts its probe at zero.
    /// </summary>
    public abstract void MoveOrigin(PackedGaussian gaussian, ReadOnlySpan<double> shift);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public GaussianRow Row(int row) => new(Cells.AsSpan((row * Stride) + row, Size + Sides - row), Size - row);

    /// <summary>After <see cref="Eliminate"/>, packs the conditional of the pivots.</summary>
    public void CopyConditional(int pivots, PackedGaussian target)
    {
        for (int row = 0; row < pivots; row++)
        {
            Row(row).Cells.CopyTo(target.Row(row).Cells);
        }
    }

    /// <summary>
    /// Packs the Gaussian of the last variables, as many as the target has. Those before must be eliminated.
    /// </summary>
    public void CopyTo(PackedGaussian target)
    {
        int first = Size - target.Size;
        for (int row = 0; row < target.Size; row++)
        {
            Row(first + row).Cells.CopyTo(target.Row(row).Cells);
        }
    }
}
