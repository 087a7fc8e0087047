using ActorSE.Estimation;
using ActorSE.Power.Results;

namespace ActorSE.Power;

/// <summary>The result of a state estimation or a power flow. A number that is not known is NaN.</summary>
public sealed record Estimate : INetworkEstimate
{
    internal Estimate(Grid grid, EstimatorOptions options, RunFigures run)
    {
        Grid = grid;
        Options = options;
        Run = run;
    }

    /// <summary>The grid, with its switches and taps as they were taken.</summary>
    public Grid Grid { get; }

    /// <summary>The settings used.</summary>
    public EstimatorOptions Options { get; }

    /// <summary>
    /// Whether the state is within tolerance of the optimum, or of where an approximate method ends. If not, there are
    /// no buses, branches or measurements.
    /// </summary>
    public bool Converged => Run.Converged;

    /// <summary>How far a run that did not converge got, and what to try.</summary>
    public string? Failure => Run.Failure;

    /// <inheritdoc/>
    public bool IsComplete => Converged && Buses.All(bus => bus.Status == BusStatus.Ok);

    /// <summary>The buses, in the case's order.</summary>
    public IReadOnlyList<BusEstimate> Buses { get; internal init; } = [];

    /// <summary>The branches, in the case's order.</summary>
    public IReadOnlyList<BranchEstimate> Branches { get; internal init; } = [];

    /// <summary>The meters, in the order given.</summary>
    public IReadOnlyList<MeasurementEstimate> Measurements { get; internal init; } = [];

    /// <summary>The buses that keep the case's angle. An island whose phasors set its angle has none.</summary>
    public IReadOnlyList<int> ReferenceBuses { get; internal init; } = [];

    /// <inheritdoc/>
    public IReadOnlyList<Finding> Findings => Run.Findings;

    /// <summary>The messages of the findings that a user should see before trusting the result.</summary>
    public IReadOnlyList<string> Warnings => Run.Warnings;

    /// <inheritdoc/>
    public IReadOnlyList<ResultTable> Tables => GridTables.Of(this);

    /// <summary>The weighted sum of squared residuals of the meters used.</summary>
    public double Wrss => Run.Wrss;

    /// <summary>The meters used, less the unknowns that they determine.</summary>
    public int DegreesOfFreedom => Run.DegreesOfFreedom;

    /// <summary>
    /// The chi-squared test: the chance that noise alone gives so large a WRSS. It is NaN with no redundancy.
    /// </summary>
    public double ChiSquaredP => Run.ChiSquaredP;

    /// <summary>
    /// True for AC-BP and the flow graph, which converge to something near the least-squares optimum and not to it.
    /// </summary>
    public bool IsApproximate => Options.IsApproximate;

    /// <summary>
    /// False on a graph with loops, where belief propagation gives the right means but not the right deviations.
    /// </summary>
    public bool HasExactDeviations => Run.HasExactDeviations;

    /// <summary>Gauss-Newton steps, the linear start included.</summary>
    public int OuterIterations => Run.Steps;

    /// <summary>Rounds of messages over all steps. A sweep of a tree counts as one.</summary>
    public long InnerIterations => Run.Rounds;

    /// <summary>Messages between the nodes of the graph.</summary>
    public long Messages => Run.Messages;

    /// <summary>From parsed input to converged state. It leaves out the deviations.</summary>
    public TimeSpan SolveTime => Run.SolveTime;

    RunFigures INetworkEstimate.Run => Run;

    ResultView INetworkEstimate.View => new GridView(this);

    internal RunFigures Run { get; init; }

    /// <summary>The solver's own variables.</summary>
    internal double[] State { get; init; } = [];

    /// <summary>By index, the buses that could not be reached, if any.</summary>
    internal bool[]? LostBuses { get; init; }

    /// <summary>The bus of a given number.</summary>
    /// <exception cref="InvalidOperationException">The run did not converge.</exception>
    public BusEstimate Bus(int number)
    {
        int index = Grid.IndexOf(number);
        if (index < 0)
        {
            throw new ArgumentOutOfRangeException(nameof(number), $"Bus {number} is not in the case.");
        }

        return Converged ? Buses[index] : throw new InvalidOperationException($"There is no estimate. {Failure}");
    }

    INetworkEstimate INetworkEstimate.With(RunFigures run) => this with { Run = run };
}
