using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Power.Diagnostics;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using ActorSE.Power.Results;
using static System.FormattableString;

namespace ActorSE.Power.Flow;

/// <summary>
/// Finds a grid's operating point among the roots of its power flow, from as many starts as that takes.
/// </summary>
internal sealed class RootSearch(GridModel model, FlowConditions conditions, SolveLog log)
{
    private const string Overloaded =
        "The load may be more than the grid can carry: check loads, impedances and their units.";

    // The shares of the load by which a solution is followed up from a lightly loaded grid.
    private static readonly double[] Ramp = [0.2, 0.4, 0.6, 0.75, 0.85, 0.92, 0.97, 1];

    private readonly Grid grid = model.Grid;
    private readonly EstimatorOptions options = model.Options with
    {
        Reference = ReferenceRule.Auto,
        ZeroInjections = false,
        HuberLimit = null,
        LeastAbsoluteValue = false,
        BadData = false,
        Start = StartKind.Dc,
        StartVoltages = null,
    };

    public async Task<Estimate> RunAsync()
    {
        Root root = await SolveAsync(conditions.Readings, options with { StartVoltages = StoredVoltages() })
            .ConfigureAwait(false);

        // Stored voltages may be stale, and lead to another root or to none.
        if (!root.IsUsual)
        {
            root = Root.Better(root, await SolveAsync(conditions.Readings, options).ConfigureAwait(false));
        }

        if (!root.Converged && options.Graph != GraphKind.Tree)
        {
            return Failed(root, $"{root.Solution.Failure} {GridDiagnosis.AdviceFor(options)}");
        }

        if (!root.Converged)
        {
            return Failed(
                root,
                $"Newton's method found no solution, from the case's voltages or from a DC start. {Overloaded}"
            );
        }

        if (!root.LooksCollapsed)
        {
            return Present(root);
        }

        Root raised = await RaiseLoadAsync().ConfigureAwait(false);
        return raised.Converged ? Present(Root.Better(root, raised)) : Failed(root, OnlyCollapsed(root));
    }

    private static string OnlyCollapsed(Root root) =>
        Invariant(
            $"Newton's method found only a collapsed solution, with voltages down to {root.LowestVoltage:G3} p.u. "
        ) + Invariant($"and up to {double.RadiansToDegrees(root.WidestAngle):0} degrees across a branch. {Overloaded}");

    private async Task<Root> RaiseLoadAsync()
    {
        Root? reached = null;
        foreach (double share in Ramp)
        {
            reached = await SolveAsync(conditions.AtShare(share), options, reached?.Solution.State)
                .ConfigureAwait(false);
            if (!reached.Converged)
            {
                break;
            }
        }

        return reached!;
    }

    private async Task<Root> SolveAsync(Reading[] readings, EstimatorOptions used, double[]? start = null)
    {
        var formulation = new Formulation(grid, readings, used, last: start);

        // With no redundancy, normal equations lose too many digits on a large grid.
        var posed = new PosedProblem(formulation.Problem with { IsStiff = true }, used) { IsCentral = model.IsCentral };
        Solution solution = await log.SolveAsync(posed, wantsVariances: false).ConfigureAwait(false);
        return new Root(formulation, solution);
    }

    // Flat or impossible voltages say nothing, and are left for the start to spread from the reference.
    private Dictionary<int, Voltage> StoredVoltages()
    {
        bool isFlat = grid.Buses.Where(bus => bus.Type != BusType.Reference).DistinctBy(bus => bus.Angle).Count() <= 1;
        bool areUseless = isFlat || Enumerable.Range(0, grid.Branches.Count).Any(IsStoredPastItsLimit);
        Dictionary<int, Voltage> stored = grid
            .Buses.Where(bus => !areUseless || bus.Type == BusType.Reference)
            .ToDictionary(bus => bus.Number, bus => new Voltage(bus.Magnitude, bus.Angle));
        foreach (
            Reading held in conditions.Readings.Where(held => held.Type == MeterType.VoltageMagnitude && !areUseless)
        )
        {
            Bus bus = grid.Buses[held.Bus];
            stored[bus.Number] = new Voltage(held.Value, bus.Angle);
        }

        return stored;
    }

    private bool IsStoredPastItsLimit(int branch)
    {
        ref readonly BranchEnd end = ref grid.Topology.Ends[2 * branch];
        double across = double.DegreesToRadians(grid.Buses[end.Near].Angle - grid.Buses[end.Far].Angle) - end.Shift;
        return grid.Topology.IsLive[branch] && Math.Abs(Angles.Wrap(across)) > Math.PI / 2;
    }

    private RunFigures Figures(Root root) =>
        log.Figures(root.Solution, () => root.Formulation.Problem with { IsStiff = true }) with
        {
            DegreesOfFreedom = root.Formulation.DegreesOfFreedom,
            HasExactDeviations = model.Policy.RequestedIsExact,
            Findings = [.. GridDiagnosis.OfCase(grid), .. conditions.StandInSlacks.Select(OfStandIn)],
        };

    private Finding OfStandIn(int slack)
    {
        int number = grid.Buses[slack].Number;
        string message =
            $"Bus {number} is the slack, because its island has no reference bus with a generator in service.";
        return new Finding(FindingKind.Reference, message) { Bus = number, Applied = true };
    }

    private Estimate Failed(Root root, string reason) =>
        new(grid, root.Formulation.Options, Figures(root).FailedFor(reason));

    private Estimate Present(Root root)
    {
        RunFigures figures = Figures(root);
        var bare = new Estimate(grid, root.Formulation.Options, figures);
        Estimate estimate = EstimateAssembly.Complete(
            bare,
            root.Formulation,
            [],
            new Residuals(root.Formulation, root.Solution)
        );
        List<Finding> findings =
        [
            .. figures.Findings,
            .. GridDiagnosis.OfImplausibleVoltages(estimate, "Check the loads and the case there."),
        ];
        int[] dead = [.. estimate.Buses.Where(bus => bus.Status != BusStatus.Ok).Select(bus => bus.Number)];
        if (dead.Length > 0)
        {
            findings.Add(new Finding(FindingKind.Isolated, $"No generator reaches bus {Spelling.List(dead)}."));
        }

        return estimate with
        {
            Buses =
            [
                .. estimate.Buses.Select(bus =>
                    bus.Status == BusStatus.Ok ? bus : bus with { Status = BusStatus.Isolated }
                ),
            ],
            ReferenceBuses = [.. conditions.Slacks.Select(bus => grid.Buses[bus].Number)],
            Run = figures with { Findings = findings },
        };
    }
}
