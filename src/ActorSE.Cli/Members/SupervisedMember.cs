using System.Text.Json;
using ActorSE.Actors.Clustering;
using ActorSE.Inference.Centres;
using ActorSE.Inference.Control;
using Serilog;

namespace ActorSE.Cli.Members;

/// <summary>A member that the `cluster` command has started. It ends when its standard input does, so it cannot outlive that command.</summary>
internal sealed class SupervisedMember(TextWriter output, ILogger log) : IMemberObserver
{
    private ClusterMember? member;

    public async Task RunAsync(ClusterMember own, TextReader input, CancellationToken cancellation)
    {
        member = own;
        Task running = own.RunAsync(cancellation);
        Task obeying = Task.Factory.StartNew(
            () =>
            {
                while (input.ReadLine() is { } line)
                {
                    own.Meet(JsonSerializer.Deserialize<AreaConditions>(line, MemberNews.Json)!);
                }
            },
            cancellation,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        while (own.ClusterAreas.Length < own.Settings.Peers.Length && !running.IsCompleted && !obeying.IsCompleted)
        {
            await Task.Delay(50, cancellation);
        }

        Tell(new MemberNews(NewsKind.Assembled));
        await await Task.WhenAny(running, obeying);
    }

    public void Planned(Plan plan) => Tell(new MemberNews(NewsKind.Planned) { Plan = Slim(plan) });

    public void Checked(Plan plan, Checkpoint checkpoint) =>
        Tell(new MemberNews(NewsKind.Checked) { Id = plan.Id, Checkpoint = checkpoint });

    public void Published(Plan plan, Solution solution) =>
        Tell(new MemberNews(NewsKind.Published) { Plan = Slim(plan), Solution = solution });

    public void Warn(string message) => log.Warning("{Message:l}", message);

    private static Plan Slim(Plan plan) =>
        plan with
        {
            Start = null,
            Surveys = [.. plan.Surveys.Select(survey => survey with { Placement = [] })],
        };

    private void Tell(MemberNews news)
    {
        (Traffic traffic, int area) = (member!.Traffic, member.Settings.Area);
        lock (output)
        {
            output.WriteLine(
                JsonSerializer.Serialize(
                    news with
                    {
                        Sent = new SentSoFar(traffic.Messages[area], traffic.Bytes[area], traffic.Lost),
                    },
                    MemberNews.Json
                )
            );
            output.Flush();
        }
    }
}
