using System.Globalization;
using System.Text.Json.Nodes;
using ActorSE.Estimation;

namespace ActorSE.Power.Results;

/// <summary>A grid's buses go by the case's numbers, and its branches by their rows.</summary>
internal sealed class GridNames(Grid grid) : ElementNames
{
    public override string SiteNoun => "bus";

    public override string LinkNoun => "branch";

    public override string OfSite(int site) => grid.Buses[site].Number.ToString(CultureInfo.InvariantCulture);

    public override string OfLink(int link) => (link + 1).ToString(CultureInfo.InvariantCulture);

    public override int FindSite(string name)
    {
        bool isNumber = decimal.TryParse(name, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number);
        int bus =
            isNumber && decimal.IsInteger(number) && Math.Abs(number) <= int.MaxValue ? grid.IndexOf((int)number) : -1;
        return bus >= 0
            ? bus
            : throw new InputException($"bus {name} is not in the case. Use the case's own bus numbers.");
    }

    public override Finding AtSite(Finding finding, int site) => finding with { Bus = grid.Buses[site].Number };

    public override Finding AtLink(Finding finding, int link) => finding with { Branch = link + 1 };

    public override JsonNode JsonOfSite(int site) => grid.Buses[site].Number;
}
