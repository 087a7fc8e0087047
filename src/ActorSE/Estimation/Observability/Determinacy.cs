namespace ActorSE.Estimation;

/// <summary>
/// Which unknowns some linear equations determine, and which to pin so that they determine all. It knows no physics:
/// grids, pipes and fusion give it their rows. Equations with one unknown left are struck off first, in linear time.
/// What remains is judged by <see cref="StructuralDeterminacy"/> or <see cref="NumericDeterminacy"/>.
/// </summary>
internal abstract class Determinacy(bool[] known)
{
    /// <summary>By column.</summary>
    public bool[] IsDetermined { get; } = [.. known];

    /// <summary>As few of some columns as, held still, fix all the others. Ask only once.</summary>
    public abstract List<int> ChoosePins(IEnumerable<int> candidates);

    /// <summary>
    /// Marks what substitution alone determines, and returns the rows that still have unknowns, cut down to those.
    /// </summary>
    /// <param name="rows">Each has a column at most once, and no zeros.</param>
    protected List<(int Column, T Value)[]> StrikeOff<T>(IReadOnlyList<(int Column, T Value)[]> rows)
    {
        int[] unknownsIn = new int[rows.Count];
        var rowsWith = new List<int>?[IsDetermined.Length];
        for (int row = 0; row < rows.Count; row++)
        {
            foreach ((int column, _) in rows[row])
            {
                if (!IsDetermined[column])
                {
                    unknownsIn[row]++;
                    rowsWith[column] ??= [];
                    rowsWith[column]!.Add(row);
                }
            }
        }

        Predicate<(int Column, T Value)> isUnknown = entry => !IsDetermined[entry.Column];
        var solvable = new Stack<int>(Enumerable.Range(0, rows.Count).Where(row => unknownsIn[row] == 1));
        while (solvable.TryPop(out int row))
        {
            if (unknownsIn[row] != 1)
            {
                continue;
            }

            int column = Array.Find(rows[row], isUnknown).Column;
            IsDetermined[column] = true;
            foreach (int other in rowsWith[column]!)
            {
                unknownsIn[other]--;
                if (unknownsIn[other] == 1)
                {
                    solvable.Push(other);
                }
            }
        }

        return [.. rows.Where((_, row) => unknownsIn[row] > 0).Select(row => Array.FindAll(row, isUnknown))];
    }
}
