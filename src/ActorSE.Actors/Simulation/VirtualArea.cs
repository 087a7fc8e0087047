using ActorSE.Actors.Centres;
using ActorSE.Estimation.Centres;
using ActorSE.Inference.Control;
using ActorSE.Inference.Nodes;
using Akka.Actor;

namespace ActorSE.Actors.Simulation;

/// <summary>The environment of a simulated centre.</summary>
internal sealed class VirtualArea(World world, CentreSettings settings, int[] areaOf, AreaConditions conditions)
    : CentreEnvironment(world.Clock, settings, areaOf, conditions)
{
    /// <summary>The packet with a belief of its own, since the receiver will write to it.</summary>
    public static Packet CopyOf(Packet packet) =>
        packet is DataPacket { Message: NodeMessages { Messages: [Belief belief] } batch } data
            ? data with
            {
                Message = batch with { Messages = [belief.Copy()] },
            }
            : packet;

    public override string DispatcherFor(Run run) => InlineDispatcher.Id;

    public override void Checked(SolveId solve, Checkpoint checkpoint) =>
        world.Monitor.Checked(solve, checkpoint, Clock.Now);

    public override void Published(SnapshotOutcome outcome) => world.Monitor.Published(Settings.Area, outcome);

    public override void Failed(Exception failure) => world.Failure ??= failure;

    protected override void Planned(Plan plan) => world.Monitor.Planned(plan, Clock.Now);

    protected override void Count(int to, Packet packet, bool isLost)
    {
        world.Traffic.Count(Settings.Area, to, packet.Bytes);
        world.Traffic.Lost += isLost ? 1 : 0;
    }

    protected override void Send(double at, int to, Packet packet) =>
        Clock.Tell(at, world.CentreOf(to) ?? ActorRefs.Nobody, CopyOf(packet));
}
