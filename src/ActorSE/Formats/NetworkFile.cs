using ActorSE.Estimation;
using ActorSE.Formats.Pipes;
using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Pipes;
using ActorSE.Power;

namespace ActorSE.Formats;

/// <summary>A file that holds a network of any kind. This is the one place that tells the kinds apart.</summary>
internal sealed class NetworkFile
{
    private readonly Func<RunSettings, NetworkModel> model;

    /// <exception cref="InputException">The file cannot be read as a network.</exception>
    public NetworkFile(string path, RunSettings settings)
    {
        TextFile file = TextFile.Open(path);
        if (PipeFile.Holds(file))
        {
            PipeNetwork network = PipeFile.Read(file, settings.Gas);
            model = given => new PipeModel(network, given.For(network));
            Paths = [path, PipeFile.NominationOf(file, settings.Gas)];
            TableFiles = ["nodes.csv", "links.csv"];
            Takes = setting => setting.Scope != SettingScope.Grids;
        }
        else
        {
            Grid grid = CaseFile.Read(file);
            model = given => new GridModel(grid, given.For(grid));
            Paths = [path];
            TableFiles = ["buses.csv", "branches.csv"];
            Takes = setting => setting.Scope != SettingScope.Pipes;
        }
    }

    /// <summary>The files that it was read from.</summary>
    public string?[] Paths { get; }

    /// <summary>The files of the tables of its state.</summary>
    public string[] TableFiles { get; }

    /// <summary>Whether a setting applies to this kind of network.</summary>
    public Func<Setting, bool> Takes { get; }

    /// <summary>The network with some settings, and with the files that they name read.</summary>
    /// <exception cref="InputException">A setting or such a file does not fit the network.</exception>
    public NetworkModel With(RunSettings settings) => model(settings);
}
