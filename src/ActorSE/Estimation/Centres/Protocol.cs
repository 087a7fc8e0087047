using ActorSE.Inference.Control;
using ActorSE.Inference.Nodes;

namespace ActorSE.Estimation.Centres;

// One trial of the workflow, between the leader and each area:
//
//   Invitation ->   <- Described
//   Plan       ->   <- Ready         then the nodes exchange NodeMessages
//   Solved     ->   <- Reviewed      then the next trial, or
//   Concluded  ->
//
// Where a snapshot can use the nodes of the last, Advance takes the place of the first three.

/// <summary>Names one trial by one set of areas.</summary>
internal sealed record PlanId(int Leader, long Incarnation, long Serial);

/// <summary>A message about one plan. Messages about any other plan than the present one are dropped.</summary>
internal abstract record ProtocolMessage(PlanId Id)
{
    public virtual long Bytes => 16;
}

/// <summary>The leader asks where an area's meters stand in a trial.</summary>
/// <param name="Id">The new plan.</param>
/// <param name="Snapshot">The snapshot to estimate.</param>
/// <param name="Label">Its time, if it has one.</param>
/// <param name="Trial">The trial, without its start.</param>
/// <param name="IsFirstTrial">Take the snapshot's readings anew.</param>
internal sealed record Invitation(PlanId Id, long Snapshot, string? Label, Trial Trial, bool IsFirstTrial)
    : ProtocolMessage(Id);

/// <summary>An area's answer to an <see cref="Invitation"/>.</summary>
internal sealed record Described(PlanId Id, AreaDescription Description) : ProtocolMessage(Id)
{
    public override long Bytes => Description.Bytes;
}

/// <summary>The leader hands round all that the areas need to derive the same graph.</summary>
/// <param name="Id">The plan.</param>
/// <param name="Snapshot">The snapshot to estimate.</param>
/// <param name="Label">Its time, if it has one.</param>
/// <param name="Setup">The trial, the areas, and the switches and taps.</param>
/// <param name="IsFirstTrial">The workflow begins with this trial.</param>
internal sealed record Plan(PlanId Id, long Snapshot, string? Label, TrialSetup Setup, bool IsFirstTrial)
    : ProtocolMessage(Id)
{
    public override long Bytes => 32 + Setup.Bytes;
}

/// <summary>The leader asks for the next snapshot on the nodes of the last. An area answers Ready or Changed.</summary>
internal sealed record Advance(PlanId Id, long Snapshot, string? Label) : ProtocolMessage(Id);

/// <summary>The plan does not fit an area's new snapshot.</summary>
internal sealed record Changed(PlanId Id) : ProtocolMessage(Id);

/// <summary>An area's nodes hold the problem.</summary>
internal sealed record Ready(PlanId Id) : ProtocolMessage(Id);

/// <summary>Messages for nodes of the receiving area.</summary>
internal sealed record NodeMessages(PlanId Id, int[] Addresses, Message[] Messages) : ProtocolMessage(Id)
{
    public override long Bytes => Messages.Sum(message => message.Bytes);
}

/// <summary>The leader hands round a trial's solution, for each area to set against its own readings.</summary>
internal sealed record Solved(PlanId Id, Solution Solution) : ProtocolMessage(Id)
{
    public override long Bytes => SizeOf(Solution);

    public static long SizeOf(Solution solution) =>
        64 + (8L * (solution.State.Length + solution.Variances.Length + solution.Readouts.Length));
}

/// <summary>An area's answer to <see cref="Solved"/>.</summary>
internal sealed record Reviewed(PlanId Id, AreaReport Report) : ProtocolMessage(Id)
{
    public override long Bytes => Report.Bytes;
}

/// <summary>The workflow has ended, and each area publishes the result.</summary>
/// <param name="Id">The plan of the last trial.</param>
/// <param name="Verdict">What the workflow found.</param>
/// <param name="Earlier">The result, if it is not that of the last trial, which the areas hold already.</param>
internal sealed record Concluded(PlanId Id, Verdict Verdict, Conclusion? Earlier) : ProtocolMessage(Id)
{
    public override long Bytes =>
        Verdict.Bytes + (Earlier is null ? 0 : Earlier.Setup.Bytes + Solved.SizeOf(Earlier.Solution));
}
