using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using static System.FormattableString;

namespace ActorSE.Power.Diagnostics;

/// <summary>What an area has to say of those of its meters that a trial did not simply use.</summary>
internal sealed class GridRemarks(GridTrial posed, Residuals residuals)
{
    private readonly Formulation formulation = posed.Formulation;
    private readonly Trial trial = posed.Setup.Trial;

    private bool[] IsUsed => formulation.Flows?.IsUsed ?? formulation.Observability.IsUsed;

    /// <summary>These hold whether or not there is a solution.</summary>
    public IEnumerable<MeterRemark> OfWildValues() =>
        posed
            .Wild.Order()
            .Select(meter => new MeterRemark(RemarkKind.Impossible, posed.MeterAt(meter).Id)
            {
                Hypothesis = posed.Blame(meter),
                Value = posed.MeterAt(meter).Value,
            });

    public List<MeterRemark> OfSolution()
    {
        List<MeterRemark> remarks = [];
        bool[] isUsed = IsUsed;
        ReadOnlySpan<Reading> fitted = formulation.Readings.AsSpan(posed.FirstOwn, posed.Own.Readings.Length);
        for (int own = 0; own < fitted.Length; own++)
        {
            // A sigma this small is exact, or was until it was softened.
            int meter = posed.FirstOwn + own;
            bool isOrdinary = isUsed[meter] && fitted[own] is { Sigma: > GridHypotheses.SoftSigma, IsIdle: false };
            if (!isOrdinary && RemarkOn(meter) is { } remark)
            {
                remarks.Add(remark);
            }
        }

        remarks.AddRange(BrokenZeroInjections());
        return remarks;
    }

    private MeterRemark? RemarkOn(int meter)
    {
        Reading reading = formulation.Readings[meter];
        string id = posed.MeterAt(meter).Id;
        switch (formulation.StatusOf(meter, IsUsed[meter]))
        {
            case MeterStatus.Removed:
                return new MeterRemark(RemarkKind.Removed, id, TrueValueOf(meter)) { Hypothesis = posed.Blame(meter) };
            case MeterStatus.Ignored when WhyIgnored(reading) is { } reason:
                return new MeterRemark(RemarkKind.Ignored, id, reason);
            case MeterStatus.Used when reading is { IsIdle: true, Value: not 0 }:
                return new MeterRemark(RemarkKind.TakenAsZero, id) { Value = posed.MeterAt(meter).Branch ?? 0 };
            case MeterStatus.Used when posed.Own.Readings[meter - posed.FirstOwn].IsExact && IsBroken(meter):
                return new MeterRemark(RemarkKind.BrokenConstraint, $"meter {id}", id);
            default:
                return null;
        }
    }

    private string TrueValueOf(int meter)
    {
        Measurement given = posed.MeterAt(meter);
        Bus bus = formulation.Grid.Buses[formulation.Readings[meter].Bus];
        double value = Units.PerUnit(formulation.Grid, given.Type, bus, given.Unit) * residuals.EstimateOf(meter);
        return double.IsNaN(value) ? "" : Invariant($"It should read about {value:G5}.");
    }

    private string? WhyIgnored(Reading meter)
    {
        if (double.IsNaN(meter.Value) || double.IsInfinity(meter.Sigma))
        {
            return null;
        }

        if (meter.End >= 0 && !formulation.Grid.Topology.IsLiveEnd(meter.End))
        {
            // Where the meter itself showed the branch to be open, the finding on the branch says all.
            bool isFoundOpen = trial.Assumes(
                Hypothesis.OfLink(HypothesisKind.WrongStatus, Topology.BranchOf(meter.End))
            );
            return isFoundOpen
                ? null
                : "on a branch that is out of service; if it reads a flow, the case's switching state is wrong";
        }

        bool fitsOnlyAc =
            Formulation.IsUsable(formulation.Grid, PowerModel.Ac, meter)
            && !Formulation.IsUsable(formulation.Grid, formulation.Options.Model, meter);
        return fitsOnlyAc ? "the DC model has no such quantity" : null;
    }

    private IEnumerable<MeterRemark> BrokenZeroInjections()
    {
        for (int row = posed.MeterCount; row < formulation.Readings.Length; row++)
        {
            if (IsUsed[row] && IsBroken(row))
            {
                int number = formulation.Grid.Buses[formulation.Readings[row].Bus].Number;
                yield return new MeterRemark(RemarkKind.BrokenConstraint, $"the zero injection at bus {number}");
            }
        }
    }

    private bool IsBroken(int meter)
    {
        double slack = trial.Assumes(Hypothesis.SoftConstraints)
            ? 3 * GridHypotheses.SoftSigma
            : RowBuffer.ConstraintSlack;
        return Math.Abs(residuals.Of(meter)) > slack;
    }
}
