using System.Globalization;
using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Fusion.Forecasting;
using ActorSE.Fusion.Series;
using ActorSE.Power;

namespace ActorSE.Formats.Fusion;

/// <summary>
/// The configuration of a fusion: which files hold what, and how to read them. Only the case has been read.
/// </summary>
internal sealed class FusionConfig
{
    public const string SigmaKey = "smart_meter_sd_mw";

    private static readonly string[] OwnKeys =
    [
        "case",
        "measurements",
        "smart_meters",
        SigmaKey,
        "forecasts",
        "history",
        "weather",
        "time_zone",
        "holidays",
        "buses",
        "from",
        "to",
        "false_alarms_per_day",
        "note",
    ];

    private readonly Dictionary<string, YamlValue> keys;

    /// <param name="path">The YAML file.</param>
    /// <param name="adjust">Applies flags, which win over the file.</param>
    public FusionConfig(string path, Func<RunSettings, RunSettings>? adjust = null)
    {
        FilePath = path;
        YamlValue root = YamlValue.Load(path);
        string[] knownKeys = [.. OwnKeys, .. SettingNames.Select(name => Setting.Named(name).Key)];
        keys = root.Keys(knownKeys).Where(entry => !entry.Value.IsEmpty).ToDictionary();

        CasePath = Locate("case") ?? throw root.Error("the key case is missing. Add a line such as \"case: grid.m\".");
        MeasurementPath = Locate("measurements");
        SmartMeterPath = Locate("smart_meters");
        ForecastPath = Locate("forecasts");
        HistoryPath = Locate("history");
        WeatherPath = Locate("weather");
        CheckSources(root);

        RunSettings settings = ReadSettings();
        Settings = adjust?.Invoke(settings) ?? settings;
        Calendar = new LocalCalendar(Value("time_zone", Moments.Zone, TimeZoneInfo.Utc))
        {
            Holidays = List("holidays", Moments.Day).ToHashSet(),
        };
        From = Value<DateTimeOffset?>("from", text => StartOfPeriod(text), null);
        To = Value<DateTimeOffset?>("to", text => EndOfPeriod(text), null);
        if (From > To)
        {
            throw keys["to"].Error("to is before from. Swap them.");
        }

        SmartMeterSigma = Value(SigmaKey, text => SettingValues.Number(text, 0), double.NaN);
        FalseAlarmsPerDay = Value(
            "false_alarms_per_day",
            text => SettingValues.Number(text, 1e-9, 1),
            SeriesPlan.DefaultFalseAlarms
        );
        Note = keys.GetValueOrDefault("note")?.Text.ReplaceLineEndings(" ").Trim();
        Grid = CaseFile.Read(CasePath);
        Buses = [.. List("buses", BusNumber)];
    }

    /// <summary>
    /// The settings that are both keys and flags. The graph is always the tree, since deviations and tests need exact
    /// beliefs.
    /// </summary>
    public static string[] SettingNames { get; } =
    ["method", "engine", "schedule", "areas", "bad-data", "zero-injections", "tolerance", "max-outer", "threads"];

    public string FilePath { get; }

    public string CasePath { get; }

    public string? MeasurementPath { get; }

    public string? SmartMeterPath { get; }

    public string? ForecastPath { get; }

    public string? HistoryPath { get; }

    public string? WeatherPath { get; }

    public Grid Grid { get; }

    public RunSettings Settings { get; }

    public LocalCalendar Calendar { get; }

    public bool HasZone => keys.ContainsKey("time_zone");

    /// <summary>The first moment that may be fused.</summary>
    public DateTimeOffset? From { get; }

    /// <summary>The last.</summary>
    public DateTimeOffset? To { get; }

    /// <summary>In MW, or NaN if the file must give it.</summary>
    public double SmartMeterSigma { get; }

    public double FalseAlarmsPerDay { get; }

    /// <summary>Buses to split besides those that the files name.</summary>
    public int[] Buses { get; }

    /// <summary>The user's own words, shown with the results.</summary>
    public string? Note { get; }

    public IEnumerable<string?> Inputs =>
        [
            FilePath,
            CasePath,
            MeasurementPath,
            SmartMeterPath,
            ForecastPath,
            HistoryPath,
            WeatherPath,
            Settings.AreaFile,
        ];

    public InputException Error(string reason) => new(FilePath, null, reason);

    private void CheckSources(YamlValue root)
    {
        if ((HistoryPath is null) != (WeatherPath is null))
        {
            throw keys[HistoryPath is null ? "weather" : "history"]
                .Error("forecasts are fitted to history and weather together. Give both, or neither.");
        }

        if ((SmartMeterPath ?? ForecastPath ?? HistoryPath) is null)
        {
            throw root.Error(
                "the grid's meters alone cannot tell demand from solar. "
                    + "Add smart_meters, forecasts, or history and weather."
            );
        }
    }

    private RunSettings ReadSettings()
    {
        var settings = new RunSettings();
        foreach (Setting setting in SettingNames.Select(Setting.Named))
        {
            if (keys.TryGetValue(setting.Key, out YamlValue? value))
            {
                settings = value.As(text => setting.Apply(settings, text));
            }
        }

        return settings.AreaFile is null ? settings : settings with { Areas = Locate("areas") };
    }

    private T Value<T>(string key, Func<string, T> parse, T fallback) =>
        keys.TryGetValue(key, out YamlValue? value) ? value.As(parse) : fallback;

    private IEnumerable<T> List<T>(string key, Func<string, T> parse) =>
        (keys.GetValueOrDefault(key)?.Items ?? []).Select(item => item.As(parse));

    /// <summary>The path of the file that a key names, or null if the key is not given.</summary>
    private string? Locate(string key)
    {
        if (!keys.TryGetValue(key, out YamlValue? value))
        {
            return null;
        }

        // A configuration written on Windows should run anywhere.
        string path = Path.Combine(Path.GetDirectoryName(FilePath) ?? "", value.Text.Replace('\\', '/'));
        if (!File.Exists(path))
        {
            throw value.Error($"there is no file {path}. Paths are relative to the configuration.");
        }

        return path;
    }

    // A day alone means the whole of it.
    private DateTimeOffset StartOfPeriod(string text) =>
        Moments.HasClock(text) ? MomentOf(text).Earlier : Calendar.StartOf(Moments.Day(text));

    private DateTimeOffset EndOfPeriod(string text) =>
        Moments.HasClock(text) ? MomentOf(text).Later : Calendar.StartOf(Moments.Day(text).AddDays(1)).AddTicks(-1);

    private Moment MomentOf(string text) => new Moments([text], Calendar.Zone).Of(text);

    private int BusNumber(string text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out int bus) && Grid.IndexOf(bus) >= 0
            ? bus
            : throw new InputException(
                $"{Spelling.Quote(text)} is not a bus of the case. List the case's own numbers, as in [3, 4]."
            );
}
