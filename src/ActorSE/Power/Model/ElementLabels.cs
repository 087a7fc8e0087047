namespace ActorSE.Power.Model;

/// <summary>Finds buses, or branches, by id or by name.</summary>
internal sealed class ElementLabels
{
    private readonly ILookup<string, Element> byId;
    private readonly ILookup<string, Element> byName;

    private ElementLabels(Element[] elements)
    {
        byId = elements.Where(element => element.Id is not null).ToLookup(element => element.Id!);
        byName = elements
            .Where(element => element.Name is not null)
            .ToLookup(element => WithSingleSpaces(element.Name!), StringComparer.OrdinalIgnoreCase);
    }

    /// <summary>Every id and name.</summary>
    public IEnumerable<string> All => byId.Concat(byName).Select(group => group.Key);

    public static ElementLabels Of(IReadOnlyList<Bus> buses) =>
        new([.. buses.Select(bus => new Element(bus.Number, bus.Id, bus.Name))]);

    public static ElementLabels Of(IReadOnlyList<Branch> branches) =>
        new([.. branches.Select((branch, row) => new Element(row + 1, branch.Id, branch.Name))]);

    /// <summary>
    /// The numbers of the elements with this id, or else with this name. A name's letter case and padding count only
    /// where they tell two apart.
    /// </summary>
    public int[] Find(string label)
    {
        if (byId.Contains(label))
        {
            return [.. byId[label].Select(element => element.Number)];
        }

        Element[] alike = [.. byName[WithSingleSpaces(label)]];
        Element[] exact = Array.FindAll(alike, element => element.Name == label);
        return Array.ConvertAll(exact.Length == 1 ? exact : alike, element => element.Number);
    }

    private static string WithSingleSpaces(string name) =>
        string.Join(' ', name.Split(' ', StringSplitOptions.RemoveEmptyEntries));

    private sealed record Element(int Number, string? Id, string? Name);
}
