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

    public static Workspace Of(bool stiff) =>
        stiff ? squareRoot ??= new SquareRootWorkspace() : information ??= new InformationWorkspace();

    /// <summary>Starts again from a Gaussian that knows nothing.</summary>
    public void Reset(int size, int sides)
    {
        (Size, Sides, Stride) = (size, sides, Kernels.RoundUp(size + sides));

        // The rows beyond the last are scratch: padding for the blocked kernel, or the row being rotated in.
        int length = checked(((size + 4) * Stride) + 4);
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

    /// <summary>Multiplies in a packed Gaussian over the variables at <paramref name="positions"/>, raised to a power.</summary>
    public abstract void Add(ReadOnlySpan<double> gaussian, ReadOnlySpan<int> positions, double power = 1);

    /// <summary>Integrates out the first variables. Returns the first about which nothing was known, or -1.</summary>
    public abstract int Eliminate(int pivots);

    /// <summary>Rewrites a packed Gaussian for an origin moved by <paramref name="shift"/>, and restarts its probe at zero.</summary>
    public abstract void MoveOrigin(Span<double> gaussian, ReadOnlySpan<double> shift, int sides);

    /// <summary>Packs the rows from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    public void CopyRows(int first, int end, Span<double> target)
    {
        int written = 0;
        for (int row = first; row < end; row++)
        {
            int length = Size + Sides - row;
            Cells.AsSpan((row * Stride) + row, length).CopyTo(target[written..]);
            written += length;
        }
    }
}
