using Akka.Actor;

namespace ActorSE.Actors.Clustering;

/// <summary>
/// The cluster singleton. The member that hosts it runs the coordinator, and the cluster moves it when that member
/// dies.
/// </summary>
internal sealed class SeatActor(Action<bool> onSeat) : UntypedActor
{
    protected override void PreStart() => onSeat(true);

    protected override void PostStop() => onSeat(false);

    protected override void OnReceive(object message) => Unhandled(message);
}
