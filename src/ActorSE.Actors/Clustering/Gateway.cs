using Akka.Actor;
using Akka.Serialization;

namespace ActorSE.Actors.Clustering;

/// <summary>
/// Receives frames from the other members, refuses those of one that does not fit, and passes on whole packets.
/// </summary>
internal sealed class Gateway(MemberSettings settings, Action<int, object> deliver, Action<Frame, string> refuse)
    : UntypedActor
{
    private readonly Dictionary<int, Reassembly> senders = [];
    private readonly Serializer serializer = Context.System.Serialization.FindSerializerForType(typeof(Frame));
    private readonly Dictionary<int, int> areaOfNumber = settings
        .AreaNumbers.Index()
        .ToDictionary(area => area.Item, area => area.Index);

    protected override void OnReceive(object message)
    {
        if (message is not Frame frame)
        {
            return;
        }

        if (DescribeMismatch(frame) is { } reason)
        {
            refuse(frame, reason);
            return;
        }

        if (!areaOfNumber.TryGetValue(frame.AreaNumber, out int area))
        {
            return;
        }

        if (ReassemblyOf(area).Add(frame) is { } packet)
        {
            deliver(area, serializer.FromBinary(packet, null));
        }
    }

    /// <summary>How the sender's identity differs from this member's, or null if it does not.</summary>
    private string? DescribeMismatch(Frame frame)
    {
        string? ourLine = settings.Identity.FirstOrDefault(line => !frame.Identity.Contains(line));
        if (ourLine is null)
        {
            return null;
        }

        string what = ourLine.Split('=')[0];
        string ours = ourLine.Split('=')[1];
        string? theirLine = frame.Identity.FirstOrDefault(line =>
            line.StartsWith(what + "=", StringComparison.Ordinal)
        );
        string theirs = theirLine?.Split('=')[^1] ?? "none";
        return $"Area {frame.AreaNumber} has another {what} ({theirs}) "
            + $"than area {settings.AreaNumbers[settings.Area]} ({ours}). "
            + "Start every member with the same version of actorse, "
            + "the same case, the same areas and the same settings.";
    }

    private Reassembly ReassemblyOf(int area)
    {
        if (!senders.TryGetValue(area, out Reassembly? reassembly))
        {
            reassembly = new Reassembly();
            senders[area] = reassembly;
        }

        return reassembly;
    }
}
