using System.Text.Json.Nodes;
using ActorSE.CommandLine;
using ActorSE.Estimation;
using ActorSE.Formats;
using ActorSE.Formats.Results;
using ActorSE.Formats.Settings;
using ActorSE.Power;
using ActorSE.Reports.Output;
using ActorSE.Reports.Pages;

namespace ActorSE.Cli.Commands;

internal sealed class AnalyzeCommand : ResultCommand
{
    private readonly Func<Invocation, string> casePath;
    private readonly Func<Invocation, string> meterPath;

    public AnalyzeCommand()
        : base(
            "analyze",
            "Which buses the meters determine, which meters are critical, what to add, the size of each graph, and whether the scalar one converges."
        )
    {
        casePath = Positional("CASE", CaseHelp);
        meterPath = Required("--measurements", "FILE", "The meters. Of a series, the first snapshot is used.");
        AddSettings("model", "graph", "areas", "reference", "zero-injections", "damping", "seed");
        Narrow(
            "graph",
            "tree|area|link|scalar|flow",
            "Every graph is sized, and the radii are those of scalar. area also makes areas where --areas gives none."
        );
    }

    public override string Examples => "actorse analyze cases/awkward.m --measurements cases/awkward.csv --out out";

    private static string[] ResultNames => [Analysis.BusesFile, Analysis.WantedFile, ConvergenceAnalysis.FileName];

    public override Task<int> RunAsync(Invocation invocation)
    {
        RunSettings settings = ReadSettings(invocation);
        Grid grid = CaseFile.Read(casePath(invocation));
        Snapshot first = MeasurementSeries.Open(meterPath(invocation), new GridMeterFormat(grid)).Read().First();
        EstimatorOptions options = settings.For(grid);
        using OutputFolder? output = OpenFolder(
            invocation,
            ResultNames,
            [casePath(invocation), meterPath(invocation), settings.AreaFile]
        );

        var analysis = new Analysis(
            grid,
            first.Error is null ? [.. first.Meters.Cast<Measurement>()] : throw first.Error,
            options,
            invocation.Cancellation
        );
        if (output is not null)
        {
            analysis.WriteBuses(output.Writer(Analysis.BusesFile));
            analysis.Convergence.WriteDeviations(output.Writer(ConvergenceAnalysis.FileName));
            MeasurementCsv.Write(output.Writer(Analysis.WantedFile), grid, analysis.Wanted);
        }

        JsonObject summary = analysis.Summarise(Name);
        summary["settings"] = Setting.Describe(settings, Settings);
        summary["settings"]!["damping"] = analysis.Convergence.Damping.ToString();
        Finish(invocation, output, summary, analysis.Text(), analysis.WriteBuses, _ => AnalysisReport.Of(analysis));
        return Task.FromResult(
            analysis.Statuses.All(status => status == BusStatus.Ok) ? ExitStatus.Done : ExitStatus.Incomplete
        );
    }
}
