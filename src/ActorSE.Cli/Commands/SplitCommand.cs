using ActorSE.CommandLine;
using ActorSE.Estimation;
using ActorSE.Formats;
using ActorSE.Formats.Results;
using ActorSE.Formats.Settings;
using ActorSE.Reports.Output;
using ActorSE.Service.Members;

namespace ActorSE.Cli.Commands;

internal sealed class SplitCommand : CliCommand
{
    private readonly Func<Invocation, string> casePath;
    private readonly Func<Invocation, string> meterPath;
    private readonly Func<Invocation, string> folder;

    public SplitCommand()
        : base("split", "Split a measurement file into one file for each area, for the members of a cluster.")
    {
        casePath = Positional("CASE", NetworkHelp);
        meterPath = Required("--measurements", "FILE", "The measurements of the whole network.");
        folder = Required("--out", "DIR", "Write area-N.csv and areas.csv here.");
        AddSettings("areas", "nomination");
    }

    public override string Examples =>
        "actorse split cases/three-area.m --measurements cases/three-area.csv --out out/areas";

    public override Task<int> RunAsync(Invocation invocation)
    {
        RunSettings settings = ReadSettings(invocation, new RunSettings { Areas = "case" });
        var network = new NetworkFile(casePath(invocation), settings);
        NetworkModel model = network.With(settings);
        string[] names = [.. model.AreaNumbers.Select(AreaFiles.NameOf), AreaFiles.AreasName];
        using var output = new OutputFolder(
            folder(invocation),
            names,
            [.. network.Paths, meterPath(invocation), settings.AreaFile]
        );
        AreaFiles.Split(
            MeasurementSeries.Open(meterPath(invocation), model).Read(),
            model,
            output.Writer,
            invocation.Cancellation
        );
        output.Commit();
        invocation.Terminal.Out.WriteLine($"Wrote {Spelling.List(names)} to {folder(invocation)}.");
        return Task.FromResult(ExitStatus.Done);
    }
}
