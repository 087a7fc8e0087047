using ActorSE.Inference;

namespace ActorSE.Power.Model;

/// <summary>
/// The meters at one bus. Its sites are the bus and the far buses of its ends. Its readouts are the
/// flows into those ends (active, then under AC reactive), and after them each meter in units of its sigma.
/// </summary>
internal abstract class BusTerm(Metering metering, BusShape shape) : Term(shape.Sites)
{
    private Metering metering = metering;

    // Copied at first use, so that they lie in memory in the order in which their node works through them.
    private Spoke[]? spokes;
    private MeterRow[]? rows;

    public sealed override int ReadoutCount => (Dimension * shape.Ends.Length) + shape.Sources.Count;

    protected Spoke[] Spokes => spokes ??= shape.SpokesIn(metering.Grid.Topology, Dimension);

    /// <summary>The meters come first.</summary>
    protected MeterRow[] Rows => rows ??= CopyRows();

    protected double ShuntConductance { get; } = shape.ShuntConductance;

    protected double ShuntSusceptance { get; } = shape.ShuntSusceptance;

    protected double HuberLimit => metering.HuberLimit;

    protected abstract int Dimension { get; }

    public static BusTerm Create(Metering metering, BusShape shape) =>
        metering.Model == PowerModel.Ac ? new AcBusTerm(metering, shape) : new DcBusTerm(metering, shape);

    public sealed override Term Copy() => Create(metering, shape);

    /// <summary>Takes the readings of another snapshot of the same meters, in place. Making the rows anew would cost a large grid about a tenth more.</summary>
    public bool TryRenew(Metering next)
    {
        if (next.Layout is null || next.Layout != metering.Layout || rows is null)
        {
            return false;
        }

        metering = next;
        for (int index = 0; index < rows.Length; index++)
        {
            ref MeterRow row = ref rows[index];
            row =
                row.Meter < 0
                    ? row
                    : row with
                    {
                        Value = next.Readings[row.Meter].Target,
                        Partner = row.IsPaired ? PartnerOf(shape.Sources[index]) : double.NaN,
                    };
        }

        return true;
    }

    public int ReadoutOfFlow(int end) => Dimension * Array.IndexOf(shape.Ends, end);

    public int ReadoutOfRow(int row) => (Dimension * shape.Ends.Length) + row;

    public sealed override IEnumerable<SingleRow> Split() =>
        shape.Sources.Select(source =>
        {
            Reading meter = metering.ReadingOf(source, Home);
            int[] own =
                meter.IsInjection ? shape.Ends
                : meter.End < 0 ? []
                : [meter.End];
            BusTerm term = Create(metering, new BusShape(metering.Grid, Home, own, (RowSource[])[source]));
            return new SingleRow(
                term,
                meter.Type switch
                {
                    MeterType.VoltageAngle => [0],
                    MeterType.VoltageMagnitude => [1],
                    _ => [.. Enumerable.Range(0, Dimension * term.Sites.Length)],
                }
            );
        });

    protected void End(in MeterRow row, double residual, RowBuffer buffer) =>
        buffer.EndRow(residual, row.Weight, row.IsExact, HuberLimit);

    /// <summary>Puts the gradient of the DC flow into one spoke, or with -1 of the injection, and returns its value. The AC start wraps angles.</summary>
    protected double PutLinearPower(int metered, bool isStart, ReadOnlySpan<double> state, RowBuffer buffer)
    {
        ReadOnlySpan<Spoke> summed = metered < 0 ? Spokes : Spokes.AsSpan(metered, 1);
        double power = metered < 0 ? ShuntConductance : 0,
            total = 0,
            parallel = 0;
        for (int k = 0; k < summed.Length; k++)
        {
            ref readonly Spoke spoke = ref summed[k];
            double susceptance = isStart ? spoke.Branch.StartSusceptance : spoke.Branch.DcSusceptance,
                across = state[0] - state[spoke.FarColumn] - spoke.Branch.Shift;
            power += susceptance * (isStart ? Angles.Wrap(across) : across);
            total += susceptance;
            parallel += susceptance;
            if (k + 1 == summed.Length || summed[k + 1].FarColumn != spoke.FarColumn)
            {
                buffer.Put(spoke.FarColumn, -parallel);
                parallel = 0;
            }
        }

        buffer.Put(0, total);
        return power;
    }

    private double PartnerOf(RowSource source) =>
        source.Partner < 0 ? double.NaN : metering.Readings[source.Partner].Value;

    private MeterRow[] CopyRows()
    {
        ReadOnlySpan<RowSource> sources = shape.Sources;
        var copies = new MeterRow[sources.Length];
        for (int row = 0; row < copies.Length; row++)
        {
            RowSource source = sources[row];
            Reading meter = metering.ReadingOf(source, Home);
            int spoke = meter.End < 0 ? -1 : shape.Ends.AsSpan().IndexOf(meter.End);
            copies[row] = new MeterRow(
                source.Meter,
                meter.Type,
                spoke,
                meter.Target,
                meter.Weight,
                PartnerOf(source),
                source.Role,
                meter.IsExact
            );
        }

        return copies;
    }
}
