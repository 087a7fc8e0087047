namespace ActorSE.Inference.Algebra;

/// <summary>
/// The layout in which Gaussians travel: the rows of an upper triangle, each followed by its right-hand sides.
/// All zeros means "knows nothing". Rows left by elimination hold a conditional in the same layout.
/// </summary>
internal static class Packed
{
    public static int Length(int size, int sides) => RowStart(size, size, sides);

    public static int RowStart(int row, int size, int sides) =>
        checked((int)(((long)row * (size + sides)) - ((long)row * (row - 1) / 2)));

    /// <summary>
    /// Gives a conditional of one side a new right-hand side, from the information vector <paramref name="gradient"/>,
    /// and leaves that of the marginal in the rest of the vector.
    /// </summary>
    public static void ForwardSubstitute(Span<double> conditional, int pivots, Span<double> gradient)
    {
        int size = gradient.Length;
        for (int i = 0; i < pivots; i++)
        {
            Span<double> row = conditional.Slice(RowStart(i, size, 1), size - i + 1);
            row[^1] = row[0] == 0 ? 0 : gradient[i] / row[0];
            Kernels.AddScaled(gradient[(i + 1)..], -row[^1], row[1..]);
        }
    }

    /// <summary>Finds the first <paramref name="pivots"/> entries of <paramref name="solution"/> from the others.</summary>
    public static void BackSubstitute(
        ReadOnlySpan<double> conditional,
        int pivots,
        int sides,
        int side,
        Span<double> solution
    )
    {
        int size = solution.Length;
        for (int i = pivots - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> row = conditional.Slice(RowStart(i, size, sides), size - i + sides);
            double known = Kernels.Dot(row[1..(size - i)], solution[(i + 1)..]);

            // A variable that nothing informs stays where it is.
            solution[i] = row[0] == 0 ? 0 : (row[size - i + side] - known) / row[0];
        }
    }
}
