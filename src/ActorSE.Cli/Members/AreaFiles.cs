using ActorSE.Formats;
using ActorSE.Formats.Text;
using ActorSE.Power;

namespace ActorSE.Cli.Members;

/// <summary>Measurement files that each hold the meters of one area.</summary>
internal static class AreaFiles
{
    public const string AreasName = "areas.csv";

    public static string NameOf(int area) => $"area-{area}.csv";

    /// <summary>Writes each area's rows of each snapshot. An area with none gets a blank row, so that all files have the same times.</summary>
    public static void Split(
        IEnumerable<Snapshot> snapshots,
        Areas areas,
        Func<string, TextWriter> open,
        CancellationToken cancellation
    )
    {
        Dictionary<int, CsvOutput> files = [];
        foreach ((string? time, IReadOnlyList<Measurement> meters, InputException? error) in snapshots)
        {
            cancellation.ThrowIfCancellationRequested();
            ILookup<int, Measurement> byArea = error is null
                ? meters.ToLookup(meter => areas.Of(meter.Bus))
                : throw error;
            foreach (int area in areas.Numbers)
            {
                if (files.TryAdd(area, new CsvOutput(open(NameOf(area)))))
                {
                    MeasurementCsv.WriteHeader(files[area], withTime: time is not null, withUnit: true);
                }

                MeasurementCsv.WriteRows(files[area], areas.Grid, byArea[area], time, withUnit: true);
                if (time is not null && !byArea.Contains(area))
                {
                    files[area].Text(time).EndRow();
                }
            }
        }

        BusTables.WriteAreas(open(AreasName), areas);
    }

    /// <exception cref="InputException">A meter is of another area.</exception>
    public static void CheckOwnership(IReadOnlyList<Measurement> meters, Areas areas, int area, string source)
    {
        if (meters.FirstOrDefault(meter => areas.Of(meter.Bus) != area) is { } stranger)
        {
            throw new InputException(
                source,
                null,
                $"meter {Spelling.Quote(stranger.Id)} at bus {stranger.Bus} belongs to area {areas.Of(stranger.Bus)}, and this is area {area}. "
                    + "Give each area only its own meters: actorse split makes the files."
            );
        }
    }
}
