using ActorSE.Actors.Centres;
using Akka.Actor;

namespace ActorSE.Actors.Simulation;

/// <summary>
/// Delivers messages and runs actions in order of virtual time, and at equal times in the order given.
/// </summary>
internal sealed class VirtualClock : IClock
{
    private readonly PriorityQueue<(IActorRef? Target, object Content), Moment> agenda = new();
    private long order;

    public double Now { get; private set; }

    public void Tell(double at, IActorRef target, object message) =>
        agenda.Enqueue((target, message), new Moment(Math.Max(at, Now), order++));

    public void Do(double at, Action action) => agenda.Enqueue((null, action), new Moment(Math.Max(at, Now), order++));

    public void Step()
    {
        if (!agenda.TryDequeue(out (IActorRef? Target, object Content) next, out Moment moment))
        {
            throw new InvalidOperationException("Nothing is left to happen.");
        }

        Now = moment.Time;
        if (next.Target is null)
        {
            ((Action)next.Content)();
        }
        else
        {
            next.Target.Tell(next.Content, ActorRefs.NoSender);
        }
    }

    private readonly record struct Moment(double Time, long Order) : IComparable<Moment>
    {
        public int CompareTo(Moment other) =>
            Time < other.Time ? -1
            : Time > other.Time ? 1
            : Order.CompareTo(other.Order);
    }
}
