using ActorSE.Estimation;
using ActorSE.Formats.Text;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Formats;

/// <summary>The table of a grid's meters.</summary>
internal sealed class GridMeterFormat(Grid grid) : MeterFormat
{
    public override string[] RequiredColumns => ["type", "bus", "value", "sigma"];

    public override (string Name, string[] Lookalikes)[] OptionalColumns =>
        [("to_bus", ["to", "tobus", "to_", "far"]), ("branch", ["branch", "line", "link"]), ("unit", ["unit"])];

    protected override string[] WrittenColumns => ["id", "type", "bus", "to_bus", "branch", "value", "sigma"];

    public override bool IsSetting(ReadOnlySpan<char> type) =>
        type.Equals(MeterType.Status.Code(), StringComparison.OrdinalIgnoreCase)
        || type.Equals(MeterType.Tap.Code(), StringComparison.OrdinalIgnoreCase);

    public override IMeterRows RowsOf(CsvTable table) => new Rows(new MeasurementRows(table, grid));

    protected override void WriteCells(CsvOutput csv, IMeter meter)
    {
        var given = (Measurement)meter;
        csv.Text(given.Id)
            .Text(given.Type.Code())
            .Integer(given.Bus)
            .Integer(given.FarBusIn(grid))
            .Integer(given.Branch);
        csv.Exact(given.Value).Exact(given.Sigma);
    }

    protected override string? UnitOf(IMeter meter) => ((Measurement)meter).Unit;

    private sealed class Rows(MeasurementRows rows) : IMeterRows
    {
        public bool IsBlank => rows.IsBlank;

        public Func<int, IMeter> BeginSnapshot()
        {
            ExactMeters exact = [];
            return place => rows.Current(place, exact);
        }
    }
}
