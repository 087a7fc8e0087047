using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Inference.Graphs;

namespace ActorSE.Estimation.Centres;

/// <summary>How an experiment went. Only this outside view has every reading, and so the table of meters.</summary>
public sealed class ExperimentResult
{
    private readonly Experiment experiment;
    private readonly ExperimentRecord record;

    internal ExperimentResult(Experiment experiment, ExperimentRecord record, double elapsedMs, Traffic traffic)
    {
        this.experiment = experiment;
        this.record = record;
        ElapsedMs = elapsedMs;
        Traffic = traffic;
    }

    /// <summary>Until the last event had happened and every area held the last result.</summary>
    public double ElapsedMs { get; }

    /// <summary>The messages that the network dropped.</summary>
    public long MessagesLost => Traffic.Lost;

    /// <summary>The size of all that crossed a border.</summary>
    public long BytesBetweenAreas => Traffic.TotalBytes;

    /// <summary>The estimate of the last snapshot, by the areas that were left.</summary>
    public INetworkEstimate Estimate => field ??= PresentLast();

    internal Traffic Traffic { get; }

    /// <summary>The work of every snapshot together, over the same span as the time and the traffic.</summary>
    internal Effort TotalEffort => record.Efforts.Values.Aggregate(default(Effort), (sum, effort) => sum + effort);

    /// <summary>The last outcome, or null if no area was left or none agreed on one.</summary>
    internal SnapshotOutcome? Outcome => record.Final;

    /// <summary>When the main areas agreed on each plan.</summary>
    internal IReadOnlyList<TimedPlan> Plans => record.Plans;

    private NetworkModel Model => experiment.Model;

    /// <summary>
    /// The estimate of a snapshot, counted from 0, or null if its readings were bad or no area published one.
    /// </summary>
    public INetworkEstimate? EstimateOf(int snapshot)
    {
        if (experiment.Series[snapshot].Error is not null)
        {
            return null;
        }

        if (snapshot == experiment.LastSnapshot)
        {
            return Estimate;
        }

        return record.Outcomes.TryGetValue(snapshot, out SnapshotOutcome? outcome)
            ? Load(snapshot).Present(outcome.Conclusion, FiguresOf(snapshot, outcome.Conclusion.Solution))
            : null;
    }

    // The same trial with every area taking part, and just these sites lost.
    private TrialSetup Without(bool[]? lost, TrialSetup setup)
    {
        int[] silent = lost is null ? [] : [.. Enumerable.Range(0, lost.Length).Where(site => lost[site])];
        AreaDescription[] areas =
        [
            .. Enumerable.Range(0, experiment.AreaCount).Select(area => new AreaDescription(area, silent, [], [])),
        ];
        return setup with { Areas = areas, Trial = setup.Trial with { Start = null, IsAside = true } };
    }

    private IAreaEstimator Load(int snapshot)
    {
        IAreaEstimator estimator = Model.CreateArea(IAreaEstimator.Everyone);
        if (experiment.Series[snapshot].Error is null)
        {
            estimator.Load(experiment.Series[snapshot].Meters);
        }

        return estimator;
    }

    private RunFigures FiguresOf(long snapshot, Solution solution)
    {
        Effort effort = record.Efforts.GetValueOrDefault(snapshot);
        return RunFigures.Of(solution) with
        {
            Steps = effort.Steps,
            Rounds = effort.Rounds,
            Messages = effort.Messages,
        };
    }

    private INetworkEstimate PresentLast()
    {
        IAreaEstimator estimator = Load((int)experiment.LastSnapshot);
        Conclusion conclusion = Outcome?.Conclusion ?? WithoutOutcome(estimator);
        Problem problem = estimator.Pose(conclusion.Setup).Problem;
        RunFigures figures = FiguresOf(experiment.LastSnapshot, conclusion.Solution) with
        {
            Traffic = Traffic,
            NodeCounts = FactorGraph.Build(problem, Model.SolverOptions.Graph).Counts,
            Trace = TraceAgainst(lost => estimator.Pose(Without(lost, conclusion.Setup)).Problem),
        };
        INetworkEstimate estimate = estimator.Present(conclusion, figures);

        // Advice on the solver would be beside the point.
        return record.GaveUp is { } reason
            ? estimate.With((estimate.Run with { Findings = [] }).FailedFor(reason))
            : estimate;
    }

    // Either every area is down, which leaves no bus with an estimate, or the areas never agreed.
    private Conclusion WithoutOutcome(IAreaEstimator estimator)
    {
        var plain = new TrialSetup(new Trial([], TrialMode.Requested), [], []);
        TrialSetup setup = record.GaveUp is null
            ? Without(Array.ConvertAll(experiment.AreaOf, _ => true), plain)
            : plain;
        double[] unknown = Array.ConvertAll(estimator.Pose(setup).Problem.Start, _ => double.NaN);
        var solution = new Solution(record.GaveUp, unknown, record.GaveUp is null ? 0 : double.NaN, 0, 0, 0);
        return new Conclusion(setup, solution, new Verdict());
    }

    // Sets each checkpoint against the optimum of the meters that were alive then.
    private TracePoint[] TraceAgainst(Func<bool[]?, Problem> problemWithout)
    {
        Dictionary<bool[], (Problem Problem, double[]? Optimum)> optima = [];
        double ErrorOf(TimedCheckpoint point)
        {
            if (point.Checkpoint.State is not { } state)
            {
                return double.NaN;
            }

            bool[] key = point.Lost ?? [];
            if (!optima.TryGetValue(key, out (Problem Problem, double[]? Optimum) known))
            {
                Problem problem = problemWithout(point.Lost);
                known = (problem, Optimum.Find(problem, CancellationToken.None));
                optima[key] = known;
            }

            return state.Length == known.Optimum?.Length
                ? Optimum.Distance(known.Problem, state, known.Optimum)
                : double.NaN;
        }

        return
        [
            .. record.Trace.Select(point => new TracePoint(
                point.AtMs,
                point.Checkpoint with
                {
                    State = null,
                },
                ErrorOf(point)
            )),
        ];
    }
}
