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
    private readonly Func<Invocation, string?> meterPath;
    private readonly Func<Invocation, bool> placesPmus;

    public AnalyzeCommand()
        : base(
            "analyze",
            "Which buses the meters determine, which meters are critical, what to add, where to place PMUs, "
                + "the size of each graph, and whether the scalar one converges."
        )
    {
        casePath = Positional("CASE", CaseHelp);
        meterPath = Flag("--measurements", "FILE", "The meters. Of a series, the first snapshot is used.");
        placesPmus = Switch(
            "--place-pmus",
            "Find the fewest PMUs that make every bus observable, beside any --measurements."
        );
        AddSettings("model", "graph", "areas", "reference", "zero-injections", "damping", "seed");
        Narrow(
            "graph",
            "tree|area|link|scalar|flow",
            "Every graph is sized, and the radii are those of scalar. area also makes areas where --areas gives none."
        );
    }

    public override string Examples => "actorse analyze cases/awkward.m --measurements cases/awkward.csv --out out";

    private static string[] ResultNames =>
        [Analysis.BusesFile, Analysis.WantedFile, ConvergenceAnalysis.FileName, PmuAdvice.FileName];

    public override Task<int> RunAsync(Invocation invocation)
    {
        string? path = meterPath(invocation);
        if (path is null && !placesPmus(invocation))
        {
            throw new InputException("there are no meters to analyze. Give --measurements FILE, or --place-pmus.");
        }

        RunSettings settings = ReadSettings(invocation);
        Grid grid = CaseFile.Read(casePath(invocation));
        Measurement[] meters = path is null ? [] : FirstSnapshot(path, grid);
        EstimatorOptions options = settings.For(grid);
        using OutputFolder? output = OpenFolder(
            invocation,
            ResultNames,
            [casePath(invocation), path, settings.AreaFile]
        );

        JsonObject summary = Summary.Begin(Name);
        summary["settings"] = Setting.Describe(settings, Settings);
        PmuAdvice? pmus = null;
        if (placesPmus(invocation))
        {
            pmus = new PmuAdvice(PmuPlacement.Find(grid, meters, options, invocation.Cancellation));
            pmus.Extend(summary);
            if (output is not null)
            {
                pmus.WriteMeters(output.Writer(PmuAdvice.FileName));
            }

            if (path is null)
            {
                Areas areas = options.Areas ?? Areas.Single(grid);
                Finish(invocation, output, summary, pmus.Text(), pmus.WriteMeters, _ => AnalysisReport.Of(pmus, areas));
                return Task.FromResult(ExitStatus.Done);
            }
        }

        var analysis = new Analysis(grid, meters, options, invocation.Cancellation);
        return Task.FromResult(PublishAnalysis(invocation, output, summary, analysis, pmus));
    }

    private static Measurement[] FirstSnapshot(string path, Grid grid)
    {
        Snapshot first = MeasurementSeries.Open(path, new GridMeterFormat(grid)).Read().First();
        return first.Error is null ? [.. first.Meters.Cast<Measurement>()] : throw first.Error;
    }

    private int PublishAnalysis(
        Invocation invocation,
        OutputFolder? output,
        JsonObject summary,
        Analysis analysis,
        PmuAdvice? pmus
    )
    {
        if (output is not null)
        {
            analysis.WriteBuses(output.Writer(Analysis.BusesFile));
            analysis.Convergence.WriteDeviations(output.Writer(ConvergenceAnalysis.FileName));
            MeasurementCsv.Write(output.Writer(Analysis.WantedFile), analysis.Grid, analysis.Wanted);
        }

        analysis.Extend(summary);
        summary["settings"]!["damping"] = analysis.Convergence.Damping.ToString();
        string text = pmus is null ? analysis.Text() : $"{analysis.Text()}\n{pmus.Text()}";
        Action<TextWriter> printTable = pmus is null ? analysis.WriteBuses : pmus.WriteMeters;
        Finish(invocation, output, summary, text, printTable, _ => AnalysisReport.Of(analysis, pmus));

        // A placement closes every gap, so the gaps of today's meters are no fault of that run.
        bool isComplete = pmus is not null || analysis.Statuses.All(status => status == BusStatus.Ok);
        return isComplete ? ExitStatus.Done : ExitStatus.Incomplete;
    }
}
