using System.Diagnostics;
using ActorSE.CommandLine;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Formats.Results;
using ActorSE.Formats.Scenarios;
using ActorSE.Reports.Experiments;
using ActorSE.Reports.Output;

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
        AddSettings("model", "method", "graph", "schedule", "inner", "damping", "areas", "start", "reference");
        AddSettings("bad-data", "bad-data-limit", "trust-model", "loss", "zero-injections");
        AddSettings("tolerance", "max-outer", "max-inner", "seed", "threads");
        NarrowToPropagation();
    }

    protected abstract bool IsVirtual { get; }

    public sealed override async Task<int> RunAsync(Invocation invocation)
    {
        var scenario = new Scenario(
            path(invocation),
            settings => ReadSettings(invocation, settings),
            invocation.Cancellation
        );
        Experiment experiment = scenario.Experiment with
        {
            Faults = Adapt(scenario.Experiment.Faults),
            TracesError = WantsReport(invocation),
        };
        using OutputFolder? output = OpenFolder(invocation, scenario.Network, scenario.Inputs);
        output?.Spare(scenario.Settings.StartFile);
        Logs.Warn(invocation, scenario.Warnings.Concat(scenario.Settings.Idle()));

        var watch = Stopwatch.StartNew();
        ExperimentResult result = await Progress.WhileSolvingAsync(invocation, onProgress =>
            RunAsync(invocation, scenario, experiment, onProgress)
        );
        watch.Stop();
        var described = new ExperimentOutput(scenario, experiment, result, IsVirtual);
        Presentation presentation =
            experiment.Series.Count == 1
                ? described.Present(Name, watch.Elapsed)
                : described.Present(Name, watch.Elapsed, BeginSeries(invocation, output));
        return Publish(invocation, output, presentation);
    }

    protected virtual Faults Adapt(Faults faults) => faults;

    protected abstract Task<ExperimentResult> RunAsync(
        Invocation invocation,
        Scenario scenario,
        Experiment experiment,
        Action<SolveProgress> onProgress
    );
}
