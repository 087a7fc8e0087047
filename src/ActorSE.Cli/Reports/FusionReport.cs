using System.Text.Json.Nodes;
using ActorSE.Cli.Output;
using ActorSE.Formats.Fusion;
using ActorSE.Formats.Text;
using ActorSE.Fusion.Series;

namespace ActorSE.Cli.Reports;

/// <summary>report.html for a fusion. However large the grid and long the period, the page stays small.</summary>
internal sealed class FusionReport(FusionResults results)
{
    private const int MostCharted = 12;
    private const int MostRows = 40;
    private const int MostPoints = 336;

    private readonly List<DateTimeOffset> times = results.Tracks.Times;
    private readonly ILookup<int, Episode> episodesAt = results.Episodes.ToLookup(episode =>
        episode.Strongest.Channel.Bus
    );

    public static string Of(FusionResults results, JsonObject summary) => new FusionReport(results).Write(summary);

    private string Write(JsonObject summary)
    {
        int[] buses =
        [
            .. results
                .Inputs.Plan.Buses.Select(bus => bus.Number)
                .OrderByDescending(bus =>
                    episodesAt[bus].Select(episode => episode.Strongest.Strength).DefaultIfEmpty().Max()
                )
                .ThenByDescending(bus => results.Energy(bus, Quantity.Solar)),
        ];
        return Page.Of(
            $"Demand and solar on {results.Config.Grid.Name}",
            $"actorse fuse: {results.Period}",
            [
                results.Config.Note is { } note ? Page.Notice("warn", note) : Html.Empty,
                .. results.Troubles.Select(trouble =>
                    Page.Notice(trouble.Status >= HourStatus.BadInput ? "bad" : "warn", trouble.Text)
                ),
                .. results.Inputs.Warnings.Select(warning => Page.Notice("warn", warning)),
                Page.Tiles(
                    ("Buses", $"{buses.Length:N0}"),
                    ("Snapshots", $"{times.Count:N0}"),
                    ("Demand", FusionResults.InWords(results.Energy(Quantity.Demand))),
                    ("Solar", FusionResults.InWords(results.Energy(Quantity.Solar))),
                    ("Alarms", $"{results.Episodes.Count:N0}")
                ),
                Alarms(),
                Overview(),
                Page.Section(
                    "Buses",
                    $"Those with alarms first, then by solar energy. Charts of {(buses.Length > MostCharted ? $"the first {MostCharted}" : "each")} follow; {FusionTable.Buses.Name} has every figure.",
                    Page.Table(
                        [
                            "bus",
                            "demand (MWh)",
                            "solar (MWh)",
                            "peak solar (MW)",
                            "typical deviation of solar (MW)",
                            "snapshots estimated",
                            "alarms",
                        ],
                        buses.Take(MostRows).Select(Row)
                    )
                ),
                .. buses.Take(MostCharted).Select(Bus),
                Page.Settings(summary),
            ]
        );
    }

    private Html Alarms() =>
        results.Episodes.Count == 0
            ? results.WasTested
                ? Page.Notice("good", "The sources agree: no test raised an alarm.")
                : Page.Notice("warn", "No reading is checked by another, so nothing could be tested.")
            : Page.Section(
                "Sources that disagree",
                $"The strongest first; {FusionTable.AlarmsName} has all. A score is in standard deviations. Noise alone should raise at most {results.Config.FalseAlarmsPerDay} alarms a day.",
                Html.Of(
                    $"<div class=\"prose\">{Page.Table(
                ["first", "last", "source", "bus", "score", "finding"],
                results.Episodes.OrderByDescending(episode => episode.Strongest.Strength).Take(MostRows).Select(episode => new[]
                {
                    Clock(episode.First), Clock(episode.Last), Names.Of(episode.Strongest.Channel.Source).Replace('-', '\u00A0'),
                    $"{episode.Strongest.Channel.Bus}", $"{episode.Strongest.Score:0.0}", episode.Strongest.Message,
                }))}</div>"
                )
            );

    private string Clock(DateTimeOffset moment) =>
        $"{results.Config.Calendar.Local(moment):yyyy-MM-dd HH:mm}".Replace(' ', '\u00A0').Replace('-', '\u2011');

    private Html Overview()
    {
        // A long period is thinned, by a step that shares no factor with 24, so that no hour of the day is always missed.
        int step = times.Count <= 4 * MostPoints ? 1 : (6 * (times.Count / (24 * MostPoints))) + 5;
        int[] shown = [.. Enumerable.Range(0, times.Count).Where(hour => hour % step == 0)];
        TimeChart Create(string unit) => new([.. shown.Select(hour => times[hour])], results.Config.Calendar, unit, 0);
        double[] Total(Quantity quantity) =>
            [
                .. shown.Select(hour =>
                    results.Inputs.Plan.Buses.Sum(bus => results.Tracks.Of(bus.Number, quantity)[hour].Fused.Value)
                ),
            ];
        double[] Count(Source source) => [.. shown.Select(hour => (double)results.Readings[hour][(int)source])];
        return Page.Section(
            "All buses together",
            "The sum has a gap where any bus has no estimate. Below it is how many readings each source gave.",
            Create("MW")
                .Line("demand", 0, Total(Quantity.Demand))
                .Line("solar", 1, Total(Quantity.Solar))
                .Draw("Total power", 280),
            Create("readings")
                .Line("grid meters", 3, Count(Source.Grid))
                .Line("smart meters", 1, Count(Source.SmartMeter))
                .Line("forecasts", 2, Count(Source.Forecast), OxyPlot.LineStyle.Dash)
                .Draw("Readings by source", 190)
        );
    }

    private string[] Row(int bus)
    {
        TrackPoint[] solar = [.. results.Tracks.Of(bus, Quantity.Solar).Where(point => point.Fused.IsKnown)];
        int complete = results
            .Tracks.Of(bus, Quantity.Solar)
            .Zip(results.Tracks.Of(bus, Quantity.Demand))
            .Count(pair => pair.First.Fused.IsKnown && pair.Second.Fused.IsKnown);
        string Energy(Quantity quantity) =>
            results.Tracks.Of(bus, quantity).Any(point => point.Fused.IsKnown)
                ? $"{results.Energy(bus, quantity):#,0.00}"
                : "";
        return
        [
            $"{bus}",
            Energy(Quantity.Demand),
            Energy(Quantity.Solar),
            solar.Length == 0 ? "" : $"{solar.Max(point => point.Fused.Value):#,0.000}",
            solar.Length == 0
                ? ""
                : $"{Math.Sqrt(solar.Average(point => point.Fused.Deviation * point.Fused.Deviation)):#,0.000}",
            $"{complete:N0}",
            $"{episodesAt[bus].Count()}",
        ];
    }

    // A long period is cut to the part round the bus's strongest alarm, or else to its end.
    private Html Bus(int bus)
    {
        int centre = episodesAt[bus].MaxBy(episode => episode.Strongest.Strength) is { } worst
            ? times.IndexOf(worst.First)
            : times.Count;
        int first = Math.Clamp(centre - (MostPoints / 2), 0, Math.Max(times.Count - MostPoints, 0));
        Html Draw(Quantity quantity)
        {
            string name = Channel.NameOf(quantity);
            TrackPoint[] points = [.. results.Tracks.Of(bus, quantity).Skip(first).Take(MostPoints)];
            TimeChart chart = new TimeChart(
                times.GetRange(first, points.Length),
                results.Config.Calendar,
                $"{name} (MW)"
            ).Track(points);
            return !Array.Exists(points, point => point.Fused.IsKnown)
                ? Page.Notice("warn", $"There is no estimate of {name} here.")
                : episodesAt[bus]
                    .Where(episode =>
                        episode.Strongest.Channel.Quantity == name || episode.Strongest.Channel.Source == Source.Grid
                    )
                    .Aggregate(chart, (shaded, episode) => shaded.Shade(episode.First, episode.Last))
                    .Draw($"Bus {bus} {name}");
        }

        string caption =
            (MostPoints < times.Count ? $"{MostPoints} of {times.Count:N0} snapshots. " : "")
            + (episodesAt.Contains(bus) ? "Alarms are shaded." : "");
        return Page.Section($"Bus {bus}", caption, Draw(Quantity.Demand), Draw(Quantity.Solar));
    }
}
