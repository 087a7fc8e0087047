using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Power.Diagnostics;
using ActorSE.Power.Estimation;
using static System.FormattableString;

namespace ActorSE.Power.Results;

/// <summary>The findings that only a grid has.</summary>
internal sealed class GridDiagnosis(GridModel model, GridTrial trial, Conclusion conclusion)
    : Diagnosis(conclusion, model.Names, model.Policy, trial.MeterCount)
{
    private const int MostReferencesListed = 10;

    private readonly EstimatorOptions options = model.Options;
    private readonly Formulation formulation = trial.Formulation;

    protected override string ConvergenceAdvice => AdviceFor(options);

    protected override string PoorFitAdvice =>
        options switch
        {
            { IsApproximate: true, Method: Method.AcBp } =>
                "The start may have given AC-BP wrong roots: try a better --start, or --method gn-bp.",
            { HuberLimit: not null } => "The Huber loss has weighed the worst readings down.",
            { LeastAbsoluteValue: true } => "Least absolute value leaves a gross error whole in its own residual.",
            { BadData: true } => "Check the sigmas and the case.",
            _ => "Try --bad-data, or check the sigmas and the case.",
        };

    protected override IEnumerable<Finding> OfModel => OfCase(model.Grid);

    /// <summary>What to try after a solve that did not converge.</summary>
    public static string AdviceFor(EstimatorOptions options)
    {
        const string MoreRounds = "or more rounds (--max-inner), or other --damping.";
        return options switch
        {
            { Method: Method.AcBp } =>
                "Try a --start nearer the answer, or other --damping; or --method gn-bp, which is exact.",
            { Method: Method.GnBp, Graph: GraphKind.Scalar } =>
                $"Try --graph tree, which is exact, or --graph link; {MoreRounds}",
            { Method: Method.GnBp, Graph: not GraphKind.Tree } => $"Try --graph tree, which is exact; {MoreRounds}",
            _ => "Check the meters there and the case's impedances and units, "
                + "or try another --start or a higher --max-outer.",
        };
    }

    public static IEnumerable<Finding> OfCase(Grid grid) =>
        grid.Warnings.Select(warning => new Finding(FindingKind.ModelNote, warning));

    public static bool IsImplausible(double magnitude) => magnitude is < 0.5 or > 1.5;

    /// <summary>A finding for the voltages that no working grid has, if there are any.</summary>
    public static IEnumerable<Finding> OfImplausibleVoltages(Estimate estimate, string advice)
    {
        BusEstimate[] odd = [.. estimate.Buses.Where(bus => IsImplausible(bus.Magnitude))];
        if (odd.MaxBy(bus => Math.Abs(bus.Magnitude - 1)) is { } worst)
        {
            string message =
                $"The voltage is outside 0.5 to 1.5 p.u. at bus {Spelling.List(odd.Select(bus => bus.Number))}. "
                + advice;
            yield return new Finding(FindingKind.Implausible, message) { Bus = worst.Number, Value = worst.Magnitude };
        }
    }

    public IEnumerable<Finding> OfState(Estimate estimate) =>
        [
            .. OfMethod(),
            .. OfReferences(),
            .. OfBusesWithoutEstimate(estimate),
            .. OfImplausibleVoltages(estimate, "Check the meters there and their units."),
            .. OfAmmeters(),
        ];

    protected override Finding DescribeModelError(FoundValue found) =>
        ModelErrors.Describe(GridSettings.Apply(model.Grid, Conclusion.Setup.Settings), found);

    protected override string DescribeSystematicError(Hypothesis error) => SystematicErrors.Describe(error);

    protected override Finding Refused(string reason) =>
        options is { IsApproximate: true, Method: Method.AcBp }
            ? new Finding(
                FindingKind.NotConverged,
                "AC-BP came to rest where the exact values do not all hold. "
                    + "Use --method gn-bp, or give them a sigma above 0."
            )
            : base.Refused(reason);

    private IEnumerable<Finding> OfMethod()
    {
        if (options.IsApproximate)
        {
            string why =
                options.Graph == GraphKind.Flow
                    ? "the flow graph ignores angle meters and the law round each loop"
                    : "AC-BP ends near the optimum only where the noise is low and the start is good";
            yield return new Finding(FindingKind.Approximate, $"This result is approximate: {why}.");
        }

        if (options.LeastAbsoluteValue)
        {
            yield return new Finding(
                FindingKind.Approximate,
                "This state has the least sum of absolute residuals. Its deviations are those of least squares with "
                    + "gross errors weighed down, and the true scatter is up to about a quarter more. Its WRSS counts "
                    + "every meter, gross errors too, and is above the least-squares minimum, so the chi-squared test "
                    + "is too strict."
            );
        }
    }

    private IEnumerable<Finding> OfReferences()
    {
        Grid grid = formulation.Grid;
        IEnumerable<int> standIns = formulation
            .Observability.References.Where(held =>
                !held.IsProvisional && grid.Buses[held.Bus].Type != BusType.Reference
            )
            .Select(held => held.Bus);
        foreach (int bus in formulation.Flows is null ? standIns.Take(MostReferencesListed) : [])
        {
            Bus held = grid.Buses[bus];
            string message =
                Invariant($"Bus {held.Number} holds the angle reference, at the case's {held.Angle} degrees, ")
                + $"because {WhyHeld(bus)}.";
            yield return new Finding(FindingKind.Reference, message)
            {
                Bus = held.Number,
                Value = held.Angle,
                Applied = true,
            };
        }
    }

    private string WhyHeld(int bus)
    {
        Grid grid = formulation.Grid;
        bool IsOwnReference(int other) =>
            grid.Buses[other].Type == BusType.Reference && grid.Topology.IslandOf[other] == grid.Topology.IslandOf[bus];

        int reference = Enumerable.Range(0, grid.Buses.Count).FirstOrDefault(IsOwnReference, -1);
        if (reference < 0)
        {
            return "its island has no reference bus";
        }

        int number = grid.Buses[reference].Number;
        return formulation.Lost?[reference] == true
            ? $"reference bus {number} is lost"
            : $"no meter ties it to reference bus {number}";
    }

    private IEnumerable<Finding> OfBusesWithoutEstimate(Estimate estimate)
    {
        int[] With(BusStatus status) =>
            [.. estimate.Buses.Where(bus => bus.Status == status).Select(bus => bus.Number)];

        if (With(BusStatus.Unobservable) is [_, ..] dark)
        {
            string message = $"The meters do not determine bus {Spelling.List(dark)}.{MagnitudesOnly(estimate)}";
            yield return new Finding(FindingKind.Unobservable, message + ObservabilityAdvice());
        }

        if (With(BusStatus.Isolated) is [_, ..] cutOff)
        {
            yield return new Finding(FindingKind.Isolated, $"No live branch reaches bus {Spelling.List(cutOff)}.");
        }
    }

    private static string MagnitudesOnly(Estimate estimate)
    {
        BusEstimate[] buses = [.. estimate.Buses.Where(bus => bus.HasOnlyMagnitude)];
        return buses.Length == 0
            ? ""
            : $" At bus {Spelling.List(buses.Select(bus => bus.Number))}, a voltmeter gives the magnitude alone.";
    }

    private string ObservabilityAdvice()
    {
        if (options.Graph == GraphKind.Flow)
        {
            return " The flow graph needs a flow meter in every loop: add some, or use another graph.";
        }

        string missing = string.Concat(MeterGaps.Of(formulation).Select(gap => $" {gap.Message}"));
        return formulation.Lost is null ? $"{missing} The analyze command says which meters to add." : missing;
    }

    private IEnumerable<Finding> OfAmmeters()
    {
        MeterRemark[] idle = [.. Remarks(RemarkKind.TakenAsZero)];
        if (idle.Length > 0)
        {
            string branches = Spelling.List(idle.Select(remark => (int)remark.Value).Distinct().Order());
            string message =
                $"The ammeter on branch {branches} cannot tell its current from none. To let the estimate settle, "
                + "it counts as reading zero, and a current angle beside it is ignored.";
            yield return new Finding(FindingKind.IgnoredMeter, message)
            {
                Meters = InOrder(idle.Select(remark => remark.Subject)),
                Applied = true,
            };
        }
    }
}
