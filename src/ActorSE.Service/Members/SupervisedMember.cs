using System.Text.Json;
using ActorSE.Actors.Clustering;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Inference.Control;
using Serilog;

namespace ActorSE.Service.Members;

/// <summary>
/// A member that the `cluster` command has started. It ends when its standard input does, so it cannot outlive that
/// command.
/// </summary>
internal sealed class SupervisedMember(ClusterMember member, TextWriter output, ILogger log)
{
    private static readonly TimeSpan CheckEvery = TimeSpan.FromMilliseconds(50);

    public async Task RunAsync(TextReader input, CancellationToken cancellation)
    {
        member.Warned += message => log.Warning("{Message:l}", message);
        member.Planned += plan =>
            Tell(new MemberNews(NewsKind.Planned) { Plan = plan with { Setup = Slim(plan.Setup) } });
        member.Checked += (solve, checkpoint) =>
            Tell(new MemberNews(NewsKind.Checked) { Solve = solve, Checkpoint = checkpoint });
        member.Published += publication =>
            Tell(new MemberNews(NewsKind.Published) { Outcome = Slim(publication.Outcome) });

        Task running = member.StayInClusterAsync(cancellation);
        Task obeying = Task.Factory.StartNew(
            () => Obey(input),
            cancellation,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        while (
            member.ClusterAreas.Length < member.Settings.Peers.Length && !running.IsCompleted && !obeying.IsCompleted
        )
        {
            await Task.Delay(CheckEvery, cancellation);
        }

        Tell(new MemberNews(NewsKind.Assembled));
        await await Task.WhenAny(running, obeying);
    }

    // The supervisor has every reading, and so no use for the placements.
    private static TrialSetup Slim(TrialSetup setup) =>
        setup with
        {
            Trial = setup.Trial with { Start = null },
            Areas = Array.ConvertAll(setup.Areas, area => area with { Placement = [] }),
        };

    private static SnapshotOutcome Slim(SnapshotOutcome outcome) =>
        outcome with
        {
            Conclusion = outcome.Conclusion with { Setup = Slim(outcome.Conclusion.Setup) },
        };

    private void Obey(TextReader input)
    {
        while (input.ReadLine() is { } line)
        {
            member.Meet(JsonSerializer.Deserialize<AreaConditions>(line, MemberNews.Json)!);
        }
    }

    private void Tell(MemberNews news)
    {
        Traffic traffic = member.Traffic;
        int area = member.Settings.Area;
        lock (output)
        {
            var sent = new SentSoFar(traffic.Messages[area], traffic.Bytes[area], traffic.Lost);
            output.WriteLine(JsonSerializer.Serialize(news with { Sent = sent }, MemberNews.Json));
            output.Flush();
        }
    }
}
