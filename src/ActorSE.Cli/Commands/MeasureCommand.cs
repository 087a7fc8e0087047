using ActorSE.CommandLine;
using ActorSE.Estimation;
using ActorSE.Formats;
using ActorSE.Formats.Results;
using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Reports.Output;

namespace ActorSE.Cli.Commands;

internal sealed class MeasureCommand : CliCommand
{
    private readonly Func<Invocation, string> casePath;
    private readonly Func<Invocation, string> outputPath;
    private readonly Func<Invocation, MeterPlan> plan;
    private readonly Func<Invocation, double?> redundancy;
    private readonly Func<Invocation, int> snapshots;
    private readonly Func<Invocation, double> noise;

    public MeasureCommand()
        : base("measure", "Write simulated meter readings: the network's steady state with Gaussian noise.")
    {
        casePath = Positional("CASE", NetworkHelp);
        outputPath = Required("--output", "FILE", "The measurement file to write. An existing one is replaced.");
        plan = Choice<MeterPlan>(
            "--plan",
            "Every meter; injections and a third of the rest; that with phasors; or a random observable set."
        );
        redundancy = Flag<double?>(
            "--redundancy",
            "R",
            "For the random plan: meters for each unknown (3).",
            text => SettingValues.Number(text, 1),
            null
        );
        snapshots = Flag(
            "--snapshots",
            "N",
            "Write a series, with fresh noise in each snapshot (1).",
            text => SettingValues.Integer(text, 1),
            1
        );
        noise = Flag(
            "--noise",
            "FACTOR",
            "The noise, in sigmas; 0 gives perfect readings (1).",
            text => SettingValues.Number(text, 0),
            1
        );
        AddSettings("model", "seed", "nomination", "pressure", "coefficient");
    }

    public override string Examples =>
        """
            actorse measure cases/ieee14.m --output meters.csv
            actorse measure cases/three-area.m --plan pmu --snapshots 10 --seed 7 --output series.csv
            actorse measure cases/ieee14.m --plan random --redundancy 2 --output meters.csv
            actorse measure cases/water.inp --plan sparse --output meters.csv
            """;

    public override Task<int> RunAsync(Invocation invocation)
    {
        RunSettings settings = ReadSettings(invocation);
        var simulation = new MeterSimulation(plan(invocation), noise(invocation), redundancy(invocation));
        if (simulation is { Redundancy: not null, Plan: not MeterPlan.Random })
        {
            throw new InputException("--redundancy: only the random plan has one. Add --plan random.");
        }

        int count = snapshots(invocation);
        var network = new NetworkFile(casePath(invocation), settings);
        using var output = OutputFolder.ForFile(outputPath(invocation), network.Paths);
        NetworkModel model = network.With(settings);
        Func<int, IReadOnlyList<IMeter>> read = model.SimulateMeters(simulation, invocation.Cancellation);

        var csv = new CsvOutput(output.Writer(Path.GetFileName(outputPath(invocation))));
        var format = MeterFormat.Of(model);
        format.WriteHeader(csv, withTime: count > 1, withUnit: false);
        IReadOnlyList<IMeter> meters = [];
        for (int snapshot = 0; snapshot < count; snapshot++)
        {
            meters = read(snapshot);
            format.WriteRows(csv, meters, count > 1 ? $"{snapshot}" : null, withUnit: false);
            invocation.Cancellation.ThrowIfCancellationRequested();
        }

        output.Commit();
        string series = count > 1 ? $" in {count} snapshots" : "";
        invocation.Terminal.Out.WriteLine(
            $"Wrote {meters.Count} simulated meters{series} to {outputPath(invocation)}."
        );
        return Task.FromResult(ExitStatus.Done);
    }
}
