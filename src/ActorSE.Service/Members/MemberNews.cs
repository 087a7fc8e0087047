using System.Text.Json;
using System.Text.Json.Serialization;
using ActorSE.Estimation.Centres;
using ActorSE.Inference.Control;

namespace ActorSE.Service.Members;

/// <summary>
/// What a member tells the `cluster` command that started it, as one line of JSON. In return it is sent its
/// <see cref="AreaConditions"/>.
/// </summary>
internal sealed record MemberNews(NewsKind Kind)
{
    public static JsonSerializerOptions Json { get; } =
        new()
        {
            NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
            DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
            IgnoreReadOnlyProperties = true,
        };

    public SolveId? Solve { get; init; }

    public Plan? Plan { get; init; }

    public Checkpoint? Checkpoint { get; init; }

    public SnapshotOutcome? Outcome { get; init; }

    /// <summary>What this life of the member has sent so far.</summary>
    public SentSoFar? Sent { get; init; }
}

internal sealed record SentSoFar(long[] Messages, long[] Bytes, long Lost);

internal enum NewsKind
{
    /// <summary>Every area is up in the Akka cluster.</summary>
    Assembled,
    Planned,
    Checked,
    Published,
}
