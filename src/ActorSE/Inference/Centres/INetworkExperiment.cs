using ActorSE.Inference.Control;
using ActorSE.Inference.Partitioning;

namespace ActorSE.Inference.Centres;

/// <summary>A network with its meters and faults, as scenarios and sweeps see it whatever its physics.</summary>
internal interface INetworkExperiment
{
    string NetworkName { get; }

    SiteNames Sites { get; }

    Division Division { get; }

    SolverOptions Solver { get; }

    Faults Faults { get; }

    /// <summary>The same with other settings, which must derive from <see cref="Solver"/>.</summary>
    INetworkExperiment With(SolverOptions solver, Faults faults);

    Experiment Prepare(bool tracesValues);

    RunFigures Judge(ExperimentResult result, CancellationToken cancellation);
}

/// <summary>How a user names the sites of a network.</summary>
/// <param name="Noun">Bus or node.</param>
/// <param name="NameOf">The name of a site.</param>
/// <param name="Find">The site of a name. It throws an <see cref="InputException"/> without a place if there is none.</param>
internal sealed record SiteNames(string Noun, Func<int, string> NameOf, Func<string, int> Find);
