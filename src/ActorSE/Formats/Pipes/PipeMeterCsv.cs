using ActorSE.Formats.Text;
using ActorSE.Pipes;

namespace ActorSE.Formats.Pipes;

/// <summary>The meters of a pipe network, with the columns id, type, node, to_node, link, value, sigma and unit.</summary>
internal sealed class PipeMeterCsv
{
    public static readonly string[] Columns = ["id", "type", "node", "to_node", "link", "value", "sigma"];

    private readonly CsvTable table;
    private readonly PipeNetwork network;
    private readonly (int Id, int Type, int Node, int ToNode, int Link, int Value, int Sigma, int Unit) at;
    private readonly Dictionary<PipeQuantity, UnitTable> units;

    private PipeMeterCsv(CsvTable table, PipeNetwork network)
    {
        // The names of a power grid's file serve too.
        int Either(string name, string other) =>
            table.Column(name) is >= 0 and int column ? column : table.Column(other);
        (this.table, this.network) = (table, network);
        at = (
            table.Column("id"),
            table.Column("type"),
            Either("node", "bus"),
            Either("to_node", "to_bus"),
            Either("link", "branch"),
            table.NumberColumn("value"),
            table.NumberColumn("sigma"),
            table.Column("unit")
        );
        Medium medium = network.Medium;
        UnitTable flows = medium.IsGas ? UnitTable.GasFlow : UnitTable.WaterFlow.In(medium.Flow);
        units = Enum.GetValues<PipeQuantity>()
            .ToDictionary(
                quantity => quantity,
                quantity =>
                    quantity switch
                    {
                        PipeQuantity.Pressure => medium.IsGas
                            ? UnitTable.GasPressure
                            : UnitTable.WaterPressure(medium.SpecificGravity).In(medium.Pressure),
                        PipeQuantity.Head => UnitTable.Length.In(medium.Head),
                        _ => flows,
                    }
            );
    }

    /// <exception cref="InputException">The file cannot be read, or a meter does not fit the network.</exception>
    public static PipeMeter[] Read(string path, PipeNetwork network, Action<string>? warn = null)
    {
        TextFile file = TextFile.Open(path);
        using CsvTable table = CsvTable.Open(file, "type", "value", "sigma");
        var rows = new PipeMeterCsv(table, network);
        table
            .Lookalikes(("time", ["time", "date", "snapshot"]), ("unit", ["unit"]))
            .ToList()
            .ForEach(warning => warn?.Invoke(warning));
        int time = table.Column("time");
        List<PipeMeter> meters = [];
        for (string? first = null; table.Read(); )
        {
            if ((first ??= table.Text(time)) != table.Text(time))
            {
                throw table.Error(
                    "a second time begins here, but a pipe network is estimated at one moment. Keep the rows of one time."
                );
            }

            meters.Add(InputException.Placing(() => rows.Current(meters.Count + 1), table.Error));
        }

        return meters.Count > 0
            ? [.. meters]
            : throw file.Error(null, "there are no measurements below the header. Add a row for each meter.");
    }

    public static void Write(TextWriter writer, PipeNetwork network, IEnumerable<PipeMeter> meters)
    {
        var csv = new CsvOutput(writer);
        csv.Header(Columns).EndRow();
        foreach (PipeMeter meter in meters)
        {
            WriteCells(csv, network, meter).EndRow();
        }
    }

    public static CsvOutput WriteCells(CsvOutput csv, PipeNetwork network, PipeMeter meter)
    {
        PipeLink? link = meter.Link < 0 ? null : network.Links[meter.Link];
        return csv.Text(meter.Id)
            .Text(Names.Of(meter.Quantity))
            .Text(network.Nodes[meter.Node].Id)
            .Text(link is null ? null : network.Nodes[link.From + link.To - meter.Node].Id)
            .Text(link?.Id)
            .Exact(meter.Value + 0.0)
            .Exact(meter.Sigma);
    }

    private string? Name(int column) => CsvOutput.Unguard(table.Text(column)) is { Length: > 0 } name ? name : null;

    // Data frames write the id 7 as 7.0, and an empty cell as NaN or the like.
    private int? Place(int column, Func<string, int> find, Func<string, bool> exists) =>
        Name(column) is not { } id || (!exists(id) && NumberText.IsMissing(id))
            ? null
            : find(!exists(id) && id is [.. var whole, '.' or ',', '0'] && exists(whole) ? whole : id);

    private PipeMeter Current(int place)
    {
        PipeQuantity quantity = Names.Parse<PipeQuantity>(table.Text(at.Type));
        (double value, double sigma) = (table.Number(at.Value), table.Number(at.Sigma));
        string? fault =
            !table.Has(at.Value)
                ? "the row ends before its value and sigma. Keep a separator for every column, also for empty ones."
            : quantity == PipeQuantity.Head && network.Medium.IsGas ? "gas has no head. Use pressure."
            : double.IsInfinity(value)
                ? "the value is infinite. Give a number, or leave it empty if the reading is missing."
            : sigma < 0 || (double.IsNaN(sigma) && !double.IsNaN(value))
                ? "sigma is empty or negative. Give the meter's standard deviation, or 0 for an exact value."
            : null;
        (int node, int link) = fault is null ? Locate(quantity) : throw new InputException(fault);
        Unit unit = units[quantity].Find(table.Text(at.Unit));
        return quantity == PipeQuantity.Pressure && network.Medium.IsGas && unit.Convert(value) <= 0
            ? throw new InputException("a gas pressure is absolute, and so above 0. Correct it, or give the unit barg.")
            : new PipeMeter(Name(at.Id) ?? $"m{place}", quantity, node, link, unit.Convert(value), unit.Factor * sigma);
    }

    private (int Node, int Link) Locate(PipeQuantity quantity)
    {
        (int? node, int? far, int? link) = (
            Place(at.Node, network.FindNode, network.HasNode),
            Place(at.ToNode, network.FindNode, network.HasNode),
            Place(at.Link, network.FindLink, network.HasLink)
        );
        if (quantity != PipeQuantity.Flow)
        {
            return node is { } own && (quantity is PipeQuantity.Pressure or PipeQuantity.Head || (far ?? link) is null)
                ? (own, -1)
                : throw new InputException(
                    $"a meter of {Names.Of(quantity)} sits at a node. Give node, and leave to_node and link empty."
                );
        }

        bool Joins(PipeLink ends) =>
            ((node ?? ends.From) == ends.From && (far ?? ends.To) == ends.To)
            || ((node ?? ends.To) == ends.To && (far ?? ends.From) == ends.From);
        int[] joining =
            link is { } named ? [named]
            : node is null || far is null
                ? throw new InputException("a flow meter sits on a link. Give link, or node and to_node.")
            : [.. Enumerable.Range(0, network.Links.Length).Where(index => Joins(network.Links[index]))];
        return joining switch
        {
            [int only] when network.Links[only] is var ends && Joins(ends) => (
                node ?? (far == ends.From ? ends.To : ends.From),
                only
            ),
            [int only] => throw new InputException(
                $"link {network.Links[only].Id} joins nodes {network.List([network.Links[only].From, network.Links[only].To])}. Correct node, to_node or link."
            ),
            [] => throw new InputException(
                $"no link joins nodes {network.List([node!.Value, far!.Value])}. Correct node or to_node."
            ),
            _ => throw new InputException(
                $"nodes {network.List([node!.Value, far!.Value])} are joined by links {Spelling.List(joining.Select(index => network.Links[index].Id))}. Say which in the link column."
            ),
        };
    }
}
