using System.Net;
using ActorSE.Actors.Clustering;
using ActorSE.CommandLine;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Formats.Results;
using ActorSE.Formats.Scenarios;
using ActorSE.Service.Members;
using Serilog.Events;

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
            GivenTimeoutMs = faults.GivenTimeoutMs ?? Math.Max(faults.TimeoutMs, MemberOptions.DefaultTimeoutMs),
        };

    protected override async Task<ExperimentResult> RunAsync(
        Invocation invocation,
        Scenario scenario,
        Experiment experiment,
        Action<SolveProgress> onProgress
    )
    {
        if (experiment.AreaCount > LocalCluster.MostAreas)
        {
            throw new InputException(
                scenario.Path,
                null,
                $"{experiment.AreaCount} areas are more processes than the limit of {LocalCluster.MostAreas}. "
                    + "Use fewer areas, or simulate."
            );
        }

        DirectoryInfo folder = Directory.CreateTempSubdirectory("actorse-cluster-");
        try
        {
            using (var files = new OutputFolder(folder.FullName, [], []))
            {
                IEnumerable<Snapshot> usable = experiment.Series.Select(snapshot => snapshot with { Error = null });
                AreaFiles.Split(usable, experiment.Model, files.Writer, invocation.Cancellation);
                files.Commit();
            }

            DnsEndPoint[] peers = LocalCluster.FreeAddresses(experiment.AreaCount);
            string[] shared = SharedArguments(invocation, scenario, experiment, peers, folder.FullName);
            IEnumerable<string> ArgumentsOf(int area)
            {
                int number = experiment.Model.AreaNumbers[area];
                return
                [
                    .. shared,
                    $"--area={number}",
                    $"--measurements={Path.Combine(folder.FullName, AreaFiles.NameOf(number))}",
                ];
            }

            using var cluster = new LocalCluster(experiment, ArgumentsOf, invocation.Log, onProgress);
            return await cluster.RunAsync(invocation.Cancellation);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string[] SharedArguments(
        Invocation invocation,
        Scenario scenario,
        Experiment experiment,
        DnsEndPoint[] peers,
        string folder
    ) =>
        [
            "node",
            Path.GetFullPath(scenario.CasePath),
            $"--peers={PeerList.Format(peers, experiment.Model.Division)}",
            $"--interval-ms={experiment.IntervalMs}",
            $"--heartbeat-ms={experiment.Faults.HeartbeatMs}",
            $"--timeout-ms={experiment.Faults.TimeoutMs}",
            $"--supervised={(experiment.TracesError ? "traced" : "plain")}",
            .. NodeCommand.FlagsFor(scenario.Settings with { Areas = Path.Combine(folder, AreaFiles.AreasName) }),
            .. invocation.Log.IsEnabled(LogEventLevel.Debug) ? ["--verbose"] : Array.Empty<string>(),
        ];
}
