using ActorSE.Inference.Control;

namespace ActorSE.Power;

/// <summary>The result of a state estimation or a power flow. A number that is not known is NaN.</summary>
public sealed record Estimate
{
    internal Estimate(Grid grid, EstimatorOptions options) => (Grid, Options) = (grid, options);

    /// <summary>The grid.</summary>
    public Grid Grid { get; }

    /// <summary>The settings used.</summary>
    public EstimatorOptions Options { get; }

    /// <summary>Whether the state is within tolerance of the optimum, or of where an approximate method ends. If not, there are no buses, branches or measurements.</summary>
    public bool Converged => Failure is null;

    /// <summary>How far a run that did not converge got, and what to try.</summary>
    public string? Failure { get; internal init; }

    /// <summary>The buses, in the case's order.</summary>
    public IReadOnlyList<BusEstimate> Buses { get; internal init; } = [];

    /// <summary>The branches, in the case's order.</summary>
    public IReadOnlyList<BranchEstimate> Branches { get; internal init; } = [];

    /// <summary>The meters, in the order given.</summary>
    public IReadOnlyList<MeasurementEstimate> Measurements { get; internal init; } = [];

    /// <summary>The buses that keep the case's angle. An island whose phasors set its angle has none.</summary>
    public IReadOnlyList<int> ReferenceBuses { get; internal init; } = [];

    /// <summary>What a user should know before trusting the result.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The weighted sum of squared residuals of the meters used.</summary>
    public double Wrss { get; internal init; }

    /// <summary>The meters used, less the unknowns that they determine.</summary>
    public int DegreesOfFreedom { get; internal init; }

    /// <summary>The chi-squared test: the chance that noise alone gives so large a WRSS. It is NaN with no redundancy.</summary>
    public double ChiSquaredP => Run.ChiSquaredP;

    /// <summary>True for AC-BP and the flow graph, which converge to something near the least-squares optimum and not to it.</summary>
    public bool IsApproximate => Options.IsApproximate;

    /// <summary>False on a graph with loops, where belief propagation gives the right means but not the right deviations.</summary>
    public bool HasExactDeviations { get; internal init; }

    /// <summary>Gauss-Newton steps, the linear start included.</summary>
    public int OuterIterations { get; internal init; }

    /// <summary>Rounds of messages over all steps. A sweep of a tree counts as one.</summary>
    public long InnerIterations { get; internal init; }

    /// <summary>Messages between the nodes of the graph.</summary>
    public long Messages { get; internal init; }

    /// <summary>From parsed input to converged state. It leaves out the deviations.</summary>
    public TimeSpan SolveTime { get; internal init; }

    internal IReadOnlyList<TracePoint> Trace { get; init; } = [];

    /// <summary>The solver's own variables.</summary>
    internal double[] State { get; init; } = [];

    /// <summary>By index, the buses that could not be reached, if any.</summary>
    internal bool[]? LostBuses { get; init; }

    /// <summary>What crossed the borders, if there are any.</summary>
    internal Traffic? Traffic { get; init; }

    internal IEnumerable<string> RemovedIds =>
        Measurements.Where(fit => fit.Status == MeterStatus.Removed).Select(fit => fit.Measurement.Id);

    internal int MissingReadings => Measurements.Count(fit => double.IsNaN(fit.Measurement.Value));

    internal (int Factors, int Variables) NodeCounts { get; init; }

    internal RunFigures Run =>
        new(Failure, Wrss, DegreesOfFreedom, OuterIterations, InnerIterations, Messages)
        {
            HasExactDeviations = HasExactDeviations,
            SolveTime = SolveTime,
            NodeCounts = NodeCounts,
            Traffic = Traffic,
            Trace = Trace,
            Warnings = Warnings,
        };

    /// <summary>The bus of a given number.</summary>
    /// <exception cref="InvalidOperationException">The run did not converge.</exception>
    public BusEstimate Bus(int number)
    {
        int index = Grid.IndexOf(number);
        return index < 0 ? throw new ArgumentOutOfRangeException(nameof(number), $"Bus {number} is not in the case.")
            : Converged ? Buses[index]
            : throw new InvalidOperationException($"There is no estimate. {Failure}");
    }
}

/// <summary>Whether a bus has an estimate.</summary>
public enum BusStatus
{
    /// <summary>It has.</summary>
    Ok,

    /// <summary>The meters do not determine it.</summary>
    Unobservable,

    /// <summary>No live branch reaches it or, in a power flow, no generator.</summary>
    Isolated,
}

/// <summary>What became of a meter.</summary>
public enum MeterStatus
{
    /// <summary>The estimate rests on it.</summary>
    Used,

    /// <summary>It was taken out as bad data.</summary>
    Removed,

    /// <summary>Its bus or area could not be reached.</summary>
    Lost,

    /// <summary>It had no reading, no place in the model, or depends on a bus that has no estimate.</summary>
    Ignored,
}

/// <summary>The state of a bus, in p.u., degrees, MW and Mvar.</summary>
/// <param name="Number">The bus's number.</param>
/// <param name="Status">Whether it has an estimate.</param>
/// <param name="Area">The number of its area.</param>
/// <param name="Magnitude">The voltage magnitude.</param>
/// <param name="Angle">The voltage angle; between -180 and 180 under AC.</param>
/// <param name="MagnitudeDeviation">The standard deviation of the magnitude.</param>
/// <param name="AngleDeviation">The standard deviation of the angle.</param>
/// <param name="ActiveInjection">Generation minus load.</param>
/// <param name="ReactiveInjection">Reactive generation minus load.</param>
public sealed record BusEstimate(
    int Number,
    BusStatus Status,
    int Area,
    double Magnitude,
    double Angle,
    double MagnitudeDeviation,
    double AngleDeviation,
    double ActiveInjection,
    double ReactiveInjection
);

/// <summary>What enters a branch at one end.</summary>
/// <param name="Active">In MW.</param>
/// <param name="Reactive">In Mvar.</param>
/// <param name="ActiveDeviation">The standard deviation of the active power.</param>
/// <param name="ReactiveDeviation">The standard deviation of the reactive power.</param>
/// <param name="Current">In p.u.</param>
public readonly record struct BranchFlow(
    double Active,
    double Reactive,
    double ActiveDeviation,
    double ReactiveDeviation,
    double Current
);

/// <summary>The flows of a branch. Their sum is its loss.</summary>
/// <param name="Number">The branch's row in the case, from 1.</param>
/// <param name="FromEnd">The flow at its from end.</param>
/// <param name="ToEnd">The flow at its to end.</param>
public sealed record BranchEstimate(int Number, BranchFlow FromEnd, BranchFlow ToEnd);

/// <summary>How a meter fits the estimate, in the meter's own unit.</summary>
/// <param name="Measurement">The meter.</param>
/// <param name="Status">What became of it.</param>
/// <param name="Estimate">What it should have read.</param>
/// <param name="Residual">Reading minus estimate.</param>
/// <param name="NormalizedResidual">The residual's size in its own standard deviations; NaN where no other meter checks this one.</param>
public sealed record MeasurementEstimate(
    Measurement Measurement,
    MeterStatus Status,
    double Estimate,
    double Residual,
    double NormalizedResidual
);
