namespace ActorSE.Estimation;

/// <summary>
/// For rows that say only where meters stand, with random values for what depends on the equipment. Their rank is
/// found exactly, so neither an impedance nor a sigma can pass for a missing meter.
/// </summary>
internal sealed class StructuralDeterminacy : Determinacy
{
    private readonly ModularMatrix matrix;
    private readonly ulong[] nullVector;

    /// <param name="rows">The equations. A column may come more than once in a row.</param>
    /// <param name="columnCount">How many unknowns there are.</param>
    public StructuralDeterminacy(IEnumerable<IEnumerable<(int Column, ulong Value)>> rows, int columnCount)
        : this([.. rows.Select(Modular.Collect)], new bool[columnCount]) { }

    /// <param name="rows">The equations, each as <see cref="Modular.Collect"/> gives it.</param>
    /// <param name="known">For each column, whether it is determined already.</param>
    public StructuralDeterminacy((int Column, ulong Value)[][] rows, bool[] known)
        : base(known)
    {
        matrix = new ModularMatrix(StrikeOff(rows));
        nullVector = matrix.RandomNullVector(known.Length);
        for (int column = 0; column < known.Length; column++)
        {
            if (IsDetermined[column])
            {
                nullVector[column] = 0;
            }

            IsDetermined[column] = nullVector[column] == 0;
        }
    }

    /// <summary>For each row, whether it is critical: the rank falls without it.</summary>
    public static bool[] CriticalRows(IReadOnlyList<IEnumerable<(int Column, ulong Value)>> rows)
    {
        // A dependency among the rows is a null vector of the transpose.
        Dictionary<int, List<(int, ulong)>> transpose = [];
        for (int row = 0; row < rows.Count; row++)
        {
            foreach ((int column, ulong value) in rows[row])
            {
                transpose.TryAdd(column, []);
                transpose[column].Add((row, value));
            }
        }

        return new StructuralDeterminacy(transpose.Values, rows.Count).IsDetermined;
    }

    /// <summary>Whether a combination of unknowns is determined, as it can be where they are not.</summary>
    public bool Determines(IEnumerable<(int Column, ulong Value)> combination) =>
        Modular.Product(combination, nullVector) == 0;

    /// <summary>
    /// A basis of the directions that no row sees, each as the unknowns that move. None has an unknown to spare.
    /// </summary>
    /// <param name="most">A list of more unknowns than this is unfinished.</param>
    public IEnumerable<List<int>> FreeDirections(int most) =>
        matrix.NullSupports(Enumerable.Range(0, IsDetermined.Length).Where(column => !IsDetermined[column]), most);

    /// <summary>Two unknowns have the same signature exactly if their difference is determined.</summary>
    public ulong SignatureOf(int column) => nullVector[column];

    /// <summary>
    /// Whether a further row would raise the rank, over the rows given and those that this has taken before.
    /// What is reported as determined does not change.
    /// </summary>
    public bool TryRaiseRank(IEnumerable<(int Column, ulong Value)> row) =>
        matrix.TryAdd(row.Where(entry => !IsDetermined[entry.Column]));

    /// <summary>Earlier candidates are preferred.</summary>
    public override List<int> ChoosePins(IEnumerable<int> candidates)
    {
        List<int> pins = [];
        foreach (int column in candidates)
        {
            if (!IsDetermined[column] && TryRaiseRank([(column, 1)]))
            {
                pins.Add(column);
            }
        }

        return pins;
    }
}
