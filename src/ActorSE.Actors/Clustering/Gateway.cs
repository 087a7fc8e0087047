using Akka.Actor;
using Akka.Serialization;

namespace ActorSE.Actors.Clustering;

/// <summary>Receives frames from the other members, refuses those of one that does not fit, and passes on whole packets.</summary>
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

        if (settings.Identity.FirstOrDefault(line => !frame.Identity.Contains(line)) is { } ours)
        {
            string what = ours.Split('=')[0],
                theirs =
                    frame.Identity.FirstOrDefault(line => line.StartsWith(what + "=", StringComparison.Ordinal))
                    ?? "=none";
            refuse(
                frame,
                $"Area {frame.AreaNumber} has another {what} ({theirs.Split('=')[^1]}) than area {settings.AreaNumbers[settings.Area]} ({ours.Split('=')[1]}). "
                    + "Start every member with the same version of actorse, the same case, the same areas and the same settings."
            );
        }
        else if (
            areaOfNumber.TryGetValue(frame.AreaNumber, out int area)
            && (senders.TryGetValue(area, out Reassembly? known) ? known : senders[area] = new()).Add(frame)
                is { } bytes
        )
        {
            deliver(area, serializer.FromBinary(bytes, null));
        }
    }
}
