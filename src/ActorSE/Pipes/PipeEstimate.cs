using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Pipes.Results;

namespace ActorSE.Pipes;

/// <summary>
/// The steady state of a pipe network, or an estimate of it. Unless it converged, it has no nodes, flows or meters.
/// </summary>
public sealed record PipeEstimate : INetworkEstimate
{
    internal PipeEstimate(PipeNetwork network, PipeOptions options, RunFigures run)
    {
        Network = network;
        Options = options;
        Run = run;
    }

    /// <summary>The network, with its links open or closed as they were taken.</summary>
    public PipeNetwork Network { get; }

    /// <summary>The settings used.</summary>
    public PipeOptions Options { get; }

    /// <inheritdoc/>
    public bool Converged => Run.Converged;

    /// <inheritdoc/>
    public string? Failure => Run.Failure;

    /// <inheritdoc/>
    public bool IsComplete => Converged && Nodes.All(node => node.Status == NodeStatus.Ok);

    /// <inheritdoc/>
    public double Wrss => Run.Wrss;

    /// <inheritdoc/>
    public int DegreesOfFreedom => Run.DegreesOfFreedom;

    /// <inheritdoc/>
    public IReadOnlyList<Finding> Findings => Run.Findings;

    /// <inheritdoc/>
    public IReadOnlyList<ResultTable> Tables => PipeTables.Of(this);

    /// <summary>The nodes, in the file's order.</summary>
    public IReadOnlyList<NodeState> Nodes { get; internal init; } = [];

    /// <summary>The flows of the links, in the file's order. A closed one carries exactly nothing.</summary>
    public IReadOnlyList<Uncertain> Flows { get; internal init; } = [];

    /// <summary>The meters, and after them what was assumed from the network's file.</summary>
    public IReadOnlyList<MeterFit> Meters { get; internal init; } = [];

    RunFigures INetworkEstimate.Run => Run;

    ResultView INetworkEstimate.View => new PipeView(this);

    internal RunFigures Run { get; init; }

    /// <summary>It comes from meters, so it has deviations.</summary>
    internal bool IsEstimate { get; init; }

    /// <summary>By index, the nodes whose meters could not be reached, if any.</summary>
    internal bool[]? LostNodes { get; init; }

    /// <summary>The node of a given id.</summary>
    /// <exception cref="InputException">There is no such node.</exception>
    /// <exception cref="InvalidOperationException">The run did not converge.</exception>
    public NodeState Node(string id) =>
        Converged
            ? Nodes[Network.FindNode(id)]
            : throw new InvalidOperationException($"There is no estimate. {Failure}");

    INetworkEstimate INetworkEstimate.With(RunFigures run) => this with { Run = run };
}

/// <summary>Whether a node has an estimate.</summary>
public enum NodeStatus
{
    /// <summary>It has.</summary>
    Ok,

    /// <summary>The meters do not determine its pressure.</summary>
    Unobservable,

    /// <summary>Closed links cut it off from every known pressure.</summary>
    Isolated,
}

/// <summary>The state of a node, in the network's units.</summary>
/// <param name="Status">Whether it has an estimate.</param>
/// <param name="Potential">The head of water, or the squared pressure of gas.</param>
/// <param name="Pressure">The pressure.</param>
/// <param name="Injection">What enters the network here.</param>
public sealed record NodeState(NodeStatus Status, Uncertain Potential, Uncertain Pressure, Uncertain Injection);

/// <summary>What became of a meter in a pipe network.</summary>
public enum FitStatus
{
    /// <summary>The estimate rests on it.</summary>
    Used,

    /// <summary>It was taken out as bad data.</summary>
    Removed,

    /// <summary>Its node or area could not be reached.</summary>
    Lost,

    /// <summary>It had no reading, or sits on a closed link.</summary>
    Ignored,
}

/// <summary>How a meter fits the estimate.</summary>
/// <param name="Meter">The meter.</param>
/// <param name="Status">What became of it.</param>
/// <param name="Estimate">What it should have read.</param>
/// <param name="Score">Its normalised residual, or NaN where no other meter checks it.</param>
public sealed record MeterFit(PipeMeter Meter, FitStatus Status, double Estimate, double Score)
{
    /// <summary>Reading minus estimate.</summary>
    public double Residual => Meter.Value - Estimate;
}
