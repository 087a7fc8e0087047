namespace ActorSE.Estimation;

/// <summary>The result for a network of any kind. Every file, report and route is drawn from this.</summary>
public interface INetworkEstimate
{
    /// <summary>Whether there is an estimate.</summary>
    bool Converged { get; }

    /// <summary>Why there is none, and what to try.</summary>
    string? Failure { get; }

    /// <summary>Whether every bus or node has an estimate.</summary>
    bool IsComplete { get; }

    /// <summary>The weighted sum of squared residuals of the meters used.</summary>
    double Wrss { get; }

    /// <summary>The meters used, less the unknowns that they determine.</summary>
    int DegreesOfFreedom { get; }

    /// <summary>What a user should know before trusting the result. The causes of a poor fit come first.</summary>
    IReadOnlyList<Finding> Findings { get; }

    /// <summary>
    /// The tables of buses or nodes, of branches or links, and of meters. They have no rows without an estimate.
    /// </summary>
    IReadOnlyList<ResultTable> Tables { get; }

    internal RunFigures Run { get; }

    internal ResultView View { get; }

    internal INetworkEstimate With(RunFigures run);
}
