using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using Akka.Actor;

namespace ActorSE.Actors.Simulation;

/// <summary>
/// Runs experiments in virtual time, so that a seed repeats exactly. Each takes one thread, and any number may run at
/// once.
/// </summary>
public sealed class Simulator : IAsyncDisposable
{
    private readonly ActorSystem system = ActorSystems.Create(InlineDispatcher.Hocon);

    /// <summary>Runs until every event has happened and the areas that are left agree on the last snapshot.</summary>
    /// <param name="experiment">The network, its readings and its faults.</param>
    /// <param name="onProgress">Told each time that the nodes have all reported.</param>
    /// <param name="cancellation">Stops the run.</param>
    public Task<ExperimentResult> RunAsync(
        Experiment experiment,
        Action<SolveProgress>? onProgress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(experiment);
        var result = new TaskCompletionSource<ExperimentResult>(TaskCreationOptions.RunContinuationsAsynchronously);
        system.ActorOf(ActorProps.Of(() => new WorldActor(onProgress, result, cancellation))).Tell(experiment);
        return result.Task;
    }

    /// <summary>Stops the actor system.</summary>
    public async ValueTask DisposeAsync() => await system.Terminate().ConfigureAwait(false);

    /// <summary>The parent of an experiment's centres. The whole experiment happens within its one message.</summary>
    private sealed class WorldActor(
        Action<SolveProgress>? onProgress,
        TaskCompletionSource<ExperimentResult> result,
        CancellationToken cancellation
    ) : UntypedActor
    {
        protected override void OnReceive(object message)
        {
            try
            {
                result.SetResult(new World((Experiment)message, Context, onProgress).Run(cancellation));
            }
            catch (Exception failure)
            {
                result.SetException(failure);
            }

            Context.Stop(Self);
        }
    }
}
