using ActorSE.Inference.Central;
using ActorSE.Inference.Control;

namespace ActorSE.Inference;

/// <summary>The centralised optimum as a yardstick for a trace. It plays no part in any estimate.</summary>
internal static class Optimum
{
    private const int MostSteps = 200;

    /// <summary>The optimum, or null if the centralised solver does not find it either.</summary>
    public static double[]? Find(Problem problem, CancellationToken cancellation)
    {
        var recorder = new Recorder();
        CentralSolver.Solve(problem, new SolverOptions { MaxOuter = MostSteps }, recorder, cancellation);
        return recorder.Solution.Failure is null ? recorder.Solution.State : null;
    }

    /// <summary>The largest difference over the variables that both states have.</summary>
    public static double Distance(Problem problem, double[]? state, double[]? optimum)
    {
        if (state is null || optimum is null)
        {
            return double.NaN;
        }

        double distance = double.NaN;
        for (int variable = 0; variable < optimum.Length; variable++)
        {
            double difference = state[variable] - optimum[variable];
            if (problem.IsAngle(variable))
            {
                difference = Math.IEEERemainder(difference, Math.Tau);
            }

            distance = double.MaxNumber(distance, Math.Abs(difference));
        }

        return distance;
    }
}
