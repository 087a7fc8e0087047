using ActorSE.Estimation;
using ActorSE.Pipes.Estimation;
using static System.FormattableString;

namespace ActorSE.Pipes.Results;

/// <summary>The findings that only a pipe network has.</summary>
internal sealed class PipeDiagnosis(PipeModel model, PipeTrial trial, Conclusion conclusion)
    : Diagnosis(conclusion, model.Names, model.Policy, trial.Formulation.Meters.Count)
{
    private readonly PipeNetwork network = trial.Formulation.Layout.Network;
    private IReadOnlyList<NodeState> nodes = [];

    protected override string ConvergenceAdvice => PipeChecks.ConvergenceAdvice(model.Options);

    protected override string PoorFitAdvice =>
        model.Options.BadDataLimit is null
            ? "Try --bad-data, which also finds leaks, or check the sigmas and the network."
            : "Check the sigmas and the network.";

    /// <summary>The figures of an estimate, with its findings.</summary>
    public RunFigures Of(PipeEstimate estimate)
    {
        nodes = estimate.Nodes;
        return OfEstimate(
            estimate.Run,
            [.. OfRestlessLinks(estimate), .. PipeChecks.OfImplausibleValues(estimate), .. OfUndetermined(estimate)]
        );
    }

    protected override Finding Describe(Cause cause)
    {
        if (cause.Hypothesis.Kind == HypothesisKind.WrongStatus)
        {
            // Where something else fits as well, the common wording lists it.
            bool isSure = cause is { IsApplied: true, Alternatives: [] };
            return isSure ? OfPump(network.Links[cause.Hypothesis.Index]) : base.Describe(cause);
        }

        bool isLeak = cause.IsApplied && RemarkOn(cause) is { } remark && double.IsFinite(remark.Value);
        if (isLeak)
        {
            return OfLeak(cause);
        }

        Finding finding = base.Describe(cause);
        int[] leaky = [.. AlternativesTo(cause).Where(IsBalance).Select(rival => rival.Site).Distinct()];
        return leaky.Length == 0
            ? finding
            : finding with
            {
                Message = $"{finding.Message} It may also be a leak, at any of node {network.List(leaky)}.",
            };
    }

    protected override Finding DescribeModelError(FoundValue found)
    {
        string pump = network.Links[found.Hypothesis.Index].Id;
        return new Finding(FindingKind.WrongStatus, $"pump {pump} is {(found.Value == 0 ? "stopped" : "running")}")
        {
            Link = pump,
            Value = found.Value,
        };
    }

    private static Finding OfPump(PipeLink pump)
    {
        static string State(bool isOpen) => isOpen ? "running" : "stopped";
        string message =
            $"Pump {pump.Id} is taken as {State(pump.IsOpen)}, since the meters fit that far better. "
            + $"It was given as {State(!pump.IsOpen)}, so check its status.";
        return new Finding(FindingKind.WrongStatus, message)
        {
            Link = pump.Id,
            Value = pump.IsOpen ? 1 : 0,
            Applied = true,
        };
    }

    private PipeMeter MeterOf(Hypothesis blame) => trial.Formulation.Meters[trial.Index.Find(blame)];

    private bool IsBalance(Hypothesis rival) => rival.Kind == HypothesisKind.BadMeter && MeterOf(rival).ReadsBalance;

    private Finding OfLeak(Cause cause)
    {
        PipeMeter meter = MeterOf(cause.Hypothesis);
        string id = cause.Hypothesis.MeterId;
        double residual = RemarkOn(cause)!.Value;
        double loss = meter.Quantity == PipeQuantity.Demand ? -residual : residual;
        double deviation = nodes[meter.Node].Injection.Deviation;
        string size = Invariant($"{Math.Abs(loss):G4} ± {deviation:G2} {network.Medium.FlowLabel}");
        string message =
            $"Node {network.Nodes[meter.Node].Id} {(loss > 0 ? "loses" : "gains")} {size} more than "
            + $"{(meter.IsAssumed ? "its file has" : $"meter {id} reads")}: "
            + $"{(loss > 0 ? "a leak" : "an inflow")} at or near it, "
            + $"or a wrong {(meter.IsAssumed ? "demand" : "meter")}.";

        Finding[] others =
        [
            .. AlternativesTo(cause)
                .Where(rival => !IsBalance(rival) || rival.Site != meter.Node)
                .Select(AsAlternative),
        ];
        if (others.Length > 0)
        {
            IEnumerable<string> places = others.Select(other =>
                other.Kind switch
                {
                    FindingKind.Leak => $"node {other.Node}",
                    FindingKind.WrongStatus => $"pump {other.Link}",
                    _ => $"meter {other.Meters[0]}",
                }
            );
            message +=
                $" The meters cannot place it: the fault could as well be at {Spelling.List(places.Distinct(), "or")}.";
        }

        return new Finding(FindingKind.Leak, message)
        {
            Node = network.Nodes[meter.Node].Id,
            Meters = [id],
            Value = loss,
            Deviation = deviation,
            Applied = true,
            Alternatives = others,
        };
    }

    private Finding AsAlternative(Hypothesis rival)
    {
        if (!IsBalance(rival))
        {
            return AsPossibility(rival);
        }

        string node = network.Nodes[rival.Site].Id;
        return new Finding(FindingKind.Leak, $"There may be a leak at node {node}.")
        {
            Node = node,
            Meters = [rival.MeterId],
        };
    }

    // The self-acting links that still contradict the estimate after every pass of switching.
    private IEnumerable<Finding> OfRestlessLinks(PipeEstimate estimate)
    {
        IEnumerable<PipeLink> wrong = trial
            .Switching.Wrong(estimate, trial.Formulation.Layout.FlowScale)
            .Select(link => network.Links[link]);
        foreach (IGrouping<bool, string> links in wrong.GroupBy(link => link.IsOpen, link => link.Id))
        {
            string state = links.Key
                ? "open, but its flow runs the way that it blocks"
                : "closed, but the heads at its ends would open it";
            string message =
                $"Link {Spelling.List(links, most: PipeChecks.MostListed)} is taken as {state}. "
                + "Bring the file's demands and levels nearer to the meters, or check those.";
            yield return new Finding(FindingKind.WrongStatus, message)
            {
                Link = links.First(),
                Value = links.Key ? 0 : 1,
            };
        }
    }

    private IEnumerable<Finding> OfUndetermined(PipeEstimate estimate)
    {
        int[] dark = [.. Enumerable.Range(0, nodes.Count).Where(node => nodes[node].Status != NodeStatus.Ok)];
        if (dark.Length > 0)
        {
            bool canAssume = estimate.LostNodes is null && model.Options.DemandSigma is null;
            string remedy = canAssume
                ? " Add meters there, or take the missing demands from the file with --demand-sigma."
                : "";
            yield return new Finding(
                FindingKind.Unobservable,
                $"The meters do not determine the pressure at node {network.List(dark)}.{remedy}"
            );
        }

        string[] links = [.. network.Links.Where((_, link) => !estimate.Flows[link].IsKnown).Select(link => link.Id)];
        if (links.Length > 0)
        {
            string list = Spelling.List(links, most: PipeChecks.MostListed);
            yield return new Finding(FindingKind.Unobservable, $"The meters do not determine the flow in link {list}.");
        }
    }
}
