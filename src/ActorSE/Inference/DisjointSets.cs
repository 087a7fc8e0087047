namespace ActorSE.Inference;

internal sealed class DisjointSets(int count)
{
    private readonly int[] parents = [.. Enumerable.Range(0, count)];

    public int SetCount => Enumerable.Range(0, parents.Length).Count(item => parents[item] == item);

    public int Find(int item)
    {
        while (parents[item] != item)
        {
            parents[item] = parents[parents[item]];
            item = parents[item];
        }

        return item;
    }

    /// <summary>Returns false if the two were in one set already. The lowest member stands for a set.</summary>
    public bool Join(int first, int second)
    {
        int firstRoot = Find(first);
        int secondRoot = Find(second);
        parents[Math.Max(firstRoot, secondRoot)] = Math.Min(firstRoot, secondRoot);
        return firstRoot != secondRoot;
    }

    public int[] Labels() => [.. Enumerable.Range(0, parents.Length).Select(Find)];
}
