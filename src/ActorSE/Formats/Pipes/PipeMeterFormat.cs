using ActorSE.Estimation;
using ActorSE.Formats.Text;
using ActorSE.Pipes;

namespace ActorSE.Formats.Pipes;

/// <summary>The table of a pipe network's meters.</summary>
internal sealed class PipeMeterFormat(PipeNetwork network) : MeterFormat
{
    public override string[] RequiredColumns => ["type", "value", "sigma"];

    public override (string Name, string[] Lookalikes)[] OptionalColumns => [("unit", ["unit"])];

    protected override string[] WrittenColumns => ["id", "type", "node", "to_node", "link", "value", "sigma"];

    public override bool IsSetting(ReadOnlySpan<char> type) =>
        type.Equals(Names.Of(PipeQuantity.Status), StringComparison.OrdinalIgnoreCase);

    public override IMeterRows RowsOf(CsvTable table) => new PipeMeterRows(table, network);

    protected override void WriteCells(CsvOutput csv, IMeter meter)
    {
        (string id, PipeQuantity quantity, int node, int linkIndex, double value, double sigma) = (PipeMeter)meter;
        PipeLink? link = linkIndex < 0 ? null : network.Links[linkIndex];
        csv.Text(id).Text(Names.Of(quantity)).Text(network.Nodes[node].Id);
        csv.Text(link is null ? null : network.Nodes[link.Opposite(node)].Id).Text(link?.Id);

        // Adding zero turns -0 into 0.
        csv.Exact(value + 0.0).Exact(sigma);
    }
}
