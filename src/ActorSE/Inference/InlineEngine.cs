using ActorSE.Inference.Control;
using ActorSE.Inference.Nodes;

namespace ActorSE.Inference;

/// <summary>
/// Runs every node on the calling thread, from one queue. For sweeps, which use one core for each run.
/// </summary>
internal sealed class InlineEngine : IEngine
{
    public static InlineEngine Instance { get; } = new();

    public IDeployment Deploy(Run run) => new Deployment(run);

    internal sealed class Deployment(Run run) : IDeployment, IPost
    {
        private readonly Node[] nodes = [.. Enumerable.Range(0, run.AddressCount).Select(run.Create)];
        private readonly Queue<(int Address, Message Message)> queue = new();
        private int current;

        public Task SolveAsync(Begin begin, CancellationToken cancellation)
        {
            Solve(begin, cancellation);
            return Task.CompletedTask;
        }

        public void Solve(Begin begin, CancellationToken cancellation)
        {
            foreach ((int Address, Message Message) opening in run.Opening(begin))
            {
                queue.Enqueue(opening);
            }

            // Asynchronous nodes would go on for ever after a failure, so it is the coordinator that ends the loop.
            do
            {
                cancellation.ThrowIfCancellationRequested();
                (current, Message message) = queue.Dequeue();
                nodes[current].Receive(message, this);
            } while (current != nodes.Length - 1 || !((Coordinator)nodes[current]).IsFinished);
        }

        public void Send(int address, Message message)
        {
            run.Count(current, address, message);
            queue.Enqueue((address, message));
        }

        public void WakeLater() => Send(current, Wake.Instance);

        public ValueTask DisposeAsync() => ValueTask.CompletedTask;
    }
}
