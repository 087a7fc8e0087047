using ActorSE.Inference.Nodes;
using static System.FormattableString;

namespace ActorSE.Inference.Control;

/// <summary>The Gauss-Newton loop: which model comes next, how far to step, and when to stop. Every solver uses it.</summary>
internal sealed class OuterLoop(Problem problem, SolverOptions options, bool canKeepGain, bool hasGain = false)
{
    // Steps this small mean that the rows left out of the approach will behave.
    private const double CloseEnough = 1e-2;

    // After a step this small, the gain matrix has changed too little to be worth factorising again.
    private const double SmallStep = 0.03;

    // Steps with an old gain matrix go on only while each is at most this share of the one before.
    private const double GoodContraction = 0.2;

    private readonly bool mayKeepGain = canKeepGain && problem is { IsStiff: false, HasSteadyWeights: true };
    private readonly Relaxation relaxation = new(problem.HasSharpBends);
    private bool hasGoodGain = hasGain;
    private int stageIndex;
    private double lastSize = double.PositiveInfinity;

    /// <summary>The steps finished.</summary>
    public int Steps { get; private set; }

    /// <summary>The steps finished since the linear start.</summary>
    public int NewtonSteps { get; private set; }

    public Stage Stage => Converged ? Stage.Readout : problem.Stages[stageIndex];

    /// <summary>The share of the last step to take.</summary>
    public double StepLength { get; private set; }

    /// <summary>The next step reuses the last factorisation. It ends at the same optimum, since the gradient is always fresh.</summary>
    public bool KeepsGain => mayKeepGain && hasGoodGain && Stage == Stage.Exact;

    public bool Converged { get; private set; } = problem.Stages[0] == Stage.Readout;

    /// <summary>Why the loop gave up, if it did.</summary>
    public string? Failure { get; private set; }

    /// <summary>Judges a finished step.</summary>
    /// <param name="progress">What the solver found.</param>
    /// <param name="isAccurate">The step is known to be close to the true Gauss-Newton step.</param>
    public void Conclude(in Progress progress, bool isAccurate)
    {
        Stage stage = Stage;
        double size = progress.StepSize;
        hasGoodGain =
            stage == Stage.Exact
            && size <= SmallStep
            && size <= GoodContraction * lastSize
            && (KeepsGain || NewtonSteps > 0 || problem.Stages is [Stage.Exact]);
        Steps++;
        NewtonSteps += stage == Stage.Start ? 0 : 1;
        if (!double.IsFinite(size) || !double.IsFinite(progress.Cost))
        {
            Failure = $"The iteration diverged in step {Steps}.";
            return;
        }

        // A huge step from unsettled messages is noise, and is left until they have settled.
        StepLength =
            stage == Stage.Start ? 1
            : size > problem.StepLimit && !isAccurate ? 0
            : Math.Min(relaxation.Next(progress, isAccurate), problem.StepLimit / size);
        if (stage == Stage.Start || (stage == Stage.Approach && isAccurate && size < CloseEnough))
        {
            stageIndex++;
            size = double.PositiveInfinity;
            relaxation.Forget();
        }
        else if (stage == Stage.Exact && isAccurate && (Remaining(size) <= options.Tolerance || IsJitter(size)))
        {
            Converged = progress.Uninformed < 0;
            Failure = Converged
                ? null
                : $"At the state reached, the readings say nothing about {problem.Describe(progress.Uninformed)}.";
            return;
        }

        lastSize = size;
        if (Steps >= options.MaxOuter)
        {
            Failure = Invariant(
                $"After {Steps} Gauss-Newton steps, the last still moved {Name(progress.Mover)} by {progress.StepSize:G2}."
            );
        }
    }

    public void GiveUp(string reason) => Failure = reason;

    // An inverted row jumps where its root comes and goes, so those messages may never rest. The method's own error is larger than this.
    private bool IsJitter(double size) =>
        problem.InvertsRows
        && options.Graph == GraphKind.Scalar
        && Math.Max(size, lastSize) <= 1e-5
        && size > 0.5 * lastSize;

    private string Name(int variable) => variable < 0 ? "the state" : problem.Describe(variable);

    // Steps that shrink by a ratio r add up to r / (1 - r) times the last. Far below the tolerance the ratio is noise.
    private double Remaining(double size) =>
        size * Math.Clamp(size / Math.Max(lastSize - size, double.Epsilon), 1, 100);
}
