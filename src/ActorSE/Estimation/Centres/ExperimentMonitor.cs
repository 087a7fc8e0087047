using ActorSE.Inference.Control;
using static System.FormattableString;

namespace ActorSE.Estimation.Centres;

/// <summary>
/// Watches an experiment from outside and says when it is over: after the last event, when every area that is left has
/// published one result of the last snapshot for just the meters that are left. It tells the centres nothing.
/// </summary>
internal sealed class ExperimentMonitor(Experiment experiment, Action<SolveProgress>? onProgress)
{
    // Centres that have not agreed within this many time-outs, or this many tries, never will.
    private const int Patience = 20;

    // Centres that are working on the right plan get this many times as long.
    private const int PatienceOnCourse = 1000;

    private readonly Faults faults = experiment.Faults;
    private readonly ExperimentRecord record = new();
    private readonly Dictionary<int, SnapshotOutcome> publishedBy = [];
    private readonly Dictionary<SolveId, Effort> effortOf = [];
    private Effort total;
    private bool[]? lost;
    private int eventsLeft = experiment.Faults.Events.Count;
    private int setbacks;
    private bool isOnCourse;
    private double lastHope;

    public Outages Outages { get; } = new(experiment.AreaOf);

    public bool IsOver { get; private set; }

    private Plan? LastPlan => record.Plans is [.., TimedPlan last] ? last.Plan : null;

    public void Apply(FaultEvent happening, double now)
    {
        Outages.Apply(happening);
        if (happening.Kind == FaultKind.DropArea)
        {
            publishedBy.Remove(happening.Target);
        }

        lost = Outages.LostSites();
        lastHope = now;
        setbacks = 0;
        isOnCourse = LastPlan is { } plan && Outages.Fits(plan.Setup);
        eventsLeft--;
        EndIfDone();
    }

    public void Planned(Plan plan, double now)
    {
        if (!Outages.MainAreas.Contains(plan.Id.Leader) || plan.Setup.Trial.IsAside)
        {
            return;
        }

        // Leaving a plan that was right is a setback, unless the work has moved on to another trial or snapshot.
        bool fits = Outages.Fits(plan.Setup);
        bool hasMovedOn = fits && (!plan.IsFirstTrial || plan.Snapshot != LastPlan?.Snapshot);
        if (isOnCourse)
        {
            lastHope = now;
            setbacks += hasMovedOn ? 0 : 1;
        }

        isOnCourse = fits;
        record.Plans.Add(new TimedPlan(now, plan));
    }

    public void Checked(SolveId solve, Checkpoint checkpoint, double now)
    {
        if (!Outages.MainAreas.Contains(solve.Plan.Leader))
        {
            return;
        }

        lastHope = isOnCourse ? now : lastHope;
        if (solve.IsAside)
        {
            return;
        }

        Effort added = Effort.Of(checkpoint) - effortOf.GetValueOrDefault(solve);
        effortOf[solve] = Effort.Of(checkpoint);
        record.Efforts[solve.Snapshot] = record.Efforts.GetValueOrDefault(solve.Snapshot) + added;
        total += added;
        Checkpoint overall = checkpoint with { Step = total.Steps, Rounds = total.Rounds, Messages = total.Messages };
        record.Trace.Add(new TimedCheckpoint(now, overall, lost));
        onProgress?.Invoke(SolveProgress.Of(overall));
    }

    public void Published(int area, SnapshotOutcome outcome)
    {
        publishedBy[area] = outcome;
        if (Outages.MainAreas.Contains(area))
        {
            record.Outcomes[outcome.Snapshot] = outcome;
        }

        EndIfDone();
    }

    /// <summary>Ends an experiment that has run out of time or of hope.</summary>
    public void Tick(double now)
    {
        double hopeLastsMs =
            experiment.IntervalMs * Math.Min(experiment.LastSnapshot, 1)
            + ((isOnCourse ? PatienceOnCourse : 1) * Patience * faults.TimeoutMs);
        if (now >= faults.TimeLimitMs)
        {
            GiveUp(
                Invariant($"The time limit of {faults.TimeLimitMs} ms ran out. Raise time_limit_ms, or leave it out.")
            );
        }
        else if (eventsLeft == 0 && (setbacks > Patience || now - lastHope > hopeLastsMs))
        {
            GiveUp(
                Invariant($"After {now:0} ms, {WhoIsMissing()}, with a time-out of {faults.TimeoutMs:0} ms. ")
                    + "Lower the loss, or raise timeout_ms."
            );
        }
    }

    public ExperimentResult Result(double now, Traffic traffic) =>
        IsOver
            ? new ExperimentResult(experiment, record, now, traffic)
            : throw new InvalidOperationException("The experiment is not over.");

    private string WhoIsMissing()
    {
        IEnumerable<int> planned = LastPlan?.Setup.Areas.Select(area => area.Area) ?? [];
        int[] missing = [.. Outages.MainAreas.Except(planned).Select(area => experiment.Model.AreaNumbers[area])];
        return missing.Length > 0
            ? $"area {Spelling.List(missing)} could not be reached"
            : "the areas kept losing touch";
    }

    private void GiveUp(string reason)
    {
        record.GaveUp = IsOver ? record.GaveUp : reason;
        IsOver = true;
    }

    private void EndIfDone()
    {
        if (eventsLeft > 0 || IsOver)
        {
            return;
        }

        SnapshotOutcome?[] latest = Array.ConvertAll(Outages.MainAreas, area => publishedBy.GetValueOrDefault(area));
        bool IsFinal(SnapshotOutcome? outcome) =>
            outcome?.Snapshot == experiment.LastSnapshot
            && outcome.Id == latest[0]?.Id
            && Outages.Fits(outcome.Conclusion.Setup);

        if (Array.TrueForAll(latest, IsFinal))
        {
            record.Final = latest.FirstOrDefault();
            IsOver = true;
        }
    }
}
