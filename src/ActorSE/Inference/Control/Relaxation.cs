using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Control;

/// <summary>The share of each step to take. Large residuals can make full steps overshoot for ever, where shorter ones settle.</summary>
/// <param name="adapts">Once steps have stalled, fit the share to each of them.</param>
internal sealed class Relaxation(bool adapts)
{
    private const double LeastFixed = 0.25;
    private const double LeastFitted = 1e-3;
    private const double MostGrowth = 2;
    private const double Caution = 0.8;

    private Progress? last;
    private double share = 1;
    private int stalls;
    private bool hasStalled;

    /// <summary>The next step is of another model, and is not compared with the last.</summary>
    public void Forget() => (last, stalls) = (null, 0);

    public double Next(in Progress step, bool isAccurate)
    {
        stalls = isAccurate && step.StepSize > 0.9 * last?.StepSize ? stalls + 1 : 0;
        if (adapts && hasStalled && isAccurate && last is { } before)
        {
            share = Math.Clamp(share * Correction(before, step), LeastFitted, 1);
        }
        else if (stalls == 3)
        {
            (share, stalls, hasStalled) = (Math.Max(share / 2, LeastFixed), 0, true);
        }

        last = step;
        return share;
    }

    // Aitken's rule on the variable that moves most: the share that would have left it nothing to do. With another variable there is only the size to go by.
    private static double Correction(in Progress before, in Progress step) =>
        step.Mover == before.Mover && step.Move / before.Move is < 1 and double ratio
            ? Math.Min(1 / (1 - ratio), MostGrowth)
        : step.StepSize > before.StepSize ? Caution
        : 1;
}
