using ActorSE.Inference;
using ActorSE.Inference.Control;
using Akka.Actor;

namespace ActorSE.Actors;

/// <summary>The actors of one run, as seen from outside the actor system.</summary>
internal sealed class ActorDeployment : IDeployment
{
    private readonly TaskCompletionSource stopped = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ActorSystem system;
    private readonly IActorRef parent;

    /// <summary>Starts each node on the dispatcher given for its address.</summary>
    public ActorDeployment(ActorSystem system, Run run, string[] dispatchers)
    {
        this.system = system;
        Props props = ActorProps.Of(() => new RunActor(run, dispatchers, stopped));
        parent = system.ActorOf(props.WithDispatcher(dispatchers[run.CoordinatorAddress]));
    }

    public async Task SolveAsync(Begin begin, CancellationToken cancellation)
    {
        var watcher = new Watcher(begin.Observer);
        parent.Tell(begin with { Observer = watcher }, ActorRefs.NoSender);
        Task first = await Task.WhenAny(watcher.Done.Task, stopped.Task).WaitAsync(cancellation).ConfigureAwait(false);

        // If a node has failed, this throws its exception.
        await first.ConfigureAwait(false);
        cancellation.ThrowIfCancellationRequested();
    }

    public async ValueTask DisposeAsync()
    {
        system.Stop(parent);
        await stopped.Task.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private sealed class Watcher(IRunObserver observer) : IRunObserver
    {
        public TaskCompletionSource Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public void Checked(Checkpoint checkpoint) => observer.Checked(checkpoint);

        public void Converged() => observer.Converged();

        public void Finished(Solution solution)
        {
            observer.Finished(solution);
            Done.SetResult();
        }
    }
}
