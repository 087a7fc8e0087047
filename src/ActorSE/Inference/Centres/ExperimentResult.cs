using ActorSE.Inference.Control;

namespace ActorSE.Inference.Centres;

/// <summary>How an experiment went.</summary>
/// <param name="Plan">The last plan, or null if no area was left or none agreed on one.</param>
/// <param name="Solution">Its solution. The counts are of all plans together.</param>
/// <param name="ElapsedMs">Until the last event had happened and every area held the result.</param>
/// <param name="Traffic">What crossed the network.</param>
/// <param name="Trace">Every checkpoint of the main areas.</param>
/// <param name="Plans">When they agreed on each plan.</param>
internal sealed record ExperimentResult(
    Plan? Plan,
    Solution Solution,
    double ElapsedMs,
    Traffic Traffic,
    IReadOnlyList<TimedCheckpoint> Trace,
    IReadOnlyList<(double AtMs, Plan Plan)> Plans
)
{
    /// <summary>The sites whose meters the result lacks, or null if there are none.</summary>
    public bool[]? LostSites(int[] areaOf) =>
        Plan is null ? [.. areaOf.Select(_ => Solution.Failure is null)] : Plan.LostSites(areaOf);

    /// <summary>The meters removed as bad data, given the places of each area's meters among all.</summary>
    public HashSet<int> Removed(Func<int, IEnumerable<int>> placesOf) =>
        [.. (Plan?.Surveys ?? []).SelectMany(survey => survey.Removed.Select(placesOf(survey.Area).ElementAt))];

    public Solution SolutionOf(Problem problem) =>
        Plan is null ? Solution with { State = [.. problem.Start.Select(_ => double.NaN)] } : Solution;

    /// <summary>Sets each checkpoint against the optimum of the meters that were alive then.</summary>
    public TracePoint[] TraceAgainst(Func<bool[]?, Problem> problemWithout, CancellationToken cancellation)
    {
        Dictionary<bool[], (Problem Problem, double[]? Optimum)> optima = [];
        double Error(TimedCheckpoint point)
        {
            bool[] key = point.Lost ?? [];
            if (!optima.TryGetValue(key, out (Problem Problem, double[]? Optimum) known))
            {
                Problem problem = problemWithout(point.Lost);
                known = optima[key] = (problem, Optimum.Find(problem, cancellation));
            }

            return Optimum.Distance(known.Problem, point.Checkpoint.State, known.Optimum);
        }

        return
        [
            .. Trace.Select(point => new TracePoint(
                point.AtMs,
                point.Checkpoint with
                {
                    State = null,
                },
                point.Checkpoint.State is null ? double.NaN : Error(point)
            )),
        ];
    }
}

/// <summary>A checkpoint, its time, and the sites that were truly lost then.</summary>
internal sealed record TimedCheckpoint(double AtMs, Checkpoint Checkpoint, bool[]? Lost);
