namespace ActorSE.Inference.Nodes;

/// <summary>
/// A state machine that holds only its own state and acts only by sending. It knows nothing of threads or Akka,
/// so that actors, the simulator and the inline engine all run the same rules.
/// </summary>
internal abstract class Node
{
    public abstract void Receive(Message message, IPost post);
}

/// <summary>How a node sends. Every message arrives once, in any order, unless its receiver has died.</summary>
internal interface IPost
{
    /// <summary>Hands a message over. The sender must not touch it again.</summary>
    void Send(int address, Message message);

    /// <summary>Sends the node a <see cref="Wake"/> after what is already waiting for it.</summary>
    void WakeLater();
}

/// <summary>What a node is given when it is made.</summary>
/// <param name="Problem">The problem, of which a node reads only its own terms and starting values.</param>
/// <param name="Options">The settings of the run.</param>
/// <param name="Address">The node's own address.</param>
/// <param name="Hub">The address to which it reports.</param>
/// <param name="HubSlot">Its number at that hub.</param>
internal readonly record struct NodeContext(Problem Problem, SolverOptions Options, int Address, int Hub, int HubSlot);
