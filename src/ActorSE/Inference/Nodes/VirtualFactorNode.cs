using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Nodes;

/// <summary>
/// Says faintly that a variable's step is zero. Without it, rows that each have two unknowns would wait for one
/// another for ever. It pulls on the step and not on the state, so it does not move the optimum.
/// </summary>
internal sealed class VirtualFactorNode(Edge variable) : Node
{
    public const double Precision = 1e-4;

    public override void Receive(Message message, IPost post)
    {
        var origin = (Belief?)message;
        Belief answer = Belief.Reuse(ref origin, FactorReply.Length(hasMessage: true));
        FactorReply reply = answer.AsFactorReply();
        reply.CostShare = 0;
        reply.WriteMessage(new ScalarGaussian(Precision, Mean: 0, ProbeMean: 0));
        answer.Send(post, variable, answer.Step, round: 0, answer.Stage);
    }
}
