using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Inference.Graphs;
using ActorSE.Inference.Nodes;
using ActorSE.Power;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Inference;

public class CostTests
{
    [Theory]
    [InlineData(GraphKind.Link)]
    [InlineData(GraphKind.Scalar)]
    public void Rounds_between_two_reports_allocate_nothing(GraphKind graph)
    {
        Grid grid = Grids.Random(1, 20, 8);
        var options = new EstimatorOptions { Graph = graph };
        Problem problem = new Formulation(grid, Reading.From(grid, grid.Meters()), options).Problem;
        var run = new Run(problem, FactorGraph.Build(problem, graph), options);
        Node[] nodes = [.. Enumerable.Range(0, run.CoordinatorAddress).Select(run.Create)];
        var post = new QueuePost();
        long BytesOf(int rounds)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            post.Send(run.HubAddress(0), new Command(0, Stage.Exact, 0, rounds, false, false));
            while (post.Queue.TryDequeue(out var next))
            {
                if (next.Address < nodes.Length)
                {
                    nodes[next.Address].Receive(next.Message, post);
                }
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        BytesOf(50);
        long few = BytesOf(10);
        long sent = post.Sent;
        Assert.InRange(BytesOf(500), 0, few);
        Assert.True(post.Sent - sent >= 500 * run.Graph.EdgeCount);
    }

    private sealed class QueuePost : IPost
    {
        public Queue<(int Address, Message Message)> Queue { get; } = new(10_000);

        public long Sent { get; private set; }

        public void Send(int address, Message message)
        {
            Sent++;
            Queue.Enqueue((address, message));
        }

        public void WakeLater() => throw new InvalidOperationException("Synchronous nodes never ask.");
    }
}
