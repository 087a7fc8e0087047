using ActorSE.Inference.Control;

namespace ActorSE.Estimation.Centres;

/// <summary>
/// Hosts the workflow in the centre that leads. Each trial becomes a plan: the leader invites the members, joins their
/// descriptions, lets the coordinator run, and gives their reports to the workflow. It begins again whenever the
/// members change, and for each new snapshot.
/// </summary>
/// <param name="settings">This centre.</param>
/// <param name="inputs">What it estimates.</param>
/// <param name="memory">What it remembers from snapshot to snapshot.</param>
/// <param name="send">Sends a message to an area, which may be this one.</param>
/// <param name="beginRun">
/// Starts the coordinator. It is told whether the nodes still hold the last solve's factors.
/// </param>
internal sealed class Leadership(
    CentreSettings settings,
    CentreInputs inputs,
    SeriesMemory memory,
    Action<int, ProtocolMessage> send,
    Action<bool> beginRun
)
{
    private readonly SortedDictionary<int, ProtocolMessage> answers = [];
    private Member[] members = [];
    private SnapshotUnderWay? current;
    private TrialUnderWay? trial;

    // The plan whose nodes are still alive and can take the next snapshot, if there is one.
    private TrialUnderWay? reusable;
    private long serial;

    /// <summary>When the next snapshot is due, if the last is done.</summary>
    public double NextDue { get; private set; } = double.PositiveInfinity;

    public void Resign()
    {
        members = [];
        current = null;
        trial = null;
        reusable = null;
        NextDue = double.PositiveInfinity;
    }

    /// <summary>Begins a snapshot if one is due, or if the members are no longer those of the one under way.</summary>
    /// <param name="present">The members now.</param>
    /// <param name="latestSnapshot">The furthest that any of them has come.</param>
    /// <param name="now">The time.</param>
    public void Lead(Member[] present, long latestSnapshot, double now)
    {
        bool haveChanged = !present.SequenceEqual(members);
        if (haveChanged || now >= NextDue)
        {
            members = present;
            long next = Math.Min(latestSnapshot + 1, settings.LastSnapshot ?? long.MaxValue);
            BeginSnapshot(next, haveChanged ? null : reusable, now);
        }
    }

    public void Receive(int from, ProtocolMessage answer)
    {
        if (trial is null || answer.Id != trial.Id)
        {
            return;
        }

        if (answer is Changed)
        {
            Invite(isFirstTrial: true);
            return;
        }

        answers[from] = answer;
        if (answers.Count < members.Length)
        {
            return;
        }

        switch (answer)
        {
            case Described:
                SendPlan(trial, [.. answers.Values.Cast<Described>().Select(described => described.Description)]);
                break;
            case Ready:
                answers.Clear();
                beginRun(trial.ReusesNodes);
                break;
            case Reviewed:
                TakeReports(trial, [.. answers.Values.Cast<Reviewed>().Select(reviewed => reviewed.Report)]);
                break;
        }
    }

    /// <summary>Takes the solution from the coordinator.</summary>
    public void Finished(PlanId id, Solution solution)
    {
        if (id == trial?.Id)
        {
            trial.Solution = solution;
            TellAll(new Solved(id, solution));
        }
    }

    private void BeginSnapshot(long number, TrialUnderWay? living, double now)
    {
        var workflow = new Workflow(inputs.Model.Policy, memory);
        current = new SnapshotUnderWay(number, inputs.Feed.LabelOf(number), workflow, now);
        reusable = null;
        NextDue = double.PositiveInfinity;
        if (living?.Setup is not { } setup)
        {
            Invite(isFirstTrial: true);
            return;
        }

        trial = new TrialUnderWay(living.Id, isFirst: true)
        {
            ReusesNodes = true,
            Setup = setup with { Trial = workflow.NextTrial! },
        };
        TellAll(new Advance(living.Id, number, current.Label));
    }

    private void Invite(bool isFirstTrial)
    {
        trial = new TrialUnderWay(new PlanId(settings.Area, settings.Incarnation, ++serial), isFirstTrial);
        Trial withoutStart = current!.Workflow.NextTrial! with { Start = null };
        TellAll(new Invitation(trial.Id, current.Number, current.Label, withoutStart, isFirstTrial));
    }

    private void SendPlan(TrialUnderWay invited, AreaDescription[] areas)
    {
        invited.Setup = memory.Prepare(current!.Workflow.NextTrial!, areas);
        TellAll(new Plan(invited.Id, current.Number, current.Label, invited.Setup, invited.IsFirst));
    }

    private void TakeReports(TrialUnderWay solved, AreaReport[] reports)
    {
        Workflow workflow = current!.Workflow;
        workflow.Take(new Fit(solved.Setup!, solved.Solution!, reports));
        if (workflow.NextTrial is not null)
        {
            Invite(isFirstTrial: false);
            return;
        }

        Conclusion conclusion = workflow.Conclusion;
        bool isLastTrial = ReferenceEquals(conclusion.Solution, solved.Solution);
        reusable = isLastTrial && Participation.CanKeepNodes(inputs.Model, conclusion) ? solved : null;
        NextDue =
            current.Number == settings.LastSnapshot ? double.PositiveInfinity : current.BegunAt + settings.IntervalMs;
        TellAll(new Concluded(solved.Id, conclusion.Verdict, isLastTrial ? null : conclusion));
    }

    private void TellAll(ProtocolMessage message)
    {
        answers.Clear();
        foreach (Member member in members)
        {
            send(member.Area, message);
        }
    }

    private sealed record SnapshotUnderWay(long Number, string? Label, Workflow Workflow, double BegunAt);

    private sealed class TrialUnderWay(PlanId id, bool isFirst)
    {
        public PlanId Id => id;

        public bool IsFirst => isFirst;

        public bool ReusesNodes { get; init; }

        /// <summary>Null until every area has described itself.</summary>
        public TrialSetup? Setup { get; set; }

        /// <summary>Null until the coordinator has finished.</summary>
        public Solution? Solution { get; set; }
    }
}
