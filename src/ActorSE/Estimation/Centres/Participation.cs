using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Inference.Graphs;
using ActorSE.Inference.Nodes;

namespace ActorSE.Estimation.Centres;

/// <summary>
/// The part that every centre plays in a trial, the leader included: it describes its meters, runs its nodes, reviews
/// the solution against its own readings, and publishes the conclusion.
/// </summary>
/// <param name="settings">This centre.</param>
/// <param name="inputs">What it estimates.</param>
/// <param name="memory">What it remembers from snapshot to snapshot.</param>
/// <param name="host">Where its nodes run.</param>
/// <param name="outbox">How it reaches the others.</param>
internal sealed class Participation(
    CentreSettings settings,
    CentreInputs inputs,
    SeriesMemory memory,
    ICentreHost host,
    Outbox outbox
)
{
    private readonly IAreaEstimator estimator = inputs.Model.CreateArea(settings.Area);
    private readonly OwnSettings ownSettings = new(memory.Settings);
    private Invitation? invitation;
    private LivingNodes? nodes;

    // The last trial reviewed. It is kept past a new invitation, which may overtake its conclusion.
    private (Plan Plan, Solution Solution)? reviewed;

    // An advance that has overtaken the conclusion that it starts from.
    private Advance? waitingAdvance;
    private long takenSnapshot = -1;
    private long concludedSnapshot = -1;

    /// <summary>The leader of the plan that this centre was last invited to.</summary>
    public int? InvitedBy => invitation?.Id.Leader;

    /// <summary>
    /// The last snapshot that need not be taken again. A live feed moves on from one that a change of members cut
    /// short, while an experiment estimates every one.
    /// </summary>
    public long LatestSnapshot => settings.LastSnapshot is null ? takenSnapshot : concludedSnapshot;

    /// <summary>Whether the nodes of a snapshot's last trial can take the first trial of the next.</summary>
    public static bool CanKeepNodes(NetworkModel model, Conclusion conclusion) =>
        model.KeepsNodes && conclusion is { HasEstimate: true, Setup.Trial.Hypotheses.Length: 0 };

    /// <summary>Describes this area for a trial, unless a later plan of the same leader has come first.</summary>
    public void Accept(Invitation next, int[] silentSites)
    {
        if (!IsNewer(next.Id))
        {
            return;
        }

        PlanId? lastReviewed = reviewed?.Plan.Id;
        EndRun(message => message.Id != next.Id && !(message is Concluded && message.Id == lastReviewed));
        invitation = next;
        if (next.IsFirstTrial)
        {
            Load(next.Snapshot, next.Label);
        }

        var description = new AreaDescription(
            settings.Area,
            silentSites,
            estimator.DescribeMeters(next.Trial),
            memory.Settings.All
        );
        outbox.Send(next.Id.Leader, new Described(next.Id, description));
    }

    public void StartNodes(Plan plan)
    {
        if (plan.Id != invitation?.Id)
        {
            return;
        }

        memory.Settings.Merge(plan.Setup.Settings);
        PosedProblem posed = estimator.Pose(plan.Setup);
        var run = new Run(posed.Problem, FactorGraph.Build(posed.Problem, posed.Options.Graph), posed.Options);
        nodes = new LivingNodes(plan, run, posed.Problem);
        host.StartNodes(plan, run);
        outbox.Send(plan.Id.Leader, new Ready(plan.Id));
    }

    /// <summary>Gives the living nodes the next snapshot, if they fit it.</summary>
    public void Advance(Advance next)
    {
        if (next.Id == nodes?.Plan.Id && !nodes.IsConcluded)
        {
            waitingAdvance = next;
            return;
        }

        outbox.Send(next.Id.Leader, TryReload(next) ? new Ready(next.Id) : new Changed(next.Id));
    }

    /// <summary>Starts the coordinator, which this centre hosts as the leader.</summary>
    public void Coordinate(bool hasGain)
    {
        (Plan plan, _, Problem problem) = nodes!;
        TrialMode mode = plan.Setup.Trial.Mode;

        // A live member publishes no table of meters, and the readouts are most of a solution's bytes.
        bool wantsReadouts = mode == TrialMode.Exact || settings.LastSnapshot is not null || inputs.Model.NeedsReadouts;
        host.Coordinate(plan, observer => new Begin(problem, observer)
        {
            HasGain = hasGain,
            TracesValues = settings.TracesValues && !plan.Setup.Trial.IsAside,
            WantsVariances = mode != TrialMode.Rough,
            WantsReadouts = wantsReadouts,
        });
    }

    /// <summary>Passes a message from one of this area's nodes to a node that it cannot reach directly.</summary>
    public void Forward(PlanId id, int address, Message message)
    {
        if (id == nodes?.Plan.Id)
        {
            int area = address == nodes.Run.CoordinatorAddress ? id.Leader : nodes.Run.AreaOf(address);
            outbox.SendToNode(area, id, address, message);
        }
    }

    public void Deliver(NodeMessages batch)
    {
        for (int k = 0; batch.Id == nodes?.Plan.Id && k < batch.Addresses.Length; k++)
        {
            host.Deliver(batch.Addresses[k], batch.Messages[k]);
        }
    }

    public void Review(Solved solved)
    {
        if (solved.Id == nodes?.Plan.Id)
        {
            reviewed = (nodes.Plan, solved.Solution);
            outbox.Send(solved.Id.Leader, new Reviewed(solved.Id, estimator.Review(solved.Solution)));
        }
    }

    public void Conclude(Concluded concluded)
    {
        if (reviewed is not (Plan plan, Solution solution) || plan.Id != concluded.Id)
        {
            return;
        }

        Conclusion conclusion = concluded.Earlier ?? new Conclusion(plan.Setup, solution, concluded.Verdict);
        Advance? next = waitingAdvance;
        waitingAdvance = null;
        reviewed = null;
        concludedSnapshot = plan.Snapshot;
        memory.Remember(conclusion);
        if (nodes?.Plan.Id == plan.Id)
        {
            nodes = nodes with { IsConcluded = true };
            bool isWanted = concluded.Earlier is null && plan.Snapshot != settings.LastSnapshot;
            if (!isWanted || !CanKeepNodes(inputs.Model, conclusion))
            {
                EndRun(message => message is NodeMessages);
            }
        }

        host.Publish(new SnapshotOutcome(plan.Id, plan.Snapshot, plan.Label, conclusion));
        if (next is not null)
        {
            Advance(next);
        }
    }

    /// <summary>Gives up the plan of a leader that this centre no longer follows.</summary>
    public void Leave()
    {
        EndRun(_ => true);
        reviewed = null;
    }

    private bool IsNewer(PlanId id)
    {
        PlanId? last = invitation?.Id;
        return last?.Leader != id.Leader || (id.Incarnation, id.Serial).CompareTo((last.Incarnation, last.Serial)) > 0;
    }

    private void Load(long snapshot, string? label)
    {
        FeedSnapshot taken = inputs.Feed.Take(snapshot, label);
        takenSnapshot = snapshot;
        ownSettings.Take(snapshot, taken.Settings);
        estimator.Load(taken.Meters);
    }

    private bool TryReload(Advance next)
    {
        if (next.Id != nodes?.Plan.Id)
        {
            return false;
        }

        Load(next.Snapshot, next.Label);
        TrialSetup last = nodes.Plan.Setup;
        int[] placement = last.Areas.First(area => area.Area == settings.Area).Placement;
        if (
            !ownSettings.Confirm(last.Settings)
            || !placement.AsSpan().SequenceEqual(estimator.DescribeMeters(last.Trial))
        )
        {
            return false;
        }

        TrialSetup setup = last with { Trial = last.Trial with { Start = memory.LastState } };
        PosedProblem posed = estimator.Pose(setup);
        if (posed.Reuse != Reuse.Weights)
        {
            return false;
        }

        Run run = nodes.Run;
        nodes = new LivingNodes(
            new Plan(next.Id, next.Snapshot, next.Label, setup, IsFirstTrial: true),
            run,
            posed.Problem
        );
        IEnumerable<int> hubs = Enumerable.Range(run.Graph.Nodes.Count, run.Hubs.Length);
        foreach (int hub in hubs.Where(hub => run.AreaOf(hub) == settings.Area))
        {
            host.Deliver(hub, new Reload(posed.Problem));
        }

        return true;
    }

    private void EndRun(Predicate<ProtocolMessage> isStale)
    {
        if (nodes is not null)
        {
            host.StopNodes();
        }

        nodes = null;
        waitingAdvance = null;
        outbox.Abandon(isStale);
    }

    /// <summary>This area's nodes of a plan, and the problem that they now hold.</summary>
    private sealed record LivingNodes(Plan Plan, Run Run, Problem Problem)
    {
        public bool IsConcluded { get; init; }
    }
}
