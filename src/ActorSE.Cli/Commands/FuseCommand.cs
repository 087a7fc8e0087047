using ActorSE.CommandLine;
using ActorSE.Formats.Fusion;
using ActorSE.Formats.Results;
using ActorSE.Formats.Settings;
using ActorSE.Fusion.Series;
using ActorSE.Reports.Output;
using ActorSE.Reports.Pages;

namespace ActorSE.Cli.Commands;

internal sealed class FuseCommand : ResultCommand
{
    private readonly Func<Invocation, string> configPath;

    public FuseCommand()
        : base("fuse", "Split each bus's power into demand and solar, from grid meters, smart meters and forecasts.")
    {
        configPath = Positional(
            "CONFIG",
            "A YAML file that names the case and the CSV files: "
                + "measurements, smart_meters, and forecasts or history with weather."
        );
        AddSettings(FusionConfig.SettingNames);
        Narrow("method", "gn-bp|wls", "Gauss-Newton belief propagation, or centralised least squares.");
    }

    public override string Examples =>
        """
            actorse fuse cases/fusion/simulated.yaml --out out
            actorse fuse cases/fusion/simulated.yaml --bad-data --format csv
            """;

    private static string[] ResultNames => [.. FusionTables.FileNames, ResultCsv.FindingsFile];

    public override async Task<int> RunAsync(Invocation invocation)
    {
        var config = new FusionConfig(configPath(invocation), settings => ReadSettings(invocation, settings));
        await using var engine = new EngineLease(config.Settings);
        using OutputFolder? output = OpenFolder(invocation, ResultNames, config.Inputs);
        using var inputs = new FusionInputs(config, invocation.Cancellation);
        Logs.Warn(invocation, inputs.Warnings);
        var results = new FusionResults(config, inputs, output, TableScreen(invocation));
        await using var fusion = new SeriesFusion(await engine.GetAsync(), inputs.Plan);
        await Progress.WhileCountingAsync(invocation, "snapshots", inputs.Times.Length, async onDone =>
        {
            foreach (HourInput hour in inputs.Read())
            {
                results.Add(await fusion.FuseAsync(hour, invocation.Cancellation));
                onDone();
            }

            return results;
        });

        results.Close(invocation.Log);
        var whole = new FusionSummary(results);
        Finish(
            invocation,
            output,
            whole.Json(Name, Setting.Describe(config.Settings, Settings)),
            whole.Text(),
            null,
            summary => FusionReport.Of(results, summary)
        );
        return ExitStatus.Of(results.Totals.FailedHours == 0, results.Totals.IsComplete);
    }
}
