using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Nodes;

/// <summary>
/// A variable node between two factors: a link, the ties between two areas, or a separator.
/// The product of all its other messages is just the one from the other side.
/// </summary>
internal sealed class RelayNode(Edge first, Edge second, bool waitsForBoth) : Node
{
    private Belief? held;

    public override void Receive(Message message, IPost post)
    {
        var belief = (Belief)message;

        // Round 0 always waits, since a factor cannot take it before it has begun the step itself.
        if (!waitsForBoth && belief.Round > 0)
        {
            Pass(belief, post);
        }
        else if (held is null)
        {
            held = belief;
        }
        else
        {
            Pass(held, post);
            Pass(belief, post);
            held = null;
        }
    }

    private void Pass(Belief belief, IPost post)
    {
        Edge otherSide = belief.Slot == 0 ? second : first;
        belief.Send(post, otherSide, belief.Step, belief.Round, belief.Stage, belief.IsProvisional);
    }
}
