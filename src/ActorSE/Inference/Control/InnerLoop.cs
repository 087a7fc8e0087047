using ActorSE.Inference.Graphs;
using ActorSE.Inference.Nodes;
using static System.FormattableString;

namespace ActorSE.Inference.Control;

/// <summary>
/// Deals out the rounds of each step on a graph with loops, in batches between which the nodes report.
/// </summary>
internal sealed class InnerLoop(FactorGraph graph, SolverOptions options)
{
    /// <summary>A step whose probe has come this close counts as accurate.</summary>
    public const double AccurateProbe = 0.1;

    // With no limit given, a run may cost as much as this many small messages.
    private const double Budget = 4e8;

    // A step that needs more of the budget than this leaves too little for the others. It takes some 15 s on two cores.
    private const double ShareOfOneStep = 0.12;

    // The start only has to be roughly right, so it is cut short at one part in this many, and does not fail.
    private const int StartsPerAllowance = 40;

    // Tiny graphs are charged this much for a round, and huge ones are still given this many rounds.
    private const double LeastRoundCost = 200;
    private const double LeastAllowance = 200;

    // The thresholds of Cosovic and Vukobratovic (section VI-D) are the powers of this.
    private const double FirstThreshold = 1e-3;

    // The last threshold is this many times tighter than the tolerance.
    private const double ThresholdMargin = 10;

    // Below this probe error, what still changes is rounding.
    private const double ExactProbe = 1e-9;

    private const double DivergedProbe = 1e9;

    // A share of the error above this would be printed as 100%.
    private const double WholeError = 0.995;

    // Batches grow with the step, so that reports stay rare and few rounds are run in vain.
    private const int RoundsRunPerBatchRound = 6;
    private const int SmallestBatch = 2;

    private int roundsInStep;
    private int limit;
    private double? threshold;
    private long messages;
    private double deadline;

    /// <summary>The rounds of all steps so far.</summary>
    public long Rounds { get; private set; }

    public string? Failure { get; private set; }

    // Asynchronous nodes run ahead of the slowest, whose rounds are the ones counted.
    private double Spent => Math.Max(Rounds, messages / (2.0 * Math.Max(graph.EdgeCount, 1)));

    private double Allowance => Math.Max(Budget / Math.Max(graph.RoundCost, LeastRoundCost), LeastAllowance);

    private double RoundsLeft => options.MaxInner is null ? deadline - Spent : double.PositiveInfinity;

    /// <summary>Begins a step, and returns its first batch.</summary>
    public int Begin(OuterLoop outer)
    {
        int step = outer.NewtonSteps + 1;
        bool isStart = outer.Stage == Stage.Start;
        roundsInStep = 0;
        limit = options.MaxInner ?? int.MaxValue;
        if (!isStart && options.Inner.Exponent is { } exponent)
        {
            limit = (int)Math.Min(limit, Math.Round(Math.Pow(step, exponent)));
            threshold = null;
        }
        else
        {
            threshold = Math.Max(Math.Pow(FirstThreshold, step), options.Tolerance / ThresholdMargin);
        }

        if (isStart)
        {
            limit = (int)Math.Min(limit, Allowance / StartsPerAllowance);
        }

        deadline = Math.Min(Allowance, Spent + (ShareOfOneStep * Allowance));
        return NextBatch();
    }

    /// <summary>Returns the next batch, or 0 when the step is over.</summary>
    public int Continue(in Progress progress, int batch, OuterLoop outer)
    {
        // Asynchronous nodes go on while the coordinator decides.
        int roundsRun = progress.Rounds == Progress.NoRounds ? batch : progress.Rounds;
        roundsInStep += roundsRun;
        Rounds += roundsRun;
        messages += progress.Messages;

        bool hasSettled = HasSettled(progress);

        // Written so that a NaN counts as diverged.
        if (!(progress.ProbeError < DivergedProbe))
        {
            Failure = $"The messages diverged after {Rounds} rounds, in step {outer.Steps + 1}.";
        }
        else if (!hasSettled && RoundsLeft < 1)
        {
            Failure = $"After {Rounds} rounds, step {outer.Steps + 1} {DescribeShortfall(progress)}.";
        }

        bool isOver = Failure is not null || hasSettled || roundsInStep >= limit;
        return isOver ? 0 : NextBatch();
    }

    private static string DescribeShortfall(in Progress progress)
    {
        if (progress.ProbeError <= AccurateProbe)
        {
            return Invariant($"still moves the state by {progress.StepSize:G2}");
        }

        string left = progress.ProbeError < WholeError ? Invariant($"{100 * progress.ProbeError:G2}%") : "all";
        return Invariant($"still has {left} of its error; its size so far is {progress.StepSize:G2}");
    }

    private bool HasSettled(in Progress progress)
    {
        if (threshold is null)
        {
            return false;
        }

        bool isStill = progress.Change <= threshold || progress.ProbeError <= ExactProbe;
        return isStill && progress.ProbeError <= AccurateProbe;
    }

    private int NextBatch()
    {
        int wanted = Math.Max(SmallestBatch, roundsInStep / RoundsRunPerBatchRound);
        double allowed = Math.Min(limit - roundsInStep, Math.Ceiling(RoundsLeft));
        return (int)Math.Max(1, Math.Min(wanted, allowed));
    }
}
