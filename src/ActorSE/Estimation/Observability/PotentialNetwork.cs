namespace ActorSE.Estimation;

/// <summary>A link, such as a closed switch, whose ends have one potential whatever flows through it.</summary>
/// <param name="Number">Its place among the links that are lossless when closed.</param>
/// <param name="From">The site at which its flow enters.</param>
/// <param name="To">The site at which it leaves.</param>
internal readonly record struct LosslessLink(int Number, int From, int To);

/// <summary>A network in which differences of a potential, such as an angle, drive the flows.</summary>
/// <param name="neighbours">For each site, those to which links with losses lead.</param>
/// <param name="losslessLinks">The other links. The flow in each is an unknown of its own.</param>
internal sealed class PotentialNetwork(int[][] neighbours, LosslessLink[] losslessLinks)
{
    private readonly ILookup<int, LosslessLink> leaving = losslessLinks.ToLookup(link => link.From);
    private readonly ILookup<int, LosslessLink> arriving = losslessLinks.ToLookup(link => link.To);

    public int[][] Neighbours => neighbours;

    public LosslessLink[] LosslessLinks => losslessLinks;

    /// <summary>The column of the zero potential. Those before it are the sites' potentials.</summary>
    public int Ground => neighbours.Length;

    public int ColumnCount { get; } =
        neighbours.Length + 1 + losslessLinks.Select(link => link.Number + 1).DefaultIfEmpty().Max();

    public int ColumnOfFlow(int link) => Ground + 1 + link;

    public bool HasLosslessLink(int site) => leaving.Contains(site) || arriving.Contains(site);

    /// <summary>The sum of all that flows out of a site, with a random slope for each link that has losses.</summary>
    /// <param name="site">The site.</param>
    /// <param name="columnOf">The column that stands for a site's potential.</param>
    public IEnumerable<(int Column, ulong Value)> Outflow(int site, Func<int, int> columnOf)
    {
        List<(int Column, ulong Value)> row = [.. LosslessOutflow(site)];
        foreach (int other in neighbours[site])
        {
            ulong slope = Modular.Random(Math.Min(site, other), Math.Max(site, other));
            row.AddRange(Modular.Difference(columnOf(site), columnOf(other), slope));
        }

        return row;
    }

    /// <summary>The sum of what flows out of a site through lossless links.</summary>
    public IEnumerable<(int Column, ulong Value)> LosslessOutflow(int site)
    {
        foreach (LosslessLink link in leaving[site])
        {
            yield return (ColumnOfFlow(link.Number), 1);
        }

        foreach (LosslessLink link in arriving[site])
        {
            yield return (ColumnOfFlow(link.Number), Modular.MinusOne);
        }
    }
}
