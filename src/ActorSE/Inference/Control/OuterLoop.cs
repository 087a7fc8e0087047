using ActorSE.Inference.Nodes;
using static System.FormattableString;

namespace ActorSE.Inference.Control;

/// <summary>
/// The Gauss-Newton loop: which model comes next, how far to step, and when to stop. Every solver uses it.
/// </summary>
/// <param name="problem">Of which it reads the stages and the traits.</param>
/// <param name="options">The tolerance and the limit on steps.</param>
/// <param name="isExact">Each step is solved exactly, by factors that can be kept.</param>
/// <param name="hasGain">The factors of an earlier solve are still good.</param>
internal sealed class OuterLoop(Problem problem, SolverOptions options, bool isExact, bool hasGain = false)
{
    // Steps this small mean that the rows left out of the approach will behave.
    private const double CloseEnough = 1e-2;

    // After a step this small, the gain matrix has changed too little to be worth factorising again.
    private const double SmallStep = 0.03;

    // Steps with an old gain matrix go on only while each is at most this share of the one before.
    private const double GoodContraction = 0.2;

    // Least absolute value takes over after a step this small, or after so many steps of the true model.
    private const double NearEnough = 1e-3;
    private const int MostStepsToComeNear = 25;

    // AC-BP only jitters once its steps are this small, and each is over this share of the one before.
    private const double JitterSize = 1e-5;
    private const double JitterContraction = 0.5;

    // Far below the tolerance the ratio of two steps is noise, so what remains counts as at most this many steps.
    private const double MostStepsRemaining = 100;

    private readonly bool mayKeepGain = isExact && problem is { IsStiff: false, HasSteadyWeights: true };
    private readonly Relaxation relaxation = new(problem.HasSharpBends, limitsGrowth: problem.AllowsNewton);
    private Watchdog watchdog = new(problem.StepLimit);
    private TrustRegion? trustRegion;
    private InteriorPoint? interiorPoint;
    private int exactSteps;
    private double costBeforeStart = double.PositiveInfinity;
    private bool hasGoodGain = hasGain;
    private int stageIndex;
    private double lastSize = double.PositiveInfinity;

    /// <summary>The steps finished.</summary>
    public int Steps { get; private set; }

    /// <summary>The steps finished since the linear start.</summary>
    public int NewtonSteps { get; private set; }

    public Stage Stage => Converged ? Stage.Readout : problem.Stages[stageIndex];

    /// <summary>What to do with the last step, and how to find the next.</summary>
    public StepPlan Plan { get; private set; }

    /// <summary>
    /// The next step reuses the last factorisation. It ends at the same optimum, since the gradient is always fresh.
    /// </summary>
    public bool KeepsGain => mayKeepGain && hasGoodGain && Stage == Stage.Exact && Plan.Orders is null;

    public bool Converged { get; private set; } = problem.Stages[0] == Stage.Readout;

    /// <summary>The lowest cost of the true model so far.</summary>
    public double LowestCost { get; private set; } = double.PositiveInfinity;

    /// <summary>Why the loop gave up, if it did.</summary>
    public string? Failure { get; private set; }

    /// <summary>Judges a finished step.</summary>
    /// <param name="progress">What the solver found.</param>
    /// <param name="isAccurate">The step is known to be close to the true Gauss-Newton step.</param>
    public void Conclude(in Progress progress, bool isAccurate)
    {
        Stage stage = Stage;
        double size = progress.StepSize;
        bool keptGain = KeepsGain;
        hasGoodGain = LeavesGoodGain(size);
        Steps++;
        if (stage != Stage.Start)
        {
            NewtonSteps++;
        }

        if (!double.IsFinite(size) || !double.IsFinite(progress.Cost))
        {
            Failure = $"The iteration diverged in step {Steps}.";
            return;
        }

        if (stage == Stage.Exact)
        {
            LowestCost = Math.Min(LowestCost, progress.Cost);
            exactSteps++;
        }

        // A damped step is short whether or not the optimum is near.
        bool wasNewton = trustRegion is not null;
        Plan = stage == Stage.Start ? LeaveStart(progress) : PlanStep(progress, isAccurate, keptGain);
        bool showsDistance = wasNewton ? trustRegion!.IsPure : isAccurate;
        bool isNear = stage == Stage.Exact && showsDistance && (Remaining(size) <= options.Tolerance || IsJitter(size));
        if (problem.MinimisesAbsoluteValues ? interiorPoint is { HasArrived: true } : isNear)
        {
            Plan = new StepPlan(Plan.Orders is null ? Plan.Length : 1);
            Finish(progress.Uninformed);
            return;
        }

        lastSize = Plan is { Anchoring: Anchoring.Return, Orders: null } ? double.PositiveInfinity : size;
        bool endsApproach = stage == Stage.Approach && isAccurate && size < CloseEnough && Plan.Length > 0;
        if (stage == Stage.Start || endsApproach)
        {
            BeginNextStage();
        }

        bool hasComeNear = stage == Stage.Exact && (size < NearEnough || exactSteps == MostStepsToComeNear);
        if (problem.MinimisesAbsoluteValues && interiorPoint is null && hasComeNear)
        {
            interiorPoint = new InteriorPoint(options.Tolerance, problem.StepLimit);
            Plan = interiorPoint.Begin(Plan);
        }

        if (Steps >= options.MaxOuter && options.TakesLastState)
        {
            Plan = new StepPlan(Length: 0);
            Finish(progress.Uninformed);
        }
        else if (Steps >= options.MaxOuter)
        {
            string move = Invariant($"{Name(progress.Mover)} by {progress.StepSize:G2}");
            Failure = $"After {Steps} Gauss-Newton steps, the last still moved {move}.";
        }
    }

    public void GiveUp(string reason) => Failure = reason;

    private bool LeavesGoodGain(double size)
    {
        // Straight after the linear start, there is no earlier step to show that the iteration contracts.
        bool followsLinearStart = !KeepsGain && NewtonSteps == 0 && problem.Stages is not [Stage.Exact];
        bool contractsWell = size <= SmallStep && size <= GoodContraction * lastSize;
        return Stage == Stage.Exact && contractsWell && !followsLinearStart;
    }

    private StepPlan LeaveStart(in Progress progress)
    {
        costBeforeStart = progress.Cost;
        return new StepPlan(Length: 1, isExact ? Anchoring.Set : Anchoring.Keep);
    }

    private StepPlan PlanStep(in Progress progress, bool isAccurate, bool keptGain)
    {
        if (interiorPoint is not null)
        {
            return interiorPoint.Next(progress);
        }

        if (trustRegion is not null)
        {
            return trustRegion.Next(progress);
        }

        if (!isExact || !problem.AllowsNewton)
        {
            return new StepPlan(ChooseStepLength(progress, isAccurate));
        }

        // Where few meters fix the angles, the linear model's own error can throw them by radians.
        if (NewtonSteps == 1 && progress.Cost > costBeforeStart && progress.StepSize > problem.StepLimit)
        {
            return new StepPlan(Length: 0, Anchoring.Return);
        }

        if (watchdog.Objects(progress, lastSize, keptGain))
        {
            trustRegion = new TrustRegion(watchdog.Radius, problem.StepLimit);
            return trustRegion.Begin(length: 0, watchdog.IsAtBest ? Anchoring.Keep : Anchoring.Return);
        }

        double length = Math.Min(1, problem.StepLimit / Math.Max(progress.StepSize, double.Epsilon));
        return new StepPlan(length, watchdog.IsAtBest ? Anchoring.Set : Anchoring.Keep);
    }

    private double ChooseStepLength(in Progress progress, bool isAccurate)
    {
        // A huge step from unsettled messages is noise, and is left until they have settled.
        if (progress.StepSize > problem.StepLimit && !isAccurate)
        {
            return 0;
        }

        return Math.Min(relaxation.Next(progress, isAccurate), problem.StepLimit / progress.StepSize);
    }

    private void BeginNextStage()
    {
        stageIndex++;
        lastSize = double.PositiveInfinity;
        relaxation.Forget();
        watchdog = new Watchdog(problem.StepLimit);
        if (trustRegion is not null)
        {
            trustRegion = new TrustRegion(CloseEnough, problem.StepLimit);
            Plan = trustRegion.Begin(Plan.Length, Anchoring.Keep);
        }
    }

    private void Finish(int uninformed)
    {
        Converged = uninformed < 0;
        if (!Converged)
        {
            Failure = $"At the state reached, the readings say nothing about {problem.Describe(uninformed)}.";
        }
    }

    // An inverted row jumps where its root comes and goes, so those messages may never rest. The method's own error is
    // larger than this.
    private bool IsJitter(double size) =>
        problem.InvertsRows
        && options.Graph == GraphKind.Scalar
        && Math.Max(size, lastSize) <= JitterSize
        && size > JitterContraction * lastSize;

    private string Name(int variable) => variable < 0 ? "the state" : problem.Describe(variable);

    // Steps that shrink by a ratio r add up to r / (1 - r) times the last.
    private double Remaining(double size)
    {
        double stepsRemaining = size / Math.Max(lastSize - size, double.Epsilon);
        return size * Math.Clamp(stepsRemaining, 1, MostStepsRemaining);
    }
}
