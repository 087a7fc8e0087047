namespace ActorSE.Inference.Nodes;

/// <summary>How far some nodes have got within a step.</summary>
internal record struct Progress()
{
    /// <summary>The <see cref="Rounds"/> of nodes that have no rounds to run.</summary>
    public const int NoRounds = int.MaxValue;

    /// <summary>The weighted sum of squared residuals where the step began.</summary>
    public double Cost { get; set; }

    /// <summary>The largest entry of the step, with its sign.</summary>
    public double Move { get; set; }

    public readonly double StepSize => Math.Abs(Move);

    /// <summary>The variable that moves most.</summary>
    public int Mover { get; set; } = -1;

    /// <summary>The largest change of a mean, per round since the last report.</summary>
    public double Change { get; set; }

    /// <summary>The share of the step's error that is left: see <see cref="Probe"/>.</summary>
    public double ProbeError { get; set; }

    /// <summary>A variable about which the linearised rows say nothing, or -1.</summary>
    public int Uninformed { get; set; } = -1;

    /// <summary>Messages between graph nodes since the last report.</summary>
    public long Messages { get; set; }

    /// <summary>The fewest times that any node has sent since the last report.</summary>
    public int Rounds { get; set; } = NoRounds;

    /// <summary>What a step of Newton's method adds.</summary>
    public StepSums? Sums { get; set; }

    public void Observe(int variable, double step)
    {
        // Written so that a NaN wins and stays.
        if (!(Math.Abs(step) <= StepSize) && !double.IsNaN(StepSize))
        {
            Move = step;
            Mover = variable;
        }
    }

    public void ObserveProbe(double error) => ProbeError = Math.Max(ProbeError, error);

    public void Include(in Progress other)
    {
        Observe(other.Mover, other.Move);
        Cost += other.Cost;
        Change = Math.Max(Change, other.Change);
        ProbeError = Math.Max(ProbeError, other.ProbeError);
        Uninformed = Math.Max(Uninformed, other.Uninformed);
        Sums = StepSums.Join(Sums, other.Sums);
        Messages += other.Messages;
        Rounds = Math.Min(Rounds, other.Rounds);
    }
}
