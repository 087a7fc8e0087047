namespace ActorSE.Inference.Nodes;

/// <summary>
/// A second right-hand side, carried by the same messages, whose answer every node knows. It starts each step at
/// zero, so its error shows how far the iteration has really contracted. A small change per round cannot show that:
/// it looks the same near the answer and in a stall. The test is local, so messages in flight do not fool it.
/// </summary>
internal static class Probe
{
    /// <summary>
    /// The known answer: a common shift, which is usually the slowest mode, plus noise for all the others.
    /// </summary>
    public static double Answer(int variable) => 0.5 + Hashed.Uniform(0, variable);

    public static double Error(Problem problem, Stage stage, int variable, double mean) =>
        stage == Stage.Start && problem.RestsAtStart(variable) ? 0 : Math.Abs(mean - Answer(variable));
}
