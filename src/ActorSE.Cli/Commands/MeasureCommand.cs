using ActorSE.Formats;
using ActorSE.Formats.Pipes;
using ActorSE.Formats.Results;
using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Pipes;
using ActorSE.Power;
using ActorSE.Power.Model;
using ActorSE.Power.Synthesis;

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
        if (redundancy(invocation) is not null && plan(invocation) != MeterPlan.Random)
        {
            throw new InputException("--redundancy: only the random plan has one. Add --plan random.");
        }

        TextFile file = TextFile.Open(casePath(invocation));
        using var output = OutputFolder.ForFile(
            outputPath(invocation),
            [file.Name, PipeFile.NominationOf(file, settings.Gas)]
        );
        TextWriter writer = output.Writer(Path.GetFileName(outputPath(invocation)));
        int meters = PipeFile.Holds(file)
            ? MeasurePipes(invocation, settings, PipeFile.Read(file, settings.Gas), writer)
            : MeasureGrid(invocation, settings, CaseFile.Read(file), writer);
        output.Commit();
        invocation.Terminal.Out.WriteLine(
            $"Wrote {meters} simulated meters{(snapshots(invocation) > 1 ? $" in {snapshots(invocation)} snapshots" : "")} to {outputPath(invocation)}."
        );
        return Task.FromResult(ExitStatus.Done);
    }

    private int MeasureGrid(Invocation invocation, RunSettings settings, Grid grid, TextWriter writer)
    {
        EstimatorOptions options = settings.For(grid);
        (int count, MeterPlan placement, double sigmas) = (snapshots(invocation), plan(invocation), noise(invocation));
        var simulator = new MeterSimulator(grid, options.Model, options.Seed);
        GridState truth = MeterSimulator.Truth(grid, options.Model, invocation.Cancellation);
        List<Reading> meters = Blaming("--redundancy", () =>
            simulator.Place(placement, truth, redundancy(invocation) ?? MeterSimulator.UsualRedundancy)
        );
        var csv = new CsvOutput(writer);
        MeasurementCsv.WriteHeader(csv, withTime: count > 1, withUnit: false);
        for (int snapshot = 0; snapshot < count; snapshot++)
        {
            MeasurementCsv.WriteRows(
                csv,
                grid,
                simulator.Read(meters, truth, snapshot, sigmas),
                count > 1 ? $"{snapshot}" : null,
                withUnit: false
            );
            invocation.Cancellation.ThrowIfCancellationRequested();
        }

        return meters.Count;
    }

    private int MeasurePipes(Invocation invocation, RunSettings settings, PipeNetwork network, TextWriter writer)
    {
        PipeMeter[] meters =
            snapshots(invocation) == 1
                ? PipeMeterSimulator.Simulate(
                    network,
                    plan(invocation).PipeShare(),
                    settings.For(network).Seed,
                    noise(invocation),
                    invocation.Cancellation
                )
                : throw new InputException("--snapshots: a pipe network is estimated at one moment. Leave it out.");
        PipeMeterCsv.Write(writer, network, meters);
        return meters.Length;
    }
}
