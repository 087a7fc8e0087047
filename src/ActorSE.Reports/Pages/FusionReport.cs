using System.Text.Json.Nodes;
using ActorSE.Fusion.Series;
using ActorSE.Reports.Output;

namespace ActorSE.Reports.Pages;

/// <summary>report.html for a fusion. However large the grid and long the period, the page stays small.</summary>
internal sealed class FusionReport(FusionResults results)
{
    private const int MostCharted = 12;
    private const int MostRows = 40;
    private const int MostPoints = 336;

    private const char NoBreakSpace = '\u00A0';
    private const char NoBreakHyphen = '\u2011';

    private readonly List<DateTimeOffset> times = results.Tracks.Times;
    private readonly ILookup<int, Episode> episodesAt = results.Episodes.ToLookup(episode =>
        episode.Strongest.Channel.Bus
    );

    public static string Of(FusionResults results, JsonObject summary) => new FusionReport(results).Write(summary);

    private string Write(JsonObject summary)
    {
        int[] buses = BusesByInterest();
        return Page.Of(
            $"Demand and solar on {results.Config.Grid.Name}",
            $"actorse fuse: {results.Period}",
            [
                .. Notices(),
                Page.Tiles(
                    ("Buses", $"{buses.Length:N0}"),
                    ("Snapshots", $"{times.Count:N0}"),
                    ("Demand", FusionSummary.InWords(results.Energy(Quantity.Demand))),
                    ("Solar", FusionSummary.InWords(results.Energy(Quantity.Solar))),
                    ("Alarms", $"{results.Episodes.Count:N0}")
                ),
                Alarms(),
                Overview(),
                BusTable(buses),
                .. buses.Take(MostCharted).Select(BusSection),
                Page.Settings(summary["settings"]!.AsObject()),
            ]
        );
    }

    private int[] BusesByInterest()
    {
        double AlarmStrength(int bus) => StrongestEpisodeAt(bus)?.Strongest.Strength ?? 0;
        IEnumerable<int> buses = results.Inputs.Plan.Buses.Select(bus => bus.Number);
        return [.. buses.OrderByDescending(AlarmStrength).ThenByDescending(bus => results.Energy(bus, Quantity.Solar))];
    }

    private Episode? StrongestEpisodeAt(int bus) => episodesAt[bus].MaxBy(episode => episode.Strongest.Strength);

    private IEnumerable<Html> Notices()
    {
        if (results.Config.Note is { } note)
        {
            yield return Page.Notice("warn", note);
        }

        foreach (var trouble in results.Troubles)
        {
            yield return Page.Notice(trouble.Status >= HourStatus.BadInput ? "bad" : "warn", trouble.Text);
        }

        foreach (string warning in results.Inputs.Warnings)
        {
            yield return Page.Notice("warn", warning);
        }
    }

    private Html Alarms()
    {
        if (results.Episodes.Count == 0)
        {
            return results.WasTested
                ? Page.Notice("good", "The sources agree: no test raised an alarm.")
                : Page.Notice("warn", "No reading is checked by another, so nothing could be tested.");
        }

        var strongest = results.StrongestEpisodes.Take(MostRows);
        Html table = Page.Table(["first", "last", "source", "bus", "score", "finding"], strongest.Select(AlarmRow));
        return Page.Section(
            "Sources that disagree",
            "The strongest first; alarms.csv has all. A score is in standard deviations. "
                + $"Noise alone should raise at most {results.Config.FalseAlarmsPerDay} alarms a day.",
            Html.Of($"<div class=\"prose\">{table}</div>")
        );
    }

    private string[] AlarmRow(Episode episode)
    {
        Alarm alarm = episode.Strongest;
        string source = Names.Of(alarm.Channel.Source).Replace('-', NoBreakSpace);
        return
        [
            Clock(episode.First),
            Clock(episode.Last),
            source,
            $"{alarm.Channel.Bus}",
            $"{alarm.Score:0.0}",
            alarm.Message,
        ];
    }

    private string Clock(DateTimeOffset moment)
    {
        string text = $"{results.Config.Calendar.Local(moment):yyyy-MM-dd HH:mm}";
        return text.Replace(' ', NoBreakSpace).Replace('-', NoBreakHyphen);
    }

    private Html Overview()
    {
        // A long period is thinned. The step shares no factor with 24, so that no hour of the day is always missed.
        int step = times.Count <= 4 * MostPoints ? 1 : (6 * (times.Count / (24 * MostPoints))) + 5;
        int[] shown = [.. Enumerable.Range(0, times.Count).Where(hour => hour % step == 0)];
        TimeChart Create(string unit) => new([.. shown.Select(hour => times[hour])], results.Config.Calendar, unit, 0);
        double TotalAt(int hour, Quantity quantity) =>
            results.Inputs.Plan.Buses.Sum(bus => results.Tracks.Of(bus.Number, quantity)[hour].Fused.Value);
        double[] Total(Quantity quantity) => [.. shown.Select(hour => TotalAt(hour, quantity))];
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

    private Html BusTable(int[] buses)
    {
        string[] headings =
        [
            "bus",
            "demand (MWh)",
            "solar (MWh)",
            "peak solar (MW)",
            "typical deviation of solar (MW)",
            "snapshots estimated",
            "alarms",
        ];
        string charted = buses.Length > MostCharted ? $"the first {MostCharted}" : "each";
        return Page.Section(
            "Buses",
            "Those with alarms first, then by solar energy. "
                + $"Charts of {charted} follow; buses.csv has every figure.",
            Page.Table(headings, buses.Take(MostRows).Select(BusRow))
        );
    }

    private string[] BusRow(int bus)
    {
        var demand = results.Tracks.Of(bus, Quantity.Demand).Select(point => point.Fused);
        var solar = results.Tracks.Of(bus, Quantity.Solar).Select(point => point.Fused);
        int complete = demand.Zip(solar).Count(pair => pair.First.IsKnown && pair.Second.IsKnown);

        string peakSolar = "";
        string solarDeviation = "";
        var knownSolar = solar.Where(estimate => estimate.IsKnown).ToArray();
        if (knownSolar.Length > 0)
        {
            double meanVariance = knownSolar.Average(estimate => estimate.Deviation * estimate.Deviation);
            peakSolar = $"{knownSolar.Max(estimate => estimate.Value):#,0.000}";
            solarDeviation = $"{Math.Sqrt(meanVariance):#,0.000}";
        }

        string Energy(Quantity quantity) =>
            results.Tracks.Of(bus, quantity).Any(point => point.Fused.IsKnown)
                ? $"{results.Energy(bus, quantity):#,0.00}"
                : "";
        return
        [
            $"{bus}",
            Energy(Quantity.Demand),
            Energy(Quantity.Solar),
            peakSolar,
            solarDeviation,
            $"{complete:N0}",
            $"{episodesAt[bus].Count()}",
        ];
    }

    private Html BusSection(int bus)
    {
        // A long period is cut to the part round the bus's strongest alarm, or else to its end.
        int centre = StrongestEpisodeAt(bus) is { } strongest ? times.IndexOf(strongest.First) : times.Count;
        int first = Math.Clamp(centre - (MostPoints / 2), 0, Math.Max(times.Count - MostPoints, 0));

        string cut = MostPoints < times.Count ? $"{MostPoints} of {times.Count:N0} snapshots. " : "";
        string shading = episodesAt.Contains(bus) ? "Alarms are shaded." : "";
        return Page.Section(
            $"Bus {bus}",
            cut + shading,
            BusChart(bus, Quantity.Demand, first),
            BusChart(bus, Quantity.Solar, first)
        );
    }

    private Html BusChart(int bus, Quantity quantity, int first)
    {
        string name = Channel.NameOf(quantity);
        TrackPoint[] points = [.. results.Tracks.Of(bus, quantity).Skip(first).Take(MostPoints)];
        if (!Array.Exists(points, point => point.Fused.IsKnown))
        {
            return Page.Notice("warn", $"There is no estimate of {name} here.");
        }

        var chart = new TimeChart(times.GetRange(first, points.Length), results.Config.Calendar, $"{name} (MW)");
        chart.Track(points);
        foreach (Episode episode in episodesAt[bus])
        {
            Channel channel = episode.Strongest.Channel;
            if (channel.Quantity == name || channel.Source == Source.Grid)
            {
                chart.Shade(episode.First, episode.Last);
            }
        }

        return chart.Draw($"Bus {bus} {name}");
    }
}
