using ActorSE.Inference.Graphs;
using ActorSE.Inference.Nodes;
using static System.FormattableString;

namespace ActorSE.Inference.Control;

/// <summary>Deals out the rounds of each step on a graph with loops, in batches between which the nodes report.</summary>
internal sealed class InnerLoop(FactorGraph graph, SolverOptions options)
{
    /// <summary>A step whose probe has come this close counts as accurate.</summary>
    public const double AccurateProbe = 0.1;

    // With no limit given, a run may cost as much as this many small messages.
    private const double Budget = 4e8;

    // A step that needs more of the budget than this leaves too little for the others. It takes some 15 s on two cores.
    private const double ShareOfOneStep = 0.12;

    private const int SmallestBatch = 2;

    private int roundsInStep;
    private int limit;
    private double threshold;
    private long messages;
    private double deadline;

    /// <summary>The rounds of all steps so far.</summary>
    public long Rounds { get; private set; }

    public string? Failure { get; private set; }

    // Asynchronous nodes run ahead of the slowest, whose rounds are the ones counted.
    private double Spent => Math.Max(Rounds, messages / (2.0 * Math.Max(graph.EdgeCount, 1)));

    private double Allowance => Math.Max(Budget / Math.Max(graph.RoundCost, 200), 200);

    private double RoundsLeft => options.MaxInner is null ? deadline - Spent : double.PositiveInfinity;

    /// <summary>Begins a step, and returns its first batch.</summary>
    public int Begin(OuterLoop outer)
    {
        int step = outer.NewtonSteps + 1;
        bool isStart = outer.Stage == Stage.Start;
        (roundsInStep, limit) = (0, options.MaxInner ?? int.MaxValue);
        if (!isStart && options.Inner.Exponent is { } exponent)
        {
            (limit, threshold) = ((int)Math.Min(limit, Math.Round(Math.Pow(step, exponent))), double.NaN);
        }
        else
        {
            // The thresholds of Cosovic and Vukobratovic (section VI-D), down to what the tolerance needs.
            threshold = Math.Max(Math.Pow(1e-3, step), options.Tolerance / 10);
        }

        // The start only has to be roughly right, so it is cut short and does not fail.
        limit = isStart ? (int)Math.Min(limit, Allowance / 40) : limit;
        deadline = Math.Min(Allowance, Spent + (ShareOfOneStep * Allowance));
        return NextBatch();
    }

    /// <summary>Returns the next batch, or 0 when the step is over.</summary>
    public int Continue(in Progress progress, int batch, OuterLoop outer)
    {
        // Asynchronous nodes go on while the coordinator decides.
        int roundsRun = progress.Rounds == int.MaxValue ? batch : progress.Rounds;
        roundsInStep += roundsRun;
        Rounds += roundsRun;
        messages += progress.Messages;

        // Below a probe error of 1e-9, what still changes is rounding.
        bool settled =
            !double.IsNaN(threshold)
            && progress.ProbeError <= AccurateProbe
            && (progress.Change <= threshold || progress.ProbeError <= 1e-9);
        if (!(progress.ProbeError < 1e9))
        {
            Failure = $"The messages diverged after {Rounds} rounds, in step {outer.Steps + 1}.";
        }
        else if (!settled && RoundsLeft < 1 && progress.ProbeError <= AccurateProbe)
        {
            Failure = Invariant(
                $"After {Rounds} rounds, step {outer.Steps + 1} still moves the state by {progress.StepSize:G2}."
            );
        }
        else if (!settled && RoundsLeft < 1)
        {
            string left = progress.ProbeError < 0.995 ? Invariant($"{100 * progress.ProbeError:G2}%") : "all";
            Failure = Invariant(
                $"After {Rounds} rounds, step {outer.Steps + 1} still has {left} of its error; its size so far is {progress.StepSize:G2}."
            );
        }

        return Failure is not null || settled || roundsInStep >= limit ? 0 : NextBatch();
    }

    // Batches grow with the step, so that reports stay rare and few rounds are run in vain.
    private int NextBatch() =>
        (int)
            Math.Max(
                1,
                Math.Min(
                    Math.Max(SmallestBatch, roundsInStep / 6),
                    Math.Min(limit - roundsInStep, Math.Ceiling(RoundsLeft))
                )
            );
}
