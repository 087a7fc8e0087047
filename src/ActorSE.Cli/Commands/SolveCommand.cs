using ActorSE.CommandLine;
using ActorSE.Estimation;
using ActorSE.Formats;
using ActorSE.Formats.Results;
using ActorSE.Formats.Settings;
using ActorSE.Reports.Output;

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
        AddSettings("model", "graph", "engine", "schedule", "inner", "damping", "areas");
        AddSettings("tolerance", "max-outer", "max-inner", "seed", "threads", "nomination", "pressure", "coefficient");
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
        var network = new NetworkFile(networkPath(invocation), settings);
        NetworkModel model = network.With(settings);

        // It reads no meters, so a measurements.csv in the folder is not its to replace.
        using OutputFolder? output = OpenFolder(
            invocation,
            [.. network.TableFiles, ResultCsv.TraceFile],
            [.. network.Paths, settings.AreaFile]
        );
        var options = new SessionOptions { Engine = await engine.GetAsync(), TracesError = WantsReport(invocation) };
        INetworkEstimate state = await Progress.WhileSolvingAsync(invocation, onProgress =>
            model.SolveAsync(options with { OnProgress = onProgress }, invocation.Cancellation)
        );
        var context = new RunContext(Name, settings, Setting.Describe(settings, Settings.Where(network.Takes)));
        return Publish(invocation, output, Presentation.Of(state, context));
    }
}
