using System.Text.Json.Nodes;
using ActorSE.Actors.Simulation;
using ActorSE.Cli.Experiments;
using ActorSE.Cli.Output;
using ActorSE.Cli.Reports;
using ActorSE.Formats.Results;
using ActorSE.Formats.Scenarios;
using ActorSE.Formats.Settings;
using ActorSE.Inference.Centres;
using ActorSE.Pipes.Centres;

namespace ActorSE.Cli.Commands;

internal sealed class CompareCommand : ResultCommand
{
    private const string RowsFile = "compare.csv";
    private const string TrialsFile = "runs.csv";

    private readonly Func<Invocation, string> path;
    private readonly List<Func<Invocation, Sweep, Sweep>> listFlags = [];

    public CompareCommand()
        : base("compare", "Simulate a scenario over lists of schedules, graphs, delays, loss rates and seeds.")
    {
        path = Positional("SCENARIO", "A scenario. Its compare section, or these flags, give the lists.");
        foreach (SweepAxis axis in SweepAxis.All)
        {
            var values = Flag(
                axis.Flag,
                "A,B,...",
                $"The values of {axis.Key} to try.",
                text => text.Split(',', StringSplitOptions.TrimEntries).Select(axis.Parse).ToArray(),
                null
            );
            listFlags.Add((invocation, sweep) => values(invocation) is { } given ? sweep.With(axis, given) : sweep);
        }

        AddSettings("model", "threads");
    }

    public override string Examples =>
        """
            actorse compare cases/sync-or-async.yaml --out out
            actorse compare cases/heavy-loss.yaml --graphs area,tree --losses 0,0.2,0.4 --seeds 1,2,3,4,5
            """;

    protected override string[] ResultNames => [RowsFile, TrialsFile];

    public override async Task<int> RunAsync(Invocation invocation)
    {
        var scenario = Scenario.Read(
            path(invocation),
            settings => ReadSettings(invocation, settings),
            invocation.Cancellation
        );
        List<INetworkExperiment> runs = listFlags
            .Aggregate(scenario.Sweep, (sweep, apply) => apply(invocation, sweep))
            .Expand(scenario.Experiment);
        using OutputFolder? output = OpenFolder(invocation, scenario.Inputs);
        Logs.Warn(invocation, scenario.WarningsFor(runs));

        var comparison = new Comparison(
            await Progress.WhileCountingAsync(invocation, "runs", runs.Count, onDone =>
                RunAllAsync(
                    runs,
                    scenario.Settings.Threads,
                    tracesValues: WantsReport(invocation),
                    onDone,
                    invocation.Cancellation
                )
            )
        );
        if (output is not null)
        {
            comparison.WriteRows(output.Writer(RowsFile));
            comparison.WriteTrials(output.Writer(TrialsFile));
        }

        JsonObject summary = Summary.Begin(Name);
        (summary["runs"], summary["rows"], summary["settings"]) = (
            runs.Count,
            comparison.Json,
            Setting.Describe(scenario.Settings, Setting.OfAnyNetwork, scenario.Experiment is PipeExperiment)
        );
        Finish(
            invocation,
            output,
            summary,
            Readable.Table(Comparison.Headings, comparison.Cells),
            comparison.WriteRows,
            _ => ComparisonReport.Of(scenario, comparison)
        );
        return ExitStatus.Done;
    }

    private static async Task<Trial[]> RunAllAsync(
        List<INetworkExperiment> runs,
        int? threads,
        bool tracesValues,
        Action onDone,
        CancellationToken cancellation
    )
    {
        await using var simulator = new Simulator();
        var trials = new Trial[runs.Count];
        var parallel = new ParallelOptions
        {
            MaxDegreeOfParallelism = threads ?? Environment.ProcessorCount,
            CancellationToken = cancellation,
        };
        await Parallel.ForAsync(0, runs.Count, parallel, async (index, stop) =>
        {
            ExperimentResult result = await simulator.RunAsync(runs[index].Prepare(tracesValues), null, stop);
            trials[index] = Trial.Of(runs[index], result, runs[index].Judge(result, stop));
            onDone();
        });
        return trials;
    }
}
