namespace ActorSE.Inference.Partitioning;

/// <summary>The sites of a network, divided among areas.</summary>
internal sealed class Division
{
    /// <param name="numberOfSite">The user's number for the area of each site.</param>
    public Division(int[] numberOfSite)
    {
        int[] numbers = [.. numberOfSite.Distinct().Order()];
        Numbers = numbers;
        AreaOf = Array.ConvertAll(numberOfSite, number => Array.BinarySearch(numbers, number));
    }

    /// <summary>The numbers of the areas, in rising order.</summary>
    public int[] Numbers { get; }

    /// <summary>For each site, the place of its area in <see cref="Numbers"/>.</summary>
    public int[] AreaOf { get; }

    public static Division Single(int sites) => new([.. Enumerable.Repeat(1, sites)]);

    /// <summary>
    /// Connected areas of about equal size with few ties, numbered from 1 in the order of their first sites.
    /// </summary>
    /// <exception cref="InputException">The network has fewer sites than that.</exception>
    public static Division Split(string network, int[][] neighbours, int count)
    {
        if (count < 1 || count > neighbours.Length)
        {
            throw new InputException(
                $"{network} cannot be split into {count} areas. Give a count from 1 to {neighbours.Length}."
            );
        }

        int[] partOf = Partitioner.Split(neighbours, count);
        Dictionary<int, int> numberOf = [];
        foreach (int part in partOf)
        {
            numberOf.TryAdd(part, numberOf.Count + 1);
        }

        return new Division(Array.ConvertAll(partOf, part => numberOf[part]));
    }

    public int NumberOf(int site) => Numbers[AreaOf[site]];

    /// <exception cref="InputException">There is no area of that number. The message has no place.</exception>
    public int IndexOf(int areaNumber)
    {
        int index = Array.BinarySearch(Numbers, areaNumber);
        if (index < 0)
        {
            throw new InputException(
                $"there is no area {areaNumber}. Use {Spelling.List(Numbers, "or")}, or set other areas."
            );
        }

        return index;
    }
}
