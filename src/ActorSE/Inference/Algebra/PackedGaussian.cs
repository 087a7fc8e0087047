using System.Runtime.CompilerServices;

namespace ActorSE.Inference.Algebra;

/// <summary>
/// A view of a Gaussian in the layout in which it travels: each row of the upper triangle of its precision Λ, followed
/// by that row's entry of Λμ for each <see cref="Side"/>. All zeros means "knows nothing".
/// </summary>
/// <remarks>
/// On a stiff problem the triangle is a square root R of the precision, with Λ = RᵀR, and the sides hold Rμ.
/// The rows that elimination leaves are in that form too, and are the conditional of their variables given the rest.
/// </remarks>
/// <param name="cells">The numbers. A conditional has only the rows of its pivots.</param>
/// <param name="size">The number of variables.</param>
/// <param name="sides"><see cref="StepOnly"/> or <see cref="WithProbe"/>.</param>
internal readonly ref struct PackedGaussian(Span<double> cells, int size, int sides)
{
    /// <summary>The number of sides on a tree.</summary>
    public const int StepOnly = 1;

    /// <summary>The number of sides on a graph with loops.</summary>
    public const int WithProbe = 2;

    private readonly Span<double> cells = cells;

    public int Size => size;

    /// <summary>How many numbers a Gaussian takes.</summary>
    public static int Length(int size, int sides) => LengthOfRows(size, size, sides);

    /// <summary>How many numbers the first rows of a Gaussian take.</summary>
    public static int LengthOfRows(int rows, int size, int sides) => checked((int)RowStart(rows, size, sides));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public GaussianRow Row(int row) =>
        new(cells.Slice((int)RowStart(row, size, sides), size - row + sides), size - row);

    public void CopyTo(PackedGaussian target) => cells[..Length(size, sides)].CopyTo(target.cells);

    /// <summary>Makes it know nothing.</summary>
    public void Clear() => cells[..Length(size, sides)].Clear();

    /// <summary>
    /// Gives a conditional a new right-hand side for the step, from the information vector <paramref name="gradient"/>,
    /// and leaves that of the marginal in the rest of the vector.
    /// </summary>
    public void ForwardSubstitute(int pivots, Span<double> gradient)
    {
        for (int i = 0; i < pivots; i++)
        {
            GaussianRow row = Row(i);
            row.PrecisionTimesMean = row.Diagonal == 0 ? 0 : gradient[i] / row.Diagonal;
            Kernels.AddScaled(gradient[(i + 1)..], -row.PrecisionTimesMean, row.OffDiagonal);
        }
    }

    /// <summary>Finds the first <paramref name="pivots"/> entries of <paramref name="mean"/> from the others.</summary>
    public void BackSubstitute(int pivots, Side side, Span<double> mean)
    {
        for (int i = pivots - 1; i >= 0; i--)
        {
            GaussianRow row = Row(i);
            double known = Kernels.Dot(row.OffDiagonal, mean[(i + 1)..]);

            // A variable that nothing informs stays where it is.
            mean[i] = row.Diagonal == 0 ? 0 : (row.RightSides[(int)side] - known) / row.Diagonal;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long RowStart(long row, int size, int sides) => (row * (size + sides)) - ((row * (row - 1)) >> 1);
}

/// <summary>One variable's row of a <see cref="PackedGaussian"/>.</summary>
/// <param name="cells">The row of the triangle, and then the right-hand sides.</param>
/// <param name="width">The length of the row of the triangle.</param>
internal readonly ref struct GaussianRow(Span<double> cells, int width)
{
    /// <summary>The whole row, for copying.</summary>
    public Span<double> Cells { get; } = cells;

    /// <summary>The row of the precision, from the diagonal on.</summary>
    public Span<double> Precision => Cells[..width];

    public double Diagonal => Cells[0];

    /// <summary>The row of the precision, right of the diagonal.</summary>
    public Span<double> OffDiagonal => Cells[1..width];

    /// <summary>The row's entry of Λμ, where μ is the mean of the step.</summary>
    public ref double PrecisionTimesMean => ref Cells[width];

    /// <summary>The same for the mean of the probe. It is empty on a tree, which has no probe.</summary>
    public Span<double> PrecisionTimesProbeMean => Cells[(width + 1)..];

    /// <summary>The row's entry of Λμ for each <see cref="Side"/>.</summary>
    public Span<double> RightSides => Cells[width..];
}

/// <summary>The right-hand sides that share one precision.</summary>
internal enum Side
{
    /// <summary>The Gauss-Newton step.</summary>
    Step,

    /// <summary>The test problem whose answer is known: see <see cref="Nodes.Probe"/>.</summary>
    Probe,
}

/// <summary>Owns the numbers of one <see cref="PackedGaussian"/>, which begins by knowing nothing.</summary>
internal sealed class StoredGaussian(int size, int sides)
{
    private readonly double[] cells = new double[PackedGaussian.Length(size, sides)];

    public PackedGaussian View => new(cells, size, sides);
}
