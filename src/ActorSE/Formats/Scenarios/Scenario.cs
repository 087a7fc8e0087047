using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Power;

namespace ActorSE.Formats.Scenarios;

/// <summary>A scenario file, with the files that it names read.</summary>
public sealed class Scenario
{
    private static readonly string[] OwnKeys =
    [
        "case",
        "measurements",
        "plan",
        "interval_ms",
        "compare",
        .. FaultReader.Keys,
    ];

    private readonly YamlValue root;
    private readonly Dictionary<string, YamlValue> keys;
    private readonly List<string> warnings = [];

    /// <param name="path">The YAML file.</param>
    /// <param name="adjust">Applies flags, which win over the file.</param>
    /// <param name="cancellation">Stops the steady state of simulated meters.</param>
    internal Scenario(string path, Func<RunSettings, RunSettings>? adjust, CancellationToken cancellation)
    {
        Path = path;
        root = YamlValue.Load(path);
        keys = root.Keys([.. OwnKeys, .. Setting.All.Select(setting => setting.Key)]);
        RunSettings written = ReadSettings();
        Settings = adjust?.Invoke(written) ?? written;
        if (Settings.Options.Method == Method.Wls)
        {
            throw keys.GetValueOrDefault("method", root)
                .Error(
                    "the method wls is centralised and sends no messages. "
                        + "Leave method out, or use the estimate command."
                );
        }

        CasePath = Locate(
            keys.GetValueOrDefault("case")
                ?? throw root.Error("the key case is missing. Add a line such as \"case: grid.m\".")
        );
        MeterPath = keys.GetValueOrDefault("measurements") is { IsEmpty: false } named ? Locate(named) : null;
        Network = root.Blame(() => new NetworkFile(CasePath, Settings));
        NetworkModel model = keys.GetValueOrDefault("areas", root).Blame(() => Network.With(Settings));
        Experiment perfect = root.Blame(() => new Experiment(model, ReadSeries(model, cancellation)));
        Experiment = perfect with
        {
            Faults = new FaultReader(model.Names, model.Division).Read(keys),
            IntervalMs = keys.GetValueOrDefault("interval_ms")?.As(FaultReader.Milliseconds) ?? perfect.IntervalMs,
        };
        Sweep = Sweep.Read(keys.GetValueOrDefault("compare"));
        WarnOfIdleKeys();
    }

    /// <summary>The file's name, without its folder and extension.</summary>
    public string Name => System.IO.Path.GetFileNameWithoutExtension(Path);

    /// <summary>What it asks for, ready for the simulator.</summary>
    public Experiment Experiment { get; }

    /// <summary>What its files hold that was not read, or has no effect.</summary>
    public IReadOnlyList<string> Warnings => [.. WarningsFor(Experiment)];

    internal string Path { get; }

    internal RunSettings Settings { get; }

    internal NetworkFile Network { get; }

    internal Sweep Sweep { get; }

    internal string CasePath { get; }

    /// <summary>Null if the meters are simulated.</summary>
    internal string? MeterPath { get; }

    internal IEnumerable<string?> Inputs => [Path, .. Network.Paths, MeterPath, Settings.AreaFile];

    /// <summary>Reads a scenario and the files that it names.</summary>
    /// <exception cref="InputException">One of them cannot be read, or they do not fit together.</exception>
    public static Scenario Read(string path, CancellationToken cancellation = default) => new(path, null, cancellation);

    /// <summary>The warnings of its files, and one for each setting that has no effect on some runs of it.</summary>
    internal IEnumerable<string> WarningsFor(params IEnumerable<Experiment> runs)
    {
        const string OneArea =
            "The network has one area, so faults between areas have no effect. "
            + "Divide it, with a line such as \"areas: 3\".";
        bool hasIdleFaults = Experiment.AreaCount == 1 && runs.Any(run => run.Faults.BetweenAreas != LinkFaults.None);
        return hasIdleFaults ? warnings.Append(OneArea) : warnings;
    }

    private RunSettings ReadSettings()
    {
        var settings = new RunSettings { Areas = "case" };
        foreach (
            Setting setting in Setting.All.Where(setting => keys.GetValueOrDefault(setting.Key) is { IsEmpty: false })
        )
        {
            YamlValue value = keys[setting.Key];
            IEnumerable<string> texts = setting switch
            {
                { IsRepeatable: true } => value.Pairs,
                { Name: "damping" } => [string.Join(',', value.Items.Select(item => item.Text))],
                _ => [value.Text],
            };
            settings = value.Blame(() => texts.Aggregate(settings, setting.Apply));
        }

        return settings with
        {
            Areas = settings.AreaFile is null ? settings.Areas : Locate(keys["areas"]),
            StartFile = settings.StartFile is null ? null : Locate(keys["start"]),
            Gas = settings.Gas with
            {
                Nomination = settings.Gas.Nomination is null ? null : Locate(keys["nomination"]),
            },
        };
    }

    private string Locate(YamlValue value)
    {
        // A scenario written on Windows should run anywhere.
        string found = System.IO.Path.Combine(
            System.IO.Path.GetDirectoryName(Path) ?? "",
            value.Text.Replace('\\', '/')
        );
        return File.Exists(found)
            ? found
            : throw value.Error($"there is no file {found}. Paths are relative to the scenario.");
    }

    private Snapshot[] ReadSeries(NetworkModel model, CancellationToken cancellation)
    {
        MeterPlan plan = keys.GetValueOrDefault("plan")?.As(Names.Parse<MeterPlan>) ?? MeterPlan.Full;
        if (MeterPath is null)
        {
            return [new Snapshot(null, model.SimulateMeters(new MeterSimulation(plan), cancellation)(0))];
        }

        var series = MeasurementSeries.Open(MeterPath, model);
        warnings.AddRange(series.Warnings);
        return series.Times.Count > 1 ? [.. series.Read()] : [new Snapshot(null, series.ReadOnlySnapshot())];
    }

    private void WarnOfIdleKeys()
    {
        void WarnIf(bool isIdle, string key, string why)
        {
            if (isIdle)
            {
                warnings.Add(RunSettings.IdleWarning(key, why));
            }
        }

        WarnIf(Settings.Engine != EngineKind.Actors, "engine", "in a scenario, which always runs on actors");
        WarnIf(Settings.Repeat > 1, "repeat", "in a scenario. The compare command runs several seeds");
        WarnIf(
            MeterPath is not null && keys.ContainsKey("plan"),
            "plan",
            "beside measurements, since no meters are simulated"
        );
        WarnIf(
            Experiment.Series.Count == 1 && keys.ContainsKey("interval_ms"),
            "interval_ms",
            "without a series of snapshots"
        );
    }
}
