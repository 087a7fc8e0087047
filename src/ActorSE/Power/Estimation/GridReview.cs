using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Power.Model;
using static System.FormattableString;

namespace ActorSE.Power.Estimation;

/// <summary>What one area of a grid makes of a trial's solution.</summary>
internal sealed class GridReview(GridModel model, GridTrial posed, Solution solution)
{
    private readonly Formulation formulation = posed.Formulation;
    private readonly Trial trial = posed.Setup.Trial;
    private readonly WorkflowPolicy policy = model.Policy;
    private readonly GridState state = new(posed.Formulation.Grid, model.Options.Model, solution.State);

    private bool Converged => solution.Failure is null;

    private bool[] IsUsed => formulation.Flows?.IsUsed ?? formulation.Observability.IsUsed;

    public AreaReport Report() =>
        new()
        {
            DegreesOfFreedom = formulation.DegreesOfFreedom,
            MeterCount = posed.MeterCount,
            WasWarm = formulation.IsWarm,
            Suspects = Converged ? Suspects() : [],
            Offers = [.. Offers()],
            Remarks = Converged ? [.. MeterRemarks(), .. BrokenZeroInjections(), .. LoneVoltmeters.Remarks(posed)] : [],
        };

    private IEnumerable<Hypothesis> Offers()
    {
        Reading[] own = posed.Own.Readings;
        if (!Converged && IdleAmmeters.AnyFaint(own))
        {
            yield return GridHypotheses.FaintCurrentsAreZero;
        }

        if (!Converged && Array.Exists(formulation.Readings, reading => reading.IsExact))
        {
            yield return Hypothesis.SoftConstraints;
        }

        bool isTroubled = !Converged || ChiSquared.IsPoorFit(solution.Cost, formulation.DegreesOfFreedom);
        bool isAsItCame = trial.Mode != TrialMode.Rough && formulation.Removed.Count == 0;
        foreach (Hypothesis mistake in isTroubled && isAsItCame ? SystematicErrors.Possible(model.Grid, own) : [])
        {
            yield return mistake;
        }
    }

    private Suspect[] Suspects()
    {
        if (
            formulation.Flows is not null
            || !NormalisedResidual.AreWanted(policy, solution, formulation.DegreesOfFreedom)
        )
        {
            return [];
        }

        double ScoreOf(int meter) => BadData.Normalise(formulation, solution, meter, Misfit(meter));
        List<ScoredMeter> notable = NormalisedResidual.Notable(posed.OwnPlaces, ScoreOf, policy);
        if (policy.AppliesCauses)
        {
            DropIndispensable(notable);
        }

        return [.. notable.Select(scored => new Suspect(Blame(scored.Meter), scored.Score))];
    }

    // The check is costly, so it is made only of those that might be removed next.
    private void DropIndispensable(List<ScoredMeter> notable)
    {
        int kept = 0;
        while (
            kept < notable.Count
            && notable[kept].Score > policy.ScoreLimit
            && SuspectOrder.AreTied(notable[0].Score, notable[kept].Score)
        )
        {
            if (BadData.CanSpare(formulation, notable[kept].Meter))
            {
                kept++;
            }
            else
            {
                notable.RemoveAt(kept);
            }
        }
    }

    private List<MeterRemark> MeterRemarks()
    {
        List<MeterRemark> remarks = [];
        bool[] isUsed = IsUsed;
        for (int own = 0; own < posed.Own.Readings.Length; own++)
        {
            int meter = posed.FirstOwn + own;
            bool isOrdinary = isUsed[meter] && !posed.Own.Readings[own].IsExact && !formulation.Readings[meter].IsIdle;
            if (!isOrdinary && RemarkOn(meter) is { } remark)
            {
                remarks.Add(remark);
            }
        }

        return remarks;
    }

    private MeterRemark? RemarkOn(int meter)
    {
        Reading reading = formulation.Readings[meter];
        string id = posed.MeterAt(meter).Id;
        return formulation.StatusOf(meter, IsUsed[meter]) switch
        {
            MeterStatus.Removed => new MeterRemark(RemarkKind.Removed, id, TrueValueOf(meter))
            {
                Hypothesis = Blame(meter),
            },
            MeterStatus.Ignored when WhyIgnored(reading) is { } reason => new MeterRemark(
                RemarkKind.Ignored,
                id,
                reason
            ),
            MeterStatus.Used when reading is { IsIdle: true, Value: not 0 } => new MeterRemark(
                RemarkKind.TakenAsZero,
                id
            )
            {
                Value = posed.MeterAt(meter).Branch ?? 0,
            },
            MeterStatus.Used when posed.Own.Readings[meter - posed.FirstOwn].IsExact && IsBroken(meter) =>
                new MeterRemark(RemarkKind.BrokenConstraint, $"meter {id}", id),
            _ => null,
        };
    }

    private string TrueValueOf(int meter)
    {
        Measurement given = posed.MeterAt(meter);
        Reading reading = formulation.Readings[meter];
        double scale = Units.PerUnit(model.Grid, given.Type, model.Grid.Buses[reading.Bus], given.Unit);
        double value = scale * state.Read(reading);
        return double.IsNaN(value) ? "" : Invariant($"It should read about {value:G5}.");
    }

    private string? WhyIgnored(Reading meter)
    {
        if (double.IsNaN(meter.Value) || double.IsInfinity(meter.Sigma))
        {
            return null;
        }

        if (meter.End >= 0 && !formulation.Grid.Topology.IsLive[meter.End / 2])
        {
            return "on a branch that is out of service; if it reads a flow, the case's switching state is wrong";
        }

        bool fitsOnlyAc =
            Formulation.IsUsable(formulation.Grid, PowerModel.Ac, meter)
            && !Formulation.IsUsable(formulation.Grid, model.Options.Model, meter);
        return fitsOnlyAc ? "the DC model has no such quantity" : null;
    }

    private IEnumerable<MeterRemark> BrokenZeroInjections()
    {
        for (int row = posed.MeterCount; row < formulation.Readings.Length; row++)
        {
            int bus = formulation.Readings[row].Bus;
            if (IsUsed[row] && IsBroken(row))
            {
                yield return new MeterRemark(
                    RemarkKind.BrokenConstraint,
                    $"the zero injection at bus {model.Grid.Buses[bus].Number}"
                );
            }
        }
    }

    private bool IsBroken(int meter)
    {
        double slack = trial.Assumes(Hypothesis.SoftConstraints)
            ? 3 * GridHypotheses.SoftSigma
            : RowBuffer.ConstraintSlack;
        return Math.Abs(Misfit(meter)) > slack;
    }

    private double Misfit(int meter)
    {
        Reading reading = formulation.Readings[meter];
        return formulation.Flows is { } flows
            ? reading.Value - flows.Read(reading, solution.State)
            : state.Misfit(reading);
    }

    private Hypothesis Blame(int meter) => posed.Index.Blame(meter, posed.MeterAt(meter).Id);
}
