using System.Net;
using ActorSE.Actors.Clustering;
using ActorSE.Cli.Members;
using ActorSE.Formats;
using ActorSE.Formats.Results;
using ActorSE.Formats.Scenarios;
using ActorSE.Inference.Centres;
using ActorSE.Power;
using ActorSE.Power.Centres;

namespace ActorSE.Cli.Commands;

internal sealed class ClusterCommand()
    : ScenarioCommand("cluster", "Run a scenario in real time on a local Akka.Cluster, with one process for each area.")
{
    public override string Examples => "actorse cluster cases/lost-area.yaml --out out";

    protected override bool IsVirtual => false;

    // Real processes pause for the compiler and the collector, so they need longer than virtual ones.
    protected override Faults Adapt(Faults faults) =>
        faults with
        {
            GivenHeartbeatMs = faults.HeartbeatMs,
            GivenTimeoutMs = faults.GivenTimeoutMs ?? Math.Max(faults.TimeoutMs, MemberSettings.DefaultTimeoutMs),
        };

    protected override async Task<ExperimentResult> RunAsync(
        Invocation invocation,
        Scenario scenario,
        bool tracesValues,
        Action<TimedCheckpoint> onProgress
    )
    {
        PowerExperiment experiment =
            scenario.Experiment as PowerExperiment
            ?? throw new InputException(
                scenario.Path,
                null,
                "cluster members estimate power grids only. Run a pipe network with simulate."
            );
        Areas areas = experiment.Areas;
        if (areas.Numbers.Count > LocalCluster.MostAreas)
        {
            throw new InputException(
                scenario.Path,
                null,
                $"{areas.Numbers.Count} areas are more processes than the limit of {LocalCluster.MostAreas}. Use fewer areas, or simulate."
            );
        }

        DirectoryInfo folder = Directory.CreateTempSubdirectory("actorse-cluster-");
        try
        {
            using (var files = new OutputFolder(folder.FullName, [], []))
            {
                AreaFiles.Split(
                    [new Snapshot(null, experiment.Meters, null)],
                    areas,
                    files.Writer,
                    invocation.Cancellation
                );
                files.Commit();
            }

            DnsEndPoint[] peers = LocalCluster.FreeAddresses(areas.Numbers.Count);
            Faults faults = experiment.Faults;
            IEnumerable<string> ArgumentsOf(int area) =>
                [
                    "node",
                    Path.GetFullPath(scenario.CasePath),
                    $"--area={areas.Numbers[area]}",
                    $"--peers={PeerList.Format(peers, areas)}",
                    $"--heartbeat-ms={faults.HeartbeatMs}",
                    $"--timeout-ms={faults.TimeoutMs}",
                    $"--supervised={(tracesValues ? "traced" : "plain")}",
                    $"--measurements={Path.Combine(folder.FullName, AreaFiles.NameOf(areas.Numbers[area]))}",
                    .. NodeCommand.FlagsFor(
                        scenario.Settings with
                        {
                            Areas = Path.Combine(folder.FullName, AreaFiles.AreasName),
                        }
                    ),
                    .. invocation.Log.IsEnabled(Serilog.Events.LogEventLevel.Debug)
                        ? ["--verbose"]
                        : Array.Empty<string>(),
                ];

            using var cluster = new LocalCluster(
                experiment.Prepare(tracesValues),
                ArgumentsOf,
                invocation.Log,
                onProgress
            );
            return await cluster.RunAsync(invocation.Cancellation);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
