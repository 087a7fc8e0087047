using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Control;

/// <summary>
/// Drives the outer loop and the inner schedule. It hears of progress and results, never of readings.
/// </summary>
internal sealed class Coordinator(Run run) : Node
{
    private Solve? solve;

    public bool IsFinished => solve?.IsFinished == true;

    public override void Receive(Message message, IPost post)
    {
        if (message is Begin begin)
        {
            // Steps are numbered on from solve to solve, so that the nodes can tell old messages from new.
            solve = new Solve(run, begin, firstStep: solve?.NextStep ?? 0);
        }

        solve!.Receive(message, post);
    }
}
