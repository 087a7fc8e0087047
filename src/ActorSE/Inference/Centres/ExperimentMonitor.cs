using ActorSE.Inference.Control;
using static System.FormattableString;

namespace ActorSE.Inference.Centres;

/// <summary>
/// Watches an experiment from outside and says when it is over: after the last event, when every area that is left
/// has published one result for just the meters that are left. It tells the centres nothing.
/// </summary>
internal sealed class ExperimentMonitor(Experiment experiment, Action<TimedCheckpoint>? onProgress)
{
    // Centres that have not agreed within this many time-outs, or this many tries, never will.
    private const int Patience = 20;

    private readonly Faults faults = experiment.Faults;
    private readonly Dictionary<int, (Plan Plan, Solution Solution)> published = [];
    private readonly Dictionary<PlanId, Checkpoint> lastOfPlan = [];
    private readonly List<TimedCheckpoint> trace = [];
    private readonly List<(double AtMs, Plan Plan)> plans = [];
    private (int Steps, long Rounds, long Messages) totals;
    private bool[]? lost;
    private int eventsLeft = experiment.Faults.Events.Count;
    private int setbacks;
    private bool isOnCourse;
    private double lastHope;
    private (Plan? Plan, Solution Solution)? verdict;

    public Outages Outages { get; } = new(experiment.AreaOf);

    public bool IsOver => verdict is not null;

    public void Apply(FaultEvent happening, double now)
    {
        Outages.Apply(happening);
        if (happening.Kind == FaultKind.DropArea)
        {
            published.Remove(happening.Target);
        }

        (lost, lastHope, setbacks) = (Outages.LostSites(), now, 0);
        isOnCourse = plans is [.., var last] && Outages.Fits(last.Plan);
        eventsLeft--;
        Conclude();
    }

    public void Planned(Plan plan, double now)
    {
        if (Outages.MainAreas.Contains(plan.Id.Leader))
        {
            plans.Add((now, plan));
            bool wasOnCourse = isOnCourse;
            isOnCourse = Outages.Fits(plan);
            (lastHope, setbacks) = wasOnCourse
                ? (now, setbacks + (isOnCourse && plan.IsScreening ? 0 : 1))
                : (lastHope, setbacks);
        }
    }

    public void Checked(PlanId id, Checkpoint checkpoint, double now)
    {
        if (Outages.MainAreas.Contains(id.Leader))
        {
            Checkpoint? before = lastOfPlan.GetValueOrDefault(id);
            lastOfPlan[id] = checkpoint with { State = null };
            totals = (
                totals.Steps + checkpoint.Step - (before?.Step ?? 0),
                totals.Rounds + checkpoint.Rounds - (before?.Rounds ?? 0),
                totals.Messages + checkpoint.Messages - (before?.Messages ?? 0)
            );
            trace.Add(
                new TimedCheckpoint(
                    now,
                    checkpoint with
                    {
                        Step = totals.Steps,
                        Rounds = totals.Rounds,
                        Messages = totals.Messages,
                    },
                    lost
                )
            );
            lastHope = isOnCourse ? now : lastHope;
            onProgress?.Invoke(trace[^1]);
        }
    }

    public void Published(int area, Plan plan, Solution solution)
    {
        published[area] = (plan, solution);
        Conclude();
    }

    /// <summary>Ends an experiment that has run out of time or of hope.</summary>
    public void Tick(double now)
    {
        if (now >= faults.TimeLimitMs)
        {
            GiveUp(
                Invariant($"The time limit of {faults.TimeLimitMs} ms ran out. Raise time_limit_ms, or leave it out.")
            );
        }
        else if (
            eventsLeft == 0
            && (setbacks > Patience || now - lastHope > (isOnCourse ? 1000 : 1) * Patience * faults.TimeoutMs)
        )
        {
            int[] missing =
            [
                .. Outages
                    .MainAreas.Except(plans is [.., var last] ? last.Plan.Surveys.Select(survey => survey.Area) : [])
                    .Select(area => experiment.AreaNumbers[area]),
            ];
            string who =
                missing.Length > 0
                    ? $"area {Spelling.List(missing)} could not be reached"
                    : "the areas kept losing touch";
            GiveUp(
                Invariant(
                    $"After {now:0} ms, {who}, with a time-out of {faults.TimeoutMs:0} ms. Lower the loss, or raise timeout_ms."
                )
            );
        }
    }

    public void GiveUp(string reason) => verdict ??= (null, new Solution(reason, [], double.NaN, 0, 0, 0));

    public ExperimentResult Result(double now, Traffic traffic)
    {
        (Plan? plan, Solution solution) = verdict ?? throw new InvalidOperationException("The experiment is not over.");
        return new ExperimentResult(
            plan,
            solution with
            {
                Steps = totals.Steps,
                Rounds = totals.Rounds,
                Messages = totals.Messages,
            },
            now,
            traffic,
            trace,
            plans
        );
    }

    private void Conclude()
    {
        if (eventsLeft > 0 || IsOver)
        {
            return;
        }

        if (Outages.MainAreas is not [int first, ..])
        {
            verdict = (null, new Solution(null, [], 0, 0, 0, 0));
        }
        else if (
            published.TryGetValue(first, out (Plan Plan, Solution Solution) result)
            && Outages.Fits(result.Plan)
            && Outages.MainAreas.All(area => published.GetValueOrDefault(area).Plan?.Id == result.Plan.Id)
        )
        {
            verdict = result;
        }
    }
}
