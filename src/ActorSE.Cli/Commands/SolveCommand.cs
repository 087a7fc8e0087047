using System.Text.Json.Nodes;
using ActorSE.Cli.Output;
using ActorSE.Formats;
using ActorSE.Formats.Pipes;
using ActorSE.Formats.Results;
using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Inference;
using ActorSE.Pipes;
using ActorSE.Power;

namespace ActorSE.Cli.Commands;

internal sealed class SolveCommand : ResultCommand
{
    private readonly Func<Invocation, string> networkPath;

    public SolveCommand()
        : base(
            "solve",
            "Find the steady state of a network: the power flow of a grid, or the pressures and flows of gas or water."
        )
    {
        networkPath = Positional("NETWORK", NetworkHelp);
        AddSettings(
            "model",
            "graph",
            "engine",
            "schedule",
            "inner",
            "damping",
            "areas",
            "tolerance",
            "max-outer",
            "max-inner",
            "seed",
            "threads",
            "nomination",
            "pressure",
            "coefficient"
        );
        Narrow("graph", "tree|area|link|scalar", "The factor graph. tree is exact and fast; the others have loops.");
    }

    public override string Examples =>
        """
            actorse solve cases/ieee14.m --out out
            actorse solve cases/ieee14.m --model dc --format csv
            actorse solve cases/gas.net --pressure north=65 --out out
            actorse solve cases/water.inp --format csv
            """;

    public override async Task<int> RunAsync(Invocation invocation)
    {
        RunSettings settings = ReadSettings(invocation);
        Logs.Warn(invocation, settings.Idle());
        await using var engine = new EngineLease(settings);
        TextFile file = TextFile.Open(networkPath(invocation));
        bool isPipes = PipeFile.Holds(file);
        JsonObject described = Setting.Describe(settings, Settings, isPipes);

        // It reads no meters, so a measurements.csv in the folder is not its to replace.
        string[] tables =
        [
            .. (isPipes ? PipeResults.FileNames : ResultTable.All.Select(table => table.Name)).Except([
                ResultTable.Measurements.Name,
            ]),
        ];
        using OutputFolder? output = OpenFolderFor(tables, invocation, file.Name, settings.AreaFile);
        return Publish(invocation, output, await Progress.WhileSolvingAsync(invocation, async onProgress =>
            {
                async Task<Pipeline> PipelineAsync() =>
                    new Pipeline(await engine.GetAsync())
                    {
                        OnProgress = onProgress,
                        TracesValues = WantsReport(invocation),
                    };
                if (isPipes)
                {
                    PipeNetwork network = PipeFile.Read(file, settings.Gas);
                    return Presentation.Of(
                        Name,
                        await SteadyState.SolveAsync(
                            await PipelineAsync(),
                            network,
                            settings.For(network),
                            invocation.Cancellation
                        ),
                        settings,
                        described
                    );
                }

                Grid grid = CaseFile.Read(file);
                return Presentation.Of(
                    Name,
                    await PowerFlow.SolveAsync(
                        await PipelineAsync(),
                        grid,
                        settings.For(grid),
                        invocation.Cancellation
                    ),
                    settings,
                    described
                );
            }));
    }
}
