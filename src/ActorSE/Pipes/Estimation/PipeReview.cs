using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Pipes.Results;

namespace ActorSE.Pipes.Estimation;

/// <summary>What one area of a pipe network makes of a trial's solution.</summary>
internal sealed class PipeReview(WorkflowPolicy policy, PipeTrial posed, Solution solution)
{
    private const string OnClosedLink = "on a link that is closed; if it reads a flow, the link's status is wrong";

    private readonly PipeFormulation formulation = posed.Formulation;

    private double OutlierLimit { get; } = NormalisedResidual.OutlierLimit(posed.Formulation.Meters.Count);

    public AreaReport Report()
    {
        var report = new AreaReport
        {
            DegreesOfFreedom = formulation.DegreesOfFreedom,
            MeterCount = formulation.Meters.Count,
            WasWarm = posed.IsWarm,
        };
        if (solution.Failure is not null)
        {
            return report;
        }

        PipeEstimate state = StateAssembly.Assemble(formulation, solution);
        bool hasExactBeliefs = posed.Setup.Trial.Mode == TrialMode.Exact;
        int[] switching = hasExactBeliefs ? posed.Switching.Wrong(state, formulation.Layout.FlowScale) : [];
        return report with
        {
            Suspects = [.. MeterSuspects(state)],
            Leads = [.. PumpSuspects()],
            FoundValues = [.. posed.Setup.Trial.OfKind(HypothesisKind.WrongStatus).Select(StatusUnder)],
            HasOutlier = posed.OwnPlaces.Any(meter => state.Meters[meter].Score > OutlierLimit),
            UnexplainedMeters = posed.OwnPlaces.Count(meter => UnexplainedCost(state.Meters[meter]) > 0),
            Offers = Array.ConvertAll(switching, link => Hypothesis.OfLink(HypothesisKind.SelfActingLink, link)),
            Remarks = [.. posed.OwnPlaces.Select(meter => RemarkOn(meter, state.Meters[meter])).OfType<MeterRemark>()],
            UnexplainedCost = posed.OwnPlaces.Sum(meter => UnexplainedCost(state.Meters[meter])),
            Impossibility = PipeChecks.WithoutGas(state) is [_, ..] empty
                ? $"The readings would need a negative squared pressure at node {state.Network.List(empty)}. "
                    + "Check them and their units, and the pipes' coefficients."
                : null,
        };
    }

    private static double UnexplainedCost(MeterFit fit) =>
        fit is { Status: FitStatus.Ignored, Meter: { HasReading: true, Value: not 0 } meter }
            ? Math.Pow(meter.Value / meter.Sigma, 2)
            : 0;

    private IEnumerable<Suspect> MeterSuspects(PipeEstimate state) =>
        solution.Readouts.Length > 0
            ? NormalisedResidual
                .Notable(posed.OwnPlaces, meter => state.Meters[meter].Score, policy)
                .Select(scored => new Suspect(Blame(scored.Meter), scored.Score))
            : [];

    private FoundValue StatusUnder(Hypothesis switched) =>
        new(switched, formulation.Layout.Network.Links[switched.Index].IsOpen ? 1 : 0, double.NaN);

    private IEnumerable<Suspect> PumpSuspects() =>
        posed.Switching.Pumps.Select(pump => new Suspect(
            Hypothesis.OfLink(HypothesisKind.WrongStatus, pump),
            Suspect.Unscored
        ));

    private MeterRemark? RemarkOn(int index, MeterFit fit)
    {
        PipeMeter meter = fit.Meter;
        double scale = meter.ReadsPotential ? Math.Max(Math.Abs(meter.Value), 1) : formulation.Layout.FlowScale;
        return fit.Status switch
        {
            // Only the residual of a balance leaves the area, since it is the size of a leak.
            FitStatus.Removed => new MeterRemark(RemarkKind.Removed, meter.Id)
            {
                Hypothesis = Blame(index),
                Value = meter.ReadsBalance ? fit.Residual : double.NaN,
            },
            FitStatus.Ignored when meter.HasReading => new MeterRemark(RemarkKind.Ignored, meter.Id, OnClosedLink),
            FitStatus.Used when meter.Sigma == 0 && Math.Abs(fit.Residual) > RowBuffer.ConstraintSlack * scale =>
                new MeterRemark(RemarkKind.BrokenConstraint, meter.Id, meter.Id),
            _ => null,
        };
    }

    private Hypothesis Blame(int meter) => posed.Index.Blame(meter, formulation.Meters[meter].Id);
}
