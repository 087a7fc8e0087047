namespace ActorSE.Estimation.Centres;

/// <summary>What control centres send each other. No reading is ever among it.</summary>
internal abstract record Packet(int From, long Incarnation)
{
    public virtual long Bytes => 32;
}

/// <summary>A sign of life, with the sender's view of the others.</summary>
/// <param name="From">The sender's area.</param>
/// <param name="Incarnation">Rises each time the sender starts.</param>
/// <param name="Serial">Rises with each heartbeat.</param>
/// <param name="Revision">Rises when a plan made with the sender no longer holds.</param>
/// <param name="Leader">The area that the sender follows, which may be its own.</param>
/// <param name="HoldsSeat">The cluster has chosen the sender to coordinate.</param>
/// <param name="Hears">The areas that the sender hears.</param>
/// <param name="Accepts">The areas that the sender would lead.</param>
/// <param name="Snapshot">The last snapshot that the sender is done with.</param>
internal sealed record Heartbeat(
    int From,
    long Incarnation,
    long Serial,
    long Revision,
    int Leader,
    bool HoldsSeat,
    int[] Hears,
    int[] Accepts,
    long Snapshot
) : Packet(From, Incarnation);

/// <summary>Carries a <see cref="ProtocolMessage"/>.</summary>
/// <param name="From">The sender's area.</param>
/// <param name="Incarnation">Rises each time the sender starts.</param>
/// <param name="Sequence">Sent again until acknowledged, unless it is 0.</param>
/// <param name="Floor">The sender has no more use for sequences below this.</param>
/// <param name="SentAt">By the sender's clock.</param>
/// <param name="Message">The content.</param>
internal sealed record DataPacket(
    int From,
    long Incarnation,
    long Sequence,
    long Floor,
    double SentAt,
    ProtocolMessage Message
) : Packet(From, Incarnation)
{
    public override long Bytes => base.Bytes + Message.Bytes;
}

/// <summary>A <see cref="DataPacket"/> has arrived.</summary>
internal sealed record Acknowledgement(int From, long Incarnation, long SenderIncarnation, long Sequence, double SentAt)
    : Packet(From, Incarnation);
