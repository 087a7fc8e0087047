using ActorSE.CommandLine;
using ActorSE.Estimation;
using ActorSE.Formats;
using ActorSE.Formats.Results;
using ActorSE.Formats.Settings;
using ActorSE.Reports.Output;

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
            "A CSV file with the columns type, bus, to_bus, value and sigma; with time, a series. "
                + "For pipes: type, node, link, value and sigma."
        );
        AddSettings(Setting.All.Select(setting => setting.Name));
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
        var network = new NetworkFile(casePath(invocation), settings);
        NetworkModel model = network.With(settings);
        var series = MeasurementSeries.Open(meterPath(invocation), model);
        IReadOnlyList<IMeter>? meters = series.Times.Count == 0 ? series.ReadOnlySnapshot() : null;
        using OutputFolder? output = OpenFolder(
            invocation,
            network,
            [.. network.Paths, meterPath(invocation), settings.AreaFile]
        );
        output?.Spare(settings.StartFile);
        Logs.Warn(invocation, series.Warnings);

        var options = new SessionOptions { Engine = await engine.GetAsync() };
        var context = new RunContext(Name, settings, Setting.Describe(settings, Settings.Where(network.Takes)));
        if (meters is null)
        {
            if (settings.Repeat > 1)
            {
                invocation.Log.Warning("--repeat does not apply to a series, and is ignored.");
            }

            SeriesResults results = BeginSeries(invocation, output);
            await EstimateSeriesAsync(invocation, model, options, series, results);
            return Publish(invocation, output, results.Present(context));
        }

        INetworkEstimate estimate = await Progress.WhileSolvingAsync(invocation, onProgress =>
            RepeatAsync(invocation, model, options with { OnProgress = onProgress }, meters, settings.Repeat)
        );
        engine.Release();
        return Publish(invocation, output, Presentation.Of(estimate, context));
    }

    private static async Task EstimateSeriesAsync(
        Invocation invocation,
        NetworkModel model,
        SessionOptions options,
        MeasurementSeries series,
        SeriesResults results
    )
    {
        await using EstimationSession<INetworkEstimate> session = model.StartSession(options);
        await Progress.WhileCountingAsync(invocation, "snapshots", series.Times.Count, async onDone =>
        {
            foreach (Snapshot snapshot in series.Read())
            {
                await EstimateSnapshotAsync(session, snapshot, results, invocation.Cancellation);
                onDone();
            }

            return results;
        });
    }

    private static async Task EstimateSnapshotAsync(
        EstimationSession<INetworkEstimate> session,
        Snapshot snapshot,
        SeriesResults results,
        CancellationToken cancellation
    )
    {
        if (snapshot.Error is { } error)
        {
            session.Skip(snapshot.Meters);
            results.Refuse(snapshot.Time!, error);
            return;
        }

        try
        {
            results.Add(snapshot.Time!, await session.EstimateAsync(snapshot.Meters, cancellation));
        }
        catch (InputException unusable)
        {
            results.Refuse(snapshot.Time!, unusable);
        }
    }

    // Returns the last result, with the median time of all.
    private async Task<INetworkEstimate> RepeatAsync(
        Invocation invocation,
        NetworkModel model,
        SessionOptions options,
        IReadOnlyList<IMeter> meters,
        int repeats
    )
    {
        List<TimeSpan> times = [];
        INetworkEstimate last;
        do
        {
            // Only the last run needs its deviations and its trace.
            bool isLast = times.Count == repeats - 1;
            await using EstimationSession<INetworkEstimate> session = model.StartSession(
                options with
                {
                    WantsDeviations = isLast,
                    TracesError = isLast && WantsReport(invocation),
                }
            );
            last = await session.EstimateAsync(meters, invocation.Cancellation);
            times.Add(last.Run.SolveTime);
        } while (times.Count < repeats);

        times.Sort();
        TimeSpan median = (times[(times.Count - 1) / 2] + times[times.Count / 2]) / 2;
        return last.With(last.Run with { SolveTime = median });
    }
}
