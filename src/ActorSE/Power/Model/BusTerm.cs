using ActorSE.Inference;
using static ActorSE.Power.Model.StateLayout;

namespace ActorSE.Power.Model;

/// <summary>
/// The meters at one bus. Its readouts are the flows into its ends (active, then under AC reactive), and after them
/// each meter in units of its sigma. <see cref="GeneralBusTerm"/> serves any bus. <see cref="AcBusTerm"/> and
/// <see cref="DcBusTerm"/> give the same rows faster, for the many buses with only powers, voltages and lines.
/// </summary>
internal abstract class BusTerm(Metering metering, BusShape shape) : Term(shape.Sites)
{
    private readonly int flowReadouts = metering.Model.Dimension() * shape.Ends.Length;
    private Metering metering = metering;

    // Copied at first use, so that they lie in memory in the order in which their node works through them.
    private IncidentBranch[]? branches;
    private MeterRow[]? rows;

    public sealed override int ReadoutCount => ReadoutOfRow(shape.Sources.Count);

    public StateLayout Layout => new(metering.Grid, metering.Model);

    protected IncidentBranch[] Branches => branches ??= shape.Branches(metering.Model);

    /// <summary>The meters come first.</summary>
    protected MeterRow[] Rows => rows ??= CopyRows();

    protected double ShuntConductance { get; } = shape.ShuntConductance;

    protected double ShuntSusceptance { get; } = shape.ShuntSusceptance;

    protected double HuberLimit => metering.HuberLimit;

    /// <summary>The first column of the voltage that the rows use: that of the bus's node.</summary>
    protected virtual int NearColumn => 0;

    public static BusTerm Create(Metering metering, BusShape shape)
    {
        if (!shape.IsPlain(metering.Readings))
        {
            return new GeneralBusTerm(metering, shape);
        }

        return metering.Model == PowerModel.Ac ? new AcBusTerm(metering, shape) : new DcBusTerm(metering, shape);
    }

    public sealed override Term Copy() => Create(metering, shape);

    /// <summary>
    /// Takes the readings of another snapshot of the same meters, in place. Making the rows anew would cost a large
    /// grid about a tenth more.
    /// </summary>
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
            if (row.Meter >= 0)
            {
                double partner = row.IsPaired ? PartnerOf(shape.Sources[index]) : double.NaN;
                row = row with { Value = next.Readings[row.Meter].Target, Partner = partner };
            }
        }

        return true;
    }

    /// <summary>The readout of the active or the reactive power into one end.</summary>
    public int ReadoutOfFlow(int end, Potential potential = Potential.Angle) =>
        (metering.Model.Dimension() * Array.IndexOf(shape.Ends, end)) + PartOf(potential);

    public int ReadoutOfRow(int row) => flowReadouts + row;

    public sealed override IEnumerable<SingleRow> Split() => shape.Sources.Select(RowAlone);

    public sealed override double Invert(int column, Span<double> state, double prior, double variance) =>
        Rows[0].Role == RowRole.Meter ? MeterInverse.Solve(this, Rows[0], column, state, prior, variance) : double.NaN;

    protected void End(in MeterRow row, double residual, RowBuffer buffer) =>
        buffer.EndRow(residual, row.Weight, row.IsExact, HuberLimit);

    /// <summary>
    /// For a bus with no switch near: puts the gradient of the DC flow into one branch, or with -1 of the injection,
    /// and returns its value.
    /// </summary>
    protected double PutLinearPower(int metered, bool isStart, ReadOnlySpan<double> state, RowBuffer buffer)
    {
        ReadOnlySpan<IncidentBranch> summed = metered < 0 ? Branches : Branches.AsSpan(metered, 1);
        double power = metered < 0 ? ShuntConductance : 0;
        double byOwnAngle = 0;
        double byFarAngle = 0;
        for (int k = 0; k < summed.Length; k++)
        {
            int far = summed[k].FarColumn + AnglePart;
            PowerSensitivity flow = summed[k].End.LinearFlow(state[AnglePart], state[far], isStart);
            power += flow.Value;
            byOwnAngle += flow.ByAngle;
            byFarAngle -= flow.ByAngle;
            if (IsLastOfParallel(summed, k))
            {
                buffer.Put(far, byFarAngle);
                byFarAngle = 0;
            }
        }

        buffer.Put(AnglePart, byOwnAngle);
        return power;
    }

    // Parallel branches share their far columns, and a row may have a column only once.
    protected static bool IsLastOfParallel(ReadOnlySpan<IncidentBranch> branches, int k) =>
        k + 1 == branches.Length || branches[k + 1].FarColumn != branches[k].FarColumn;

    private SingleRow RowAlone(RowSource source)
    {
        Reading meter = metering.ReadingOf(source, Home);
        int[] ends = BusShape.EndsRead(meter, shape.Ends);
        bool readsAngle = meter.Kind.IsAngle && source.Role == RowRole.Meter;
        IEnumerable<ModelParameter> seen = shape.Parameters.Where(parameter =>
            readsAngle || parameter is BranchParameter
        );
        var alone = new BusShape(metering.Grid, Home, ends, (RowSource[])[source], BusShape.ActingOn(ends, seen));
        BusTerm term = Create(metering, alone);
        int[] columns = meter.Kind.Reads switch
        {
            TerminalQuantity.Angle when alone.Parameters.Length == 0 => [term.NearColumn + AnglePart],
            TerminalQuantity.Magnitude => [term.NearColumn + MagnitudePart],
            _ => [.. Enumerable.Range(0, Layout.FirstOf(term.Sites.Length)).Skip(term.NearColumn)],
        };
        return new SingleRow(term, columns);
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
            copies[row] = new MeterRow(
                source.Meter,
                meter.Type,
                meter.Kind.Reads,
                meter.End < 0 ? -1 : shape.Ends.AsSpan().IndexOf(meter.End),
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
