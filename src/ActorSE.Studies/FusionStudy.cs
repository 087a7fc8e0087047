using ActorSE.CommandLine;
using ActorSE.Formats.Fusion;
using ActorSE.Formats.Settings;
using ActorSE.Fusion;
using ActorSE.Fusion.Forecasting;
using ActorSE.Fusion.Series;
using ActorSE.Fusion.Synthesis;
using ActorSE.Inference;
using ActorSE.Power;

namespace ActorSE.Studies;

/// <summary>Fusion against raw data, with four buses dark, and with solar that the smart meters miss.</summary>
internal sealed class FusionStudy : Study
{
    private readonly Func<Invocation, string?> casePath;
    private readonly Func<Invocation, string> dataPath;
    private readonly Func<Invocation, DateOnly> firstDay;
    private readonly Func<Invocation, TimeZoneInfo?> zone;
    private readonly Func<Invocation, int> drawCount;

    public FusionStudy()
        : base(
            "fusion",
            "Fuse grid meters, smart meters and forecasts for a week: clean, with dark buses, and with hidden solar."
        )
    {
        casePath = Flag("--case", "FILE", "The IEEE 14-bus case. By default, the bundled one.");
        dataPath = Required(
            "--data",
            "FILE",
            "Hourly utc_timestamp, load_mw, solar_mw, temperature_c, direct_radiation_w_m2 and diffuse_radiation_w_m2."
        );
        firstDay = Flag(
            "--from",
            "DAY",
            "The first day of the week (2015-08-02). Forecasts are fitted to all before it.",
            Moments.Day,
            new DateOnly(2015, 8, 2)
        );
        zone = Flag<TimeZoneInfo?>(
            "--time-zone",
            "ZONE",
            "The clock that demand follows (Europe/Berlin).",
            Moments.Zone,
            null
        );
        drawCount = Flag(
            "--trials",
            "N",
            "How many draws of the meters' noise (20).",
            text => SettingValues.Integer(text, 1, 1000),
            20
        );
        AddSettings("engine", "seed", "threads");
    }

    public override string Examples => "actorse study fusion --data germany-hourly.csv --out out";

    protected override string Source => Papers.Fusion;

    protected override string[] ResultNames => [FusionStudyResults.HoursName, FusionStudyResults.DrawsName];

    protected override IEnumerable<string?> Inputs(Invocation invocation) =>
        [casePath(invocation), dataPath(invocation)];

    protected override async Task<StudyResult> ConductAsync(Invocation invocation, RunSettings settings)
    {
        CancellationToken cancellation = invocation.Cancellation;
        int count = drawCount(invocation);
        int seed = settings.Options.Seed;
        await using var lease = new EngineLease(settings);
        Grid grid = ReadCase(casePath(invocation));
        var calendar = new LocalCalendar(zone(invocation) ?? Moments.Zone("Europe/Berlin"));
        (TimeSeries demand, TimeSeries solar, Weather weather) = WeatherCsv.ReadProfiles(
            dataPath(invocation),
            calendar
        );
        var week = new SimulatedWeek(grid, demand, solar, weather, firstDay(invocation), cancellation);
        var plan = new SeriesPlan(grid, week.Buses);

        // The first draw runs on the engine asked for. The others only add to the counts, and are quicker inline.
        FusionDraw first = await FusionDraw.RunAsync(week, plan, await lease.GetAsync(), seed, cancellation);
        FusionDraw RunInline(int drawSeed) =>
            FusionDraw.RunAsync(week, plan, InlineEngine.Instance, drawSeed, cancellation).GetAwaiter().GetResult();
        int[] otherSeeds = [.. Enumerable.Range(1, count - 1).Select(draw => unchecked(seed + draw))];
        FusionDraw[] draws = [first, .. await RunAllAsync(invocation, settings, otherSeeds, RunInline)];

        FusedWeek centralised = await FuseCentrallyAsync(week, plan, seed, cancellation);
        var results = new FusionStudyResults(week, draws, centralised, grid.BaseMva);
        return new StudyResult
        {
            Subject =
                $"{grid.Name}, {SimulatedWeek.Hours} hours from {Moments.Write(week.Times[0], calendar.Zone)}, "
                + $"{Plural.Count(count, "draw")} of the noise",
            Claims = results.Claims(),
            Figures = results.Figures(),
            Tables = [results.HourTable(calendar), results.DrawTable()],
            Sections = new FusionStudyCharts(week, draws, calendar).Sections(),
            Notes =
            [
                $"The forecasts are fitted to the data from {calendar.DayOf(demand.Times[0]):yyyy-MM-dd} "
                    + "up to the week, with load_mw as demand. "
                    + "The paper fits from January 2014, adds solar to load, and uses the weather of Berlin.",
                "The meters are simulated. "
                    + "Every draw has new noise, but the same profiles and so the same forecast errors.",
            ],
        };
    }

    private static Task<FusedWeek> FuseCentrallyAsync(
        SimulatedWeek week,
        SeriesPlan plan,
        int seed,
        CancellationToken cancellation
    )
    {
        SeriesPlan central = plan with { Options = new FusionOptions { Method = Method.Wls } };
        return FusedWeek.RunAsync(
            week,
            central,
            InlineEngine.Instance,
            Incident.None,
            seed,
            tests: false,
            cancellation
        );
    }
}
