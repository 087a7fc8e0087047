using ActorSE.Estimation;
using ActorSE.Formats;
using ActorSE.Formats.Text;

namespace ActorSE.Service.Members;

/// <summary>Measurement files that each hold the meters of one area.</summary>
internal static class AreaFiles
{
    public const string AreasName = "areas.csv";

    public static string NameOf(int area) => $"area-{area}.csv";

    /// <summary>Writes each area's rows of each snapshot, and the area of each site.</summary>
    /// <exception cref="InputException">A snapshot has a bad row.</exception>
    public static void Split(
        IEnumerable<Snapshot> snapshots,
        NetworkModel model,
        Func<string, TextWriter> open,
        CancellationToken cancellation
    )
    {
        var format = MeterFormat.Of(model);
        Dictionary<int, CsvOutput> files = [];
        foreach ((string? time, IReadOnlyList<IMeter> meters, InputException? error) in snapshots)
        {
            cancellation.ThrowIfCancellationRequested();
            ILookup<int, IMeter> byArea = error is null ? meters.ToLookup(model.AreaOf) : throw error;
            foreach (int area in model.AreaNumbers)
            {
                if (files.TryAdd(area, new CsvOutput(open(NameOf(area)))))
                {
                    format.WriteHeader(files[area], withTime: time is not null, withUnit: true);
                }

                format.WriteRows(files[area], byArea[area], time, withUnit: true);

                // An area with no rows gets a blank one, so that all files have the same times.
                if (time is not null && !byArea.Contains(area))
                {
                    files[area].Text(time).EndRow();
                }
            }
        }

        WriteAreas(new CsvOutput(open(AreasName)), model);
    }

    private static void WriteAreas(CsvOutput csv, NetworkModel model)
    {
        ElementNames names = model.Names;
        csv.Header(names.SiteNoun, "area").EndRow();
        for (int site = 0; site < model.Division.AreaOf.Length; site++)
        {
            csv.Text(names.OfSite(site)).Integer(model.Division.NumberOf(site)).EndRow();
        }
    }
}
