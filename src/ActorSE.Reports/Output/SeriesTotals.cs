using System.Text.Json.Nodes;
using ActorSE.Estimation;
using ActorSE.Formats.Results;

namespace ActorSE.Reports.Output;

/// <summary>What the last snapshot of a series does not show of the others, in a bounded amount of memory.</summary>
internal sealed class SeriesTotals
{
    private const int MostRemovedListed = 10_000;

    private readonly SortedSet<string> removed = new(StringComparer.Ordinal);
    private int solved;
    private int screened;
    private int poorFits;
    private (string Time, double Ratio)? worstFit;
    private long steps;
    private long rounds;
    private long messages;
    private long missingReadings;
    private double firstMs;

    public double SolveMs { get; private set; }

    public void Add(string time, INetworkEstimate estimate)
    {
        RunFigures run = estimate.Run;
        if (solved == 0)
        {
            firstMs = run.SolveTime.TotalMilliseconds;
        }

        solved++;
        steps += run.Steps;
        rounds += run.Rounds;
        messages += run.Messages;
        missingReadings += estimate.View.MissingReadings;
        SolveMs += run.SolveTime.TotalMilliseconds;
        screened += run.RemovedIds.Count > 0 ? 1 : 0;
        removed.UnionWith(run.RemovedIds.Take(MostRemovedListed - removed.Count));
        if (run.IsPoorFit)
        {
            double ratio = run.Wrss / run.DegreesOfFreedom;
            poorFits++;
            worstFit = worstFit?.Ratio >= ratio ? worstFit : (time, ratio);
        }
    }

    /// <summary>Puts the totals in place of one snapshot's figures.</summary>
    public void AddTo(JsonObject summary)
    {
        summary["outer_iterations"] = steps;
        summary["inner_iterations"] = rounds;
        summary["messages"] = messages;
        summary["missing_readings"] = missingReadings;
        bool areTimed = SolveMs > 0;
        summary["first_solve_ms"] = areTimed ? Math.Round(firstMs, 3) : null;
        summary["next_solve_ms"] = areTimed && solved > 1 ? Math.Round((SolveMs - firstMs) / (solved - 1), 3) : null;
        summary["removed"] = Summary.List(removed);
        summary["poor_fit_snapshots"] = poorFits;
        summary["worst_fit_time"] = worstFit?.Time;
    }

    public IEnumerable<string> Remarks(int snapshots)
    {
        if (worstFit is (string time, double ratio))
        {
            yield return $"The fit is poor in {Plural.Count(poorFits, "snapshot")} of {snapshots:N0}; "
                + "noise alone does that to one in a hundred. "
                + $"The worst is {time}, with {ratio:0.#} times the expected WRSS.";
        }

        if (screened > 0)
        {
            yield return $"Bad data was removed in {Plural.Count(screened, "snapshot")}: "
                + $"meter {Spelling.List(removed)}.";
        }
    }
}
