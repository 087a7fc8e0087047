using ActorSE.Formats.Pipes;
using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Inference.Centres;
using ActorSE.Pipes;
using ActorSE.Pipes.Centres;
using ActorSE.Power;
using ActorSE.Power.Centres;
using ActorSE.Power.Synthesis;

namespace ActorSE.Formats.Scenarios;

/// <summary>A scenario file, with the files that it names read.</summary>
internal sealed record Scenario(string Path, RunSettings Settings, INetworkExperiment Experiment, Sweep Sweep)
{
    private static readonly string[] OwnKeys = ["case", "measurements", "plan", "compare", .. FaultReader.Keys];

    public required string CasePath { get; init; }

    /// <summary>Null if the meters are simulated.</summary>
    public string? MeterPath { get; init; }

    public string? AreaPath { get; init; }

    /// <summary>What its files hold that was not read, or has no effect.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    public string Name => System.IO.Path.GetFileNameWithoutExtension(Path);

    public IEnumerable<string?> Inputs => [Path, CasePath, MeterPath, AreaPath];

    /// <summary>The warnings of its files, and one for each setting that has no effect on some runs of it.</summary>
    public IEnumerable<string> WarningsFor(params IEnumerable<INetworkExperiment> runs) =>
        [
            .. Warnings,
            .. Experiment.Division.Numbers.Length == 1 && runs.Any(run => run.Faults.BetweenAreas != LinkFaults.None)
                ?
                [
                    "The network has one area, so faults between areas have no effect. Divide it, with a line such as \"areas: 3\".",
                ]
                : Array.Empty<string>(),
        ];

    /// <param name="path">The YAML file.</param>
    /// <param name="adjust">Applies flags, which win over the file.</param>
    /// <param name="cancellation">Stops the power flow of simulated meters.</param>
    public static Scenario Read(
        string path,
        Func<RunSettings, RunSettings>? adjust = null,
        CancellationToken cancellation = default
    )
    {
        YamlValue root = YamlValue.Load(path);
        Dictionary<string, YamlValue> keys = root.Keys([
            .. OwnKeys,
            .. Setting.OfAnyNetwork.Select(setting => setting.Key),
        ]);
        string folder = System.IO.Path.GetDirectoryName(path) ?? "";

        // A scenario written on Windows should run anywhere.
        string Locate(YamlValue value) =>
            System.IO.Path.Combine(folder, value.Text.Replace('\\', '/')) is var found && File.Exists(found)
                ? found
                : throw value.Error($"there is no file {found}. Paths are relative to the scenario.");

        var settings = new RunSettings { Areas = "case" };
        foreach (
            Setting setting in Setting.OfAnyNetwork.Where(setting =>
                keys.GetValueOrDefault(setting.Key) is { IsEmpty: false }
            )
        )
        {
            YamlValue value = keys[setting.Key];
            IEnumerable<string> texts = setting.IsRepeatable
                ? value.Pairs
                : [setting.Name == "damping" ? string.Join(',', value.Items.Select(item => item.Text)) : value.Text];
            settings = value.Blame(() => texts.Aggregate(settings, setting.Apply));
        }

        settings = settings with
        {
            Areas = settings.AreaFile is null ? settings.Areas : Locate(keys["areas"]),
            StartFile = settings.StartFile is null ? null : Locate(keys["start"]),
            Gas = settings.Gas with
            {
                Nomination = settings.Gas.Nomination is null ? null : Locate(keys["nomination"]),
            },
        };
        settings = adjust?.Invoke(settings) ?? settings;
        if (settings.Options.Method == Method.Wls)
        {
            throw keys.GetValueOrDefault("method", root)
                .Error(
                    "the method wls is centralised and sends no messages. Leave method out, or use the estimate command."
                );
        }

        string casePath = Locate(
            keys.GetValueOrDefault("case")
                ?? throw root.Error("the key case is missing. Add a line such as \"case: grid.m\".")
        );
        string? meterPath = keys.GetValueOrDefault("measurements") is { IsEmpty: false } named ? Locate(named) : null;
        TextFile network = TextFile.Open(casePath);
        MeterPlan plan = keys.GetValueOrDefault("plan")?.As(Names.Parse<MeterPlan>) ?? MeterPlan.Full;
        YamlValue areas = keys.GetValueOrDefault("areas", root);
        List<string> warnings = [.. IdleKeys(keys, settings, meterPath)];
        INetworkExperiment experiment = PipeFile.Holds(network)
            ? root.Blame(() =>
                OfPipes(PipeFile.Read(network, settings.Gas), settings, areas, meterPath, plan, warnings, cancellation)
            )
            : OfGrid(CaseFile.Read(network), settings, areas, meterPath, plan, warnings, cancellation);
        Faults faults = new FaultReader(experiment.Sites, experiment.Division).Read(keys);
        return new Scenario(
            path,
            settings,
            experiment.With(experiment.Solver, faults),
            Sweep.Read(keys.GetValueOrDefault("compare"))
        )
        {
            Warnings = warnings,
            CasePath = casePath,
            MeterPath = meterPath,
            AreaPath = settings.AreaFile,
        };
    }

    private static IEnumerable<string> IdleKeys(
        Dictionary<string, YamlValue> keys,
        RunSettings settings,
        string? meterPath
    )
    {
        (bool IsIdle, string Key, string Why)[] idle =
        [
            (settings.Engine != EngineKind.Actors, "engine", "in a scenario, which always runs on actors"),
            (settings.Repeat > 1, "repeat", "in a scenario. The compare command runs several seeds"),
            (
                meterPath is not null && keys.ContainsKey("plan"),
                "plan",
                "beside measurements, since no meters are simulated"
            ),
        ];
        return idle.Where(key => key.IsIdle).Select(key => RunSettings.IdleWarning(key.Key, key.Why));
    }

    private static PowerExperiment OfGrid(
        Grid grid,
        RunSettings settings,
        YamlValue areas,
        string? meterPath,
        MeterPlan plan,
        List<string> warnings,
        CancellationToken cancellation
    )
    {
        EstimatorOptions options = areas.Blame(() => settings.For(grid));
        MeasurementSeries? series = meterPath is null ? null : MeasurementSeries.Open(meterPath, grid);
        IReadOnlyList<Measurement> meters = series?.Single()
            ?? new MeterSimulator(grid, options.Model, options.Seed).Simulate(plan, 1, cancellation);
        warnings.AddRange(series?.Warnings ?? []);
        return new PowerExperiment(grid, meters, options, new Faults());
    }

    private static PipeExperiment OfPipes(
        PipeNetwork network,
        RunSettings settings,
        YamlValue areas,
        string? meterPath,
        MeterPlan plan,
        List<string> warnings,
        CancellationToken cancellation
    )
    {
        PipeOptions options = areas.Blame(() => settings.For(network));
        PipeMeter[] meters = meterPath is null
            ? PipeMeterSimulator.Simulate(network, plan.PipeShare(), options.Seed, 1, cancellation)
            : PipeMeterCsv.Read(meterPath, network, warnings.Add);
        return PipeExperiment.Of(network, meters, options, cancellation);
    }
}
