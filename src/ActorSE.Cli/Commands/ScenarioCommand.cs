using System.Diagnostics;
using ActorSE.Cli.Experiments;
using ActorSE.Cli.Output;
using ActorSE.Formats.Pipes;
using ActorSE.Formats.Results;
using ActorSE.Formats.Scenarios;
using ActorSE.Inference.Centres;
using ActorSE.Pipes.Centres;

namespace ActorSE.Cli.Commands;

/// <summary>Runs one scenario to its end. The simulator and the cluster differ only in where it runs.</summary>
internal abstract class ScenarioCommand : ResultCommand
{
    private readonly Func<Invocation, string> path;

    protected ScenarioCommand(string name, string description)
        : base(name, description)
    {
        path = Positional(
            "SCENARIO",
            "A YAML file that names the case, the areas, the network's faults and the events."
        );
        AddSettings(
            "model",
            "method",
            "graph",
            "schedule",
            "inner",
            "damping",
            "areas",
            "start",
            "reference",
            "bad-data",
            "bad-data-limit",
            "loss",
            "zero-injections",
            "tolerance",
            "max-outer",
            "max-inner",
            "seed",
            "threads"
        );
        NarrowToPropagation();
    }

    protected abstract bool IsVirtual { get; }

    public sealed override async Task<int> RunAsync(Invocation invocation)
    {
        var scenario = Scenario.Read(
            path(invocation),
            settings => ReadSettings(invocation, settings),
            invocation.Cancellation
        );
        scenario = scenario with
        {
            Experiment = scenario.Experiment.With(scenario.Experiment.Solver, Adapt(scenario.Experiment.Faults)),
        };
        using OutputFolder? output = OpenFolderFor(
            scenario.Experiment is PipeExperiment ? PipeResults.FileNames : ResultNames,
            invocation,
            scenario.Inputs
        );
        output?.Spare(scenario.Settings.StartFile);
        Logs.Warn(invocation, scenario.WarningsFor(scenario.Experiment).Concat(scenario.Settings.Idle()));
        var watch = Stopwatch.StartNew();
        ExperimentResult result = await Progress.WhileSolvingAsync(invocation, onProgress =>
            RunAsync(invocation, scenario, WantsReport(invocation), point => onProgress(point.Checkpoint))
        );
        watch.Stop();

        return Publish(
            invocation,
            output,
            new ExperimentOutput(scenario, result, IsVirtual).Present(Name, watch.Elapsed, invocation.Cancellation)
        );
    }

    protected virtual Faults Adapt(Faults faults) => faults;

    protected abstract Task<ExperimentResult> RunAsync(
        Invocation invocation,
        Scenario scenario,
        bool tracesValues,
        Action<TimedCheckpoint> onProgress
    );
}
