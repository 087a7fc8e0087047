using System.Text.Json.Nodes;
using ActorSE.Actors.Simulation;
using ActorSE.CommandLine;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Formats.Results;
using ActorSE.Formats.Scenarios;
using ActorSE.Formats.Settings;
using ActorSE.Reports.Experiments;
using ActorSE.Reports.Output;
using ActorSE.Reports.Pages;

namespace ActorSE.Cli.Commands;

internal sealed class CompareCommand : ResultCommand
{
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

    public override async Task<int> RunAsync(Invocation invocation)
    {
        var scenario = new Scenario(
            path(invocation),
            settings => ReadSettings(invocation, settings),
            invocation.Cancellation
        );
        Sweep sweep = listFlags.Aggregate(scenario.Sweep, (lists, apply) => apply(invocation, lists));
        List<Experiment> runs = sweep.Expand(scenario.Experiment with { TracesError = WantsReport(invocation) });
        using OutputFolder? output = OpenFolder(invocation, ["compare.csv", "runs.csv"], scenario.Inputs);
        Logs.Warn(invocation, scenario.WarningsFor(runs));

        var comparison = new Comparison(
            await Progress.WhileCountingAsync(invocation, "runs", runs.Count, onDone =>
                RunAllAsync(runs, scenario.Settings.Threads, onDone, invocation.Cancellation)
            )
        );
        ResultTable variants = comparison.VariantTable;
        if (output is not null)
        {
            ResultCsv.Write(output.Writer(variants.FileName), variants);
            ResultCsv.Write(output.Writer(comparison.RunTable.FileName), comparison.RunTable);
        }

        JsonObject summary = Summary.Begin(Name);
        summary["runs"] = runs.Count;
        summary["rows"] = ResultJson.Of(variants);
        summary["settings"] = Setting.Describe(scenario.Settings, Setting.All.Where(scenario.Network.Takes));
        Finish(
            invocation,
            output,
            summary,
            Readable.Table(Comparison.Headings, comparison.Cells),
            screen => ResultCsv.Write(screen, variants),
            _ => ComparisonReport.Of(scenario, comparison)
        );
        return ExitStatus.Done;
    }

    private static async Task<SweepRun[]> RunAllAsync(
        List<Experiment> runs,
        int? threads,
        Action onDone,
        CancellationToken cancellation
    )
    {
        await using var simulator = new Simulator();
        var trials = new SweepRun[runs.Count];
        var parallel = new ParallelOptions
        {
            MaxDegreeOfParallelism = threads ?? Environment.ProcessorCount,
            CancellationToken = cancellation,
        };
        await Parallel.ForAsync(0, runs.Count, parallel, async (index, stop) =>
        {
            ExperimentResult result = await simulator.RunAsync(runs[index], null, stop);
            trials[index] = SweepRun.Of(runs[index], result);
            onDone();
        });
        return trials;
    }
}
