using System.Text.Json.Nodes;
using ActorSE.Cli.Output;
using ActorSE.Cli.Reports;
using ActorSE.Formats;
using ActorSE.Formats.Pipes;
using ActorSE.Formats.Results;
using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Pipes;
using ActorSE.Power;
using ActorSE.Power.Estimation;

namespace ActorSE.Cli.Commands;

internal sealed class EstimateCommand : ResultCommand
{
    private readonly Func<Invocation, string> casePath;
    private readonly Func<Invocation, string> meterPath;

    public EstimateCommand()
        : base("estimate", "Estimate the voltage at every bus, or the pressure at every node, from meter readings.")
    {
        casePath = Positional("CASE", NetworkHelp);
        meterPath = Required(
            "--measurements",
            "FILE",
            "A CSV file with the columns type, bus, to_bus, value and sigma; with time, a series. For pipes: type, node, link, value and sigma."
        );
        AddSettings(Setting.OfAnyNetwork.Select(setting => setting.Name));
    }

    public override string Examples =>
        """
            actorse estimate cases/ieee14.m --measurements cases/ieee14.csv --out out
            actorse estimate cases/ieee14.m --measurements cases/ieee14.csv --graph scalar --inner exponential
            actorse estimate cases/three-area.m --measurements cases/three-area.csv --areas case --bad-data --format csv
            actorse estimate cases/water.inp --measurements cases/water-leak.csv --bad-data
            """;

    public override async Task<int> RunAsync(Invocation invocation)
    {
        RunSettings settings = ReadSettings(invocation);
        Logs.Warn(invocation, settings.Idle());
        await using var engine = new EngineLease(settings);
        TextFile file = TextFile.Open(casePath(invocation));
        if (PipeFile.Holds(file))
        {
            return await RunPipesAsync(invocation, settings, engine, PipeFile.Read(file, settings.Gas));
        }

        Grid grid = CaseFile.Read(file);
        var series = MeasurementSeries.Open(meterPath(invocation), grid);
        IReadOnlyList<Measurement>? meters = series.Times.Count == 0 ? series.Single() : null;
        EstimatorOptions options = settings.For(grid);
        using OutputFolder? output = OpenFolder(
            invocation,
            casePath(invocation),
            meterPath(invocation),
            settings.AreaFile
        );

        output?.Spare(settings.StartFile);
        Logs.Warn(invocation, series.Warnings);
        var pipeline = new Pipeline(await engine.GetAsync());
        if (meters is null)
        {
            Logs.Warn(invocation, settings.Repeat > 1 ? ["--repeat does not apply to a series, and is ignored."] : []);
            await using var session = new EstimationSession(pipeline, grid, options);
            return await RunSeriesAsync(invocation, settings, session, series, output);
        }

        (Estimate estimate, TimeSpan time) = await RepeatAsync(
            invocation,
            pipeline,
            settings.Repeat,
            once => once.EstimateAsync(grid, meters, options, invocation.Cancellation),
            last => last.Run
        );
        engine.Release();
        return Publish(
            invocation,
            output,
            Presentation.Of(Name, estimate with { SolveTime = time }, settings, Setting.Describe(settings))
        );
    }

    // Returns the last result, and the median time.
    private Task<(T Last, TimeSpan Time)> RepeatAsync<T>(
        Invocation invocation,
        Pipeline pipeline,
        int repeats,
        Func<Pipeline, Task<T>> estimate,
        Func<T, RunFigures> figures
    ) => Progress.WhileSolvingAsync(invocation, async onProgress =>
        {
            List<TimeSpan> times = [];
            T last;
            do
            {
                // Only the last run needs its deviations and its trace.
                bool isLast = times.Count == repeats - 1;
                last = await estimate(
                    pipeline with
                    {
                        OnProgress = onProgress,
                        WantsDeviations = isLast,
                        TracesValues = isLast && WantsReport(invocation),
                    }
                );
                times.Add(figures(last).SolveTime);
            } while (times.Count < repeats && figures(last).Converged);

            times.Sort();
            return (last, (times[(times.Count - 1) / 2] + times[times.Count / 2]) / 2);
        });

    private async Task<int> RunPipesAsync(
        Invocation invocation,
        RunSettings settings,
        EngineLease engine,
        PipeNetwork network
    )
    {
        PipeMeter[] meters = PipeMeterCsv.Read(meterPath(invocation), network, warning =>
            Logs.Warn(invocation, [warning])
        );
        PipeOptions options = settings.For(network);
        using OutputFolder? output = OpenFolderFor(
            PipeResults.FileNames,
            invocation,
            casePath(invocation),
            meterPath(invocation),
            settings.AreaFile
        );
        (PipeState state, TimeSpan time) = await RepeatAsync(
            invocation,
            new Pipeline(await engine.GetAsync()),
            settings.Repeat,
            once => PipeEstimator.EstimateAsync(once, network, meters, options, invocation.Cancellation),
            last => last.Run
        );
        engine.Release();
        return Publish(
            invocation,
            output,
            Presentation.Of(
                Name,
                state with
                {
                    Run = state.Run with { SolveTime = time },
                },
                settings,
                Setting.Describe(settings, Settings, ofPipes: true)
            )
        );
    }

    private async Task<int> RunSeriesAsync(
        Invocation invocation,
        RunSettings settings,
        EstimationSession session,
        MeasurementSeries series,
        OutputFolder? output
    )
    {
        var results = new SeriesResults(
            output,
            Format(invocation) == OutputFormat.Csv ? invocation.Terminal.Out : null
        );
        InputException? firstError = await Progress.WhileCountingAsync(
            invocation,
            "snapshots",
            series.Times.Count,
            async onDone =>
            {
                InputException? first = null;
                IReadOnlyList<string> said = [];
                foreach ((string? time, IReadOnlyList<Measurement> meters, InputException? error) in series.Read())
                {
                    if (error is not null)
                    {
                        invocation.Log.Error("Snapshot {Time:l} is left out. {Message:l}", time, error.Message);
                        results.Refuse(time!, error);
                        first ??= error;
                    }
                    else
                    {
                        // What was said of the last snapshot is not said again.
                        Estimate estimate = await session.EstimateAsync(meters, invocation.Cancellation);
                        Logs.Report(
                            invocation,
                            estimate.Run with
                            {
                                Warnings = [.. estimate.Warnings.Except(said)],
                            },
                            $"Snapshot {time}: "
                        );
                        said = estimate.Warnings;
                        results.Add(time!, estimate);
                    }

                    onDone();
                }

                return first;
            }
        );
        (string shownTime, Estimate shown) = results.Shown ?? throw firstError!;
        JsonObject summary = results.Extend(Summary.Of(Name, shown, Setting.Describe(settings)));
        Estimate titled = shown with
        {
            Warnings =
            [
                $"This page shows snapshot {shownTime}, one of {results.Count:N0}. {SeriesResults.FileName} lists them all.",
                .. results.Remarks,
                .. shown.Warnings,
            ],
        };
        Finish(invocation, output, summary, results.Text() + SummaryText.Of(shown, settings), null, whole =>
            EstimateReport.Of(titled, whole)
        );
        return results.ExitStatus;
    }
}
