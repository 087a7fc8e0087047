using ActorSE.Inference.Control;
using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Centres;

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
/// <param name="Snapshot">The last snapshot that the sender took.</param>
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

/// <summary>Carries a <see cref="Letter"/>.</summary>
/// <param name="From">The sender's area.</param>
/// <param name="Incarnation">Rises each time the sender starts.</param>
/// <param name="Sequence">Sent again until acknowledged, unless it is 0.</param>
/// <param name="Floor">The sender has no more use for sequences below this.</param>
/// <param name="SentAt">By the sender's clock.</param>
/// <param name="Letter">The content.</param>
internal sealed record Mail(int From, long Incarnation, long Sequence, long Floor, double SentAt, Letter Letter)
    : Packet(From, Incarnation)
{
    public override long Bytes => 32 + Letter.Bytes;
}

internal sealed record Acknowledgement(int From, long Incarnation, long SenderIncarnation, long Sequence, double SentAt)
    : Packet(From, Incarnation);

/// <summary>Names one attempt at one estimate by one set of areas.</summary>
internal sealed record PlanId(int Leader, long Incarnation, long Serial);

/// <summary>A message about one plan. Letters about any other plan than the present one are dropped.</summary>
internal abstract record Letter(PlanId Id)
{
    public virtual long Bytes => 16;
}

/// <summary>The leader asks which meters an area has.</summary>
/// <param name="Id">The new plan.</param>
/// <param name="Snapshot">The snapshot to estimate.</param>
/// <param name="Label">Its time, if it has one.</param>
/// <param name="IsFresh">Take the snapshot anew, and forget what was removed as bad data.</param>
/// <param name="Culprit">The area that must remove its most suspect meter, or -1.</param>
internal sealed record Invitation(PlanId Id, long Snapshot, string? Label, bool IsFresh, int Culprit) : Letter(Id)
{
    /// <summary>The readings as they stand did not converge.</summary>
    public bool IsLenient { get; init; }
}

/// <summary>The leader asks for the next snapshot on the nodes of the last. An area answers <see cref="Ready"/> or <see cref="Changed"/>.</summary>
internal sealed record Advance(PlanId Id, long Snapshot, string? Label) : Letter(Id);

/// <summary>The plan does not fit an area's new snapshot.</summary>
internal sealed record Changed(PlanId Id) : Letter(Id);

/// <summary>Where an area's meters stand.</summary>
/// <param name="Id">The plan.</param>
/// <param name="Area">The area.</param>
/// <param name="SilentSites">Its sites that have timed out.</param>
/// <param name="Placement">Its meters, in a code of the physics' own.</param>
/// <param name="Removed">The meters that it has removed as bad data, by their place in its snapshot.</param>
internal sealed record Survey(PlanId Id, int Area, int[] SilentSites, int[] Placement, int[] Removed) : Letter(Id)
{
    /// <summary>It has readings that could be smoothed, should the run fail.</summary>
    public bool CanBeLenient { get; init; }

    public override long Bytes => 16 + (4L * (SilentSites.Length + Placement.Length + Removed.Length));
}

/// <summary>All that the areas need to derive the same graph.</summary>
/// <param name="Id">The plan.</param>
/// <param name="Snapshot">The snapshot to estimate.</param>
/// <param name="Label">Its time, if it has one.</param>
/// <param name="Surveys">One for each area that takes part.</param>
/// <param name="Start">The last estimate, if there is one.</param>
/// <param name="IsScreening">The run looks for bad data, which takes the exact beliefs of a tree.</param>
internal sealed record Plan(
    PlanId Id,
    long Snapshot,
    string? Label,
    Survey[] Surveys,
    double[]? Start,
    bool IsScreening
) : Letter(Id)
{
    public bool IsLenient { get; init; }

    public override long Bytes => 32 + Surveys.Sum(survey => survey.Bytes) + (8L * (Start?.Length ?? 0));

    /// <summary>The sites whose meters the plan lacks, or null if there are none.</summary>
    public bool[]? LostSites(int[] areaOf)
    {
        HashSet<int> areas = [.. Surveys.Select(survey => survey.Area)],
            silent = [.. Surveys.SelectMany(survey => survey.SilentSites)];
        bool[] lost = [.. areaOf.Select((area, site) => !areas.Contains(area) || silent.Contains(site))];
        return lost.Contains(true) ? lost : null;
    }
}

/// <summary>An area has started its nodes.</summary>
internal sealed record Ready(PlanId Id) : Letter(Id);

/// <summary>Messages for nodes of the receiving area.</summary>
internal sealed record Parcel(PlanId Id, int[] Addresses, Message[] Messages) : Letter(Id)
{
    public override long Bytes => Messages.Sum(message => message.Bytes);
}

/// <summary>A solution: to be published, or first to be checked for bad data.</summary>
internal sealed record Outcome(PlanId Id, Solution Solution, bool IsFinal) : Letter(Id)
{
    public override long Bytes =>
        64 + (8L * (Solution.State.Length + Solution.Variances.Length + Solution.Readouts.Length));
}

/// <summary>The largest normalised residual of an area that is over the limit, or 0.</summary>
internal sealed record Suspicion(PlanId Id, double Score) : Letter(Id);
