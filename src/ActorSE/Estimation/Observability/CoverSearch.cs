using System.Runtime.InteropServices;

namespace ActorSE.Estimation;

/// <summary>Columns of which every row has at least one.</summary>
/// <param name="Columns">Their names.</param>
/// <param name="LowerBound">No cover has fewer.</param>
internal sealed record Cover(int[] Columns, int LowerBound)
{
    public bool IsLeast => Columns.Length <= LowerBound;

    public Cover AtLeast(int bound) => bound > LowerBound ? this with { LowerBound = bound } : this;

    public Cover OrSmaller(int[] other) => other.Length < Columns.Length ? this with { Columns = other } : this;
}

/// <summary>
/// Set cover by branch and bound: the fewest columns of which every row has one. On a sparse network the reductions
/// break the problem into small parts, and each part is remembered, so that it is solved once. Work is counted and
/// not timed, so a result is the same on every run.
/// </summary>
internal sealed class CoverSearch(CancellationToken cancellation)
{
    // Reducing and splitting a problem takes about as long as this many passes over its entries.
    private const int WorkOfReduction = 100;

    private readonly Dictionary<int[][], Part> parts = new(new SameRows());
    private long branchesUntil;

    /// <summary>So far, in entries of a matrix gone through.</summary>
    public long Work { get; private set; }

    /// <param name="rows">For each row, the names of its columns, in rising order. No row is empty.</param>
    /// <param name="allowance">The work after which it branches no more, and gives the best that it has.</param>
    public Cover Solve(IEnumerable<int[]> rows, long allowance)
    {
        branchesUntil = Work + allowance;
        return Search(rows, cutoff: int.MaxValue);
    }

    // It stops improving the cover once it is sure that none has fewer columns than the cutoff.
    private Cover Search(IEnumerable<int[]> rows, int cutoff)
    {
        cancellation.ThrowIfCancellationRequested();
        var matrix = new CoverMatrix(rows);
        Work += (long)WorkOfReduction * matrix.EntryCount;
        var reduction = new CoverReduction(matrix);
        Part[] remaining = [.. reduction.Parts().Select(Relax)];
        int bound = reduction.Forced.Count + remaining.Sum(part => part.Best.LowerBound);
        foreach (Part part in remaining)
        {
            int boundOfOthers = bound - part.Best.LowerBound;
            Branch(part, cutoff - boundOfOthers);
            bound = boundOfOthers + part.Best.LowerBound;
        }

        return new Cover([.. reduction.Forced, .. remaining.SelectMany(part => part.Best.Columns)], bound);
    }

    private Part Relax(int[][] rows)
    {
        if (!parts.TryGetValue(rows, out Part? part))
        {
            var relaxation = new CoverRelaxation(new CoverMatrix(rows));
            Work += relaxation.Work;
            part = new Part(rows, relaxation.MostDoubtful) { Best = relaxation.Best };
            parts[rows] = part;
        }

        return part;
    }

    private void Branch(Part part, int cutoff)
    {
        int ToBeat() => Math.Min(cutoff, part.Best.Columns.Length);
        bool ShouldStop() => part.Best.LowerBound >= ToBeat() || Work >= branchesUntil;

        if (ShouldStop())
        {
            return;
        }

        int column = part.BranchColumn;
        Cover taking = Search(part.Rows.Where(row => !row.Contains(column)), ToBeat() - 1);
        part.Best = part.Best.OrSmaller([column, .. taking.Columns]);
        if (ShouldStop())
        {
            return;
        }

        // After the reductions every row has two columns, so none becomes empty.
        Cover leaving = Search(part.Rows.Select(row => Array.FindAll(row, other => other != column)), ToBeat());
        part.Best = part.Best.OrSmaller(leaving.Columns).AtLeast(Math.Min(taking.LowerBound + 1, leaving.LowerBound));
    }

    /// <summary>Rows that no rule reduces and that share no column with others, and what is known of them.</summary>
    private sealed record Part(int[][] Rows, int BranchColumn)
    {
        public required Cover Best { get; set; }
    }

    private sealed class SameRows : IEqualityComparer<int[][]>
    {
        public bool Equals(int[][]? x, int[][]? y) =>
            x!.Length == y!.Length && x.Zip(y).All(pair => pair.First.AsSpan().SequenceEqual(pair.Second));

        public int GetHashCode(int[][] rows)
        {
            var hash = new HashCode();
            foreach (int[] row in rows)
            {
                hash.AddBytes(MemoryMarshal.AsBytes(row.AsSpan()));
            }

            return hash.ToHashCode();
        }
    }
}
