using System.Buffers;

namespace ActorSE.Inference.Graphs;

/// <summary>Turns cliques of sites into the cliques of variables that one factor node works through.</summary>
internal sealed class CliqueLayout(Problem problem) : IDisposable
{
    // Scratch, by site: where its first variable stands in the clique being laid out.
    private readonly int[] positionOf = ArrayPool<int>.Shared.Rent(problem.SiteCount);

    /// <summary>
    /// Lays out <paramref name="cliques"/>, given children first. Their children that are the roots of other nodes
    /// become inputs, with their index in <paramref name="outside"/> as their slot.
    /// </summary>
    public Clique[] Lay(List<SiteClique> cliques, List<SiteClique> outside)
    {
        int[] positions = GC.AllocateUninitializedArray<int>(cliques.Sum(CountAttached));
        int written = 0;
        Attachment Attach(int index, ReadOnlySpan<int> sites)
        {
            int count = WritePositions(sites, positions.AsSpan(written));
            written += count;
            return new Attachment(index, positions, written - count, count);
        }

        var laid = new Clique[cliques.Count];
        List<Attachment> children = [],
            inputs = [];
        for (int i = 0; i < laid.Length; i++)
        {
            SiteClique clique = cliques[i];
            NumberVariables(clique.Sites);
            children.Clear();
            inputs.Clear();
            foreach (SiteClique child in clique.Children)
            {
                if (child.IsNodeRoot)
                {
                    inputs.Add(Attach(outside.IndexOf(child), child.Separator));
                }
                else
                {
                    children.Add(Attach(child.Place, child.Separator));
                }
            }

            var terms = new Attachment[clique.Members.Count];
            for (int t = 0; t < terms.Length; t++)
            {
                terms[t] = Attach(clique.Members[t], problem.Terms[clique.Members[t]].Sites);
            }

            clique.Place = i;
            laid[i] = new Clique
            {
                Variables = problem.VariablesOf(clique.Sites),
                Pivots = problem.CountVariables(clique.Sites.AsSpan(0, clique.Pivots)),
                Terms = terms,
                Children = [.. children],
                Inputs = [.. inputs],
            };
        }

        return laid;
    }

    /// <summary>Where the variables of some sites stand in the clique that was laid out last.</summary>
    public int[] Positions(ReadOnlySpan<int> sites)
    {
        int[] positions = new int[problem.CountVariables(sites)];
        WritePositions(sites, positions);
        return positions;
    }

    public void Dispose() => ArrayPool<int>.Shared.Return(positionOf);

    private int CountAttached(SiteClique clique)
    {
        int count = 0;
        foreach (SiteClique child in clique.Children)
        {
            count += problem.CountVariables(child.Separator);
        }

        foreach (int term in clique.Members)
        {
            count += problem.CountVariables(problem.Terms[term].Sites);
        }

        return count;
    }

    private int WritePositions(ReadOnlySpan<int> sites, Span<int> positions)
    {
        int written = 0;
        foreach (int site in sites)
        {
            int dimension = problem.DimensionOf(site);
            for (int k = 0; k < dimension; k++)
            {
                positions[written++] = positionOf[site] + k;
            }
        }

        return written;
    }

    private void NumberVariables(int[] sites)
    {
        int position = 0;
        foreach (int site in sites)
        {
            positionOf[site] = position;
            position += problem.DimensionOf(site);
        }
    }
}
