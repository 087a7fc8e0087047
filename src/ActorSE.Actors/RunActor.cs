using ActorSE.Inference.Control;
using ActorSE.Inference.Nodes;
using Akka.Actor;

namespace ActorSE.Actors;

/// <summary>
/// The parent of one run's actors. It starts them, hands them each problem, and takes them all down if one fails.
/// </summary>
internal sealed class RunActor(Run run, string[] dispatchers, TaskCompletionSource stopped) : UntypedActor
{
    private readonly IActorRef[] actors = new IActorRef[run.AddressCount];
    private Exception? failure;

    protected override void PreStart()
    {
        for (int address = 0; address < actors.Length; address++)
        {
            int own = address;
            Props props = NodeActor.Props(() => run.Create(own), new DirectPost(run, actors, own));
            actors[own] = Context.ActorOf(props.WithDispatcher(dispatchers[own]));
        }
    }

    protected override SupervisorStrategy SupervisorStrategy() =>
        Supervision.StopAndReport(error =>
        {
            failure ??= error;
            Self.Tell(PoisonPill.Instance);
        });

    protected override void OnReceive(object message)
    {
        foreach ((int address, Message opening) in run.Opening((Begin)message))
        {
            actors[address].Tell(opening, ActorRefs.NoSender);
        }
    }

    protected override void PostStop()
    {
        if (failure is null)
        {
            stopped.TrySetResult();
        }
        else
        {
            stopped.TrySetException(failure);
        }
    }

    private sealed class DirectPost(Run run, IActorRef[] actors, int own) : IPost
    {
        public void Send(int address, Message message)
        {
            run.Count(own, address, message);
            actors[address].Tell(message, ActorRefs.NoSender);
        }

        public void WakeLater() => Send(own, Wake.Instance);
    }
}
