using ActorSE.CommandLine;
using ActorSE.Formats;
using ActorSE.Formats.Results;
using ActorSE.Formats.Settings;
using ActorSE.Power;
using ActorSE.Power.Synthesis;
using ActorSE.Reports.Output;

namespace ActorSE.Cli.Commands;

internal sealed class GenerateCommand : CliCommand
{
    private const int UsualAreas = 3;

    private readonly Func<Invocation, string> outputPath;
    private readonly Func<Invocation, int> buses;
    private readonly Func<Invocation, int?> areas;

    public GenerateCommand()
        : base("generate", "Write a synthetic, solvable grid of any size as a MATPOWER case.")
    {
        outputPath = Required("--output", "FILE", "The case to write. An existing file is replaced.");
        buses = Flag(
            "--buses",
            "N",
            "How many buses (120).",
            text => SettingValues.Integer(text, GridGenerator.SmallestArea, 3_000_000),
            120
        );
        areas = Flag<int?>(
            "--areas",
            "N",
            "How many areas (3, or fewer in a tiny grid).",
            text => SettingValues.Integer(text, 1),
            null
        );
        AddSettings("seed");
    }

    public override string Examples => "actorse generate --buses 10000 --areas 8 --output grid.m";

    public override Task<int> RunAsync(Invocation invocation)
    {
        int seed = ReadSettings(invocation).Options.Seed;
        int size = buses(invocation);
        int areaCount = areas(invocation) ?? Math.Min(UsualAreas, size / GridGenerator.SmallestArea);

        using var output = OutputFolder.ForFile(outputPath(invocation), []);
        Grid grid = GridGenerator.Generate(size, areaCount, seed);
        string comment =
            "A synthetic grid, which stands for no real one.\n"
            + $"Made by: actorse generate --buses {size} --areas {areaCount} --seed {seed}";
        Matpower.Write(output.Writer(Path.GetFileName(outputPath(invocation))), grid, comment);
        invocation.Cancellation.ThrowIfCancellationRequested();
        output.Commit();
        invocation.Terminal.Out.WriteLine(
            $"Wrote {size} buses and {grid.Branches.Count} branches in {areaCount} areas to {outputPath(invocation)}."
        );
        return Task.FromResult(ExitStatus.Done);
    }
}
