using ActorSE.Inference.Centres;
using Akka.Actor;

namespace ActorSE.Actors.Simulation;

/// <summary>Runs experiments in virtual time. Each takes one thread, and any number may run at once.</summary>
internal sealed class Simulator : IAsyncDisposable
{
    private readonly ActorSystem system = ActorSystems.Create(InlineDispatcher.Hocon);

    public Task<ExperimentResult> RunAsync(
        Experiment experiment,
        Action<TimedCheckpoint>? onProgress,
        CancellationToken cancellation
    )
    {
        var result = new TaskCompletionSource<ExperimentResult>(TaskCreationOptions.RunContinuationsAsynchronously);
        system
            .ActorOf(ActorProps.Of(() => new WorldActor(experiment, onProgress, result, cancellation)))
            .Tell(experiment);
        return result.Task;
    }

    public async ValueTask DisposeAsync() => await system.Terminate().ConfigureAwait(false);

    /// <summary>The parent of an experiment's centres. The whole experiment happens within its one message.</summary>
    private sealed class WorldActor(
        Experiment experiment,
        Action<TimedCheckpoint>? onProgress,
        TaskCompletionSource<ExperimentResult> result,
        CancellationToken cancellation
    ) : UntypedActor
    {
        protected override void OnReceive(object message)
        {
            try
            {
                result.SetResult(new World(experiment, Context, onProgress).Run(cancellation));
            }
            catch (Exception failure)
            {
                result.SetException(failure);
            }

            Context.Stop(Self);
        }
    }
}
