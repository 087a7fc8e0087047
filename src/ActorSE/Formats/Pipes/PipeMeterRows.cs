using ActorSE.Estimation;
using ActorSE.Formats.Text;
using ActorSE.Pipes;

namespace ActorSE.Formats.Pipes;

/// <summary>
/// Reads the present row of a pipe network's table of meters. The column names of a grid's table serve too.
/// </summary>
internal sealed class PipeMeterRows(CsvTable table, PipeNetwork network) : IMeterRows
{
    private readonly int idColumn = table.Column("id");
    private readonly int typeColumn = table.Column("type");
    private readonly int nodeColumn = Either(table, "node", "bus");
    private readonly int farColumn = Either(table, "to_node", "to_bus");
    private readonly int linkColumn = Either(table, "link", "branch");
    private readonly int valueColumn = table.NumberColumn("value");
    private readonly int sigmaColumn = table.NumberColumn("sigma");
    private readonly int unitColumn = table.Column("unit");
    private readonly Dictionary<PipeQuantity, UnitTable> units = [];

    public bool IsBlank =>
        table.Cell(typeColumn).IsEmpty && table.Cell(nodeColumn).IsEmpty && table.Cell(valueColumn).IsEmpty;

    public Func<int, IMeter> BeginSnapshot() => place => InputException.Placing(() => Current(place), table.Error);

    private static int Either(CsvTable table, string name, string other) =>
        table.Column(name) >= 0 ? table.Column(name) : table.Column(other);

    private PipeMeter Current(int place)
    {
        PipeQuantity quantity = Names.Parse<PipeQuantity>(table.Text(typeColumn));
        if (!table.Has(valueColumn))
        {
            throw new InputException(
                "the row ends before its value and sigma. Keep a separator for every column, also for empty ones."
            );
        }

        (int node, int link) = quantity is PipeQuantity.Flow or PipeQuantity.Status
            ? LinkEnd(quantity)
            : (Node(quantity), -1);
        var meter = new PipeMeter(
            Name(idColumn) ?? $"m{place}",
            quantity,
            node,
            link,
            Value(quantity),
            table.Number(sigmaColumn)
        );
        if (!meter.IsSetting && !(quantity == PipeQuantity.Head && network.Medium.IsGas))
        {
            Unit unit = UnitsOf(quantity).Find(table.Text(unitColumn));
            meter = meter with { Value = unit.Convert(meter.Value), Sigma = unit.Factor * meter.Sigma };
        }

        return meter.FaultIn(network) is { } fault ? throw new InputException(fault) : meter;
    }

    private double Value(PipeQuantity quantity) =>
        (quantity, table.Text(valueColumn).ToUpperInvariant()) switch
        {
            // A valve is open where a breaker is closed, so these words would mislead someone.
            (PipeQuantity.Status, "OPEN" or "CLOSED") => throw new InputException(
                "give a status as 1 for a link that lets the medium through, or 0 for one that is shut."
            ),
            _ => table.Number(valueColumn),
        };

    private UnitTable UnitsOf(PipeQuantity quantity)
    {
        Medium medium = network.Medium;
        if (!units.TryGetValue(quantity, out UnitTable? known))
        {
            known = quantity switch
            {
                PipeQuantity.Pressure when medium.IsGas => UnitTable.GasPressure,
                PipeQuantity.Pressure => UnitTable.WaterPressure(medium.SpecificGravity).In(medium.Pressure),
                PipeQuantity.Head => UnitTable.Length.In(medium.Head),
                _ => medium.IsGas ? UnitTable.GasFlow : UnitTable.WaterFlow.In(medium.Flow),
            };
            units[quantity] = known;
        }

        return known;
    }

    private string? Name(int column) => CsvOutput.Unguard(table.Text(column)) is { Length: > 0 } name ? name : null;

    private int? NodeIn(int column) => Element(column, network.FindNode, network.HasNode);

    private int? LinkIn(int column) => Element(column, network.FindLink, network.HasLink);

    // Data frames write the id 7 as 7.0, and an empty cell as NaN or the like.
    private int? Element(int column, Func<string, int> find, Func<string, bool> exists) =>
        Name(column) switch
        {
            null => null,
            string id when exists(id) => find(id),
            string id when NumberText.IsMissing(id) => null,
            [.. string whole, '.' or ',', '0'] when exists(whole) => find(whole),
            string unknown => find(unknown),
        };

    private int Node(PipeQuantity quantity)
    {
        bool namesLink = (NodeIn(farColumn) ?? LinkIn(linkColumn)) is not null;
        bool mayNameLink = quantity is PipeQuantity.Pressure or PipeQuantity.Head;
        return NodeIn(nodeColumn) is { } node && (mayNameLink || !namesLink)
            ? node
            : throw new InputException(
                $"a meter of {Names.Of(quantity)} sits at a node. Give node, and leave to_node and link empty."
            );
    }

    private (int Node, int Link) LinkEnd(PipeQuantity quantity)
    {
        int? near = NodeIn(nodeColumn);
        int? far = NodeIn(farColumn);
        bool Runs(int from, int to) => (near ?? from) == from && (far ?? to) == to;
        bool Fits(int link) =>
            Runs(network.Links[link].From, network.Links[link].To)
            || Runs(network.Links[link].To, network.Links[link].From);

        int index = LinkIn(linkColumn) ?? LinkBetween(near, far, Fits, quantity);
        PipeLink link = network.Links[index];
        if (!Fits(index))
        {
            throw new InputException(
                $"link {link.Id} joins nodes {network.List([link.From, link.To])}. Correct node, to_node or link."
            );
        }

        return (near ?? (far == link.From ? link.To : link.From), index);
    }

    private int LinkBetween(int? near, int? far, Func<int, bool> fits, PipeQuantity quantity)
    {
        if (near is null || far is null)
        {
            throw new InputException($"a {Names.Of(quantity)} meter sits on a link. Give link, or node and to_node.");
        }

        string ends = network.List([near.Value, far.Value]);
        int[] joining = [.. Enumerable.Range(0, network.Links.Length).Where(fits)];
        return joining switch
        {
            [int only] => only,
            [] => throw new InputException($"no link joins nodes {ends}. Correct node or to_node."),
            _ => throw new InputException(
                $"nodes {ends} are joined by links "
                    + $"{Spelling.List(joining.Select(link => network.Links[link].Id))}. "
                    + "Say which in the link column."
            ),
        };
    }
}
