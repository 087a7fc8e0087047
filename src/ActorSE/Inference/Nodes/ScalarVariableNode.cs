using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Nodes;

/// <summary>A variable node of the `scalar` graph: one number, and the latest message of each of its factors.</summary>
internal sealed class ScalarVariableNode(NodeContext context, int variable, Edge[] edges, int iterated)
    : LeadingNode(context, edges, iterated)
{
    private readonly ScalarGaussian[] incoming = new ScalarGaussian[edges.Length];
    private readonly ScalarGaussian[] outgoing = new ScalarGaussian[iterated];
    private readonly double[] costs = new double[edges.Length];
    private double value = context.Problem.Start[variable];
    private double step;

    protected override void SendOrigin(double stepLength, IPost post)
    {
        double moved = value + (stepLength * step);
        for (int slot = 0; slot < incoming.Length; slot++)
        {
            incoming[slot] = incoming[slot].MoveOrigin(moved - value);
            Belief belief = Compose(slot, 1);
            belief.AsOrigin()[0] = moved;
            Send(slot, belief, post);
        }

        value = moved;
        step = 0;
    }

    protected override void Forget() => Array.Clear(incoming);

    protected override void TakeOrigin(Belief belief)
    {
        FactorReply reply = belief.AsFactorReply();
        costs[belief.Slot] = reply.CostShare;
        if (reply.HasMessage)
        {
            incoming[belief.Slot] = reply.ReadMessage();
        }
    }

    protected override void Linearise() { }

    protected override void TakeMessage(Belief belief) => incoming[belief.Slot] = belief.ReadScalar();

    protected override void SendMessages(IPost post)
    {
        ScalarRules.VariableToFactors(incoming, outgoing);
        for (int slot = 0; slot < outgoing.Length; slot++)
        {
            Belief belief = Compose(slot, ScalarGaussian.Length);
            belief.WriteScalar(outgoing[slot]);
            Send(slot, belief, post);
        }
    }

    protected override Report Summarise(Command current, int rounds)
    {
        ScalarGaussian belief = ScalarRules.Product(incoming);
        var progress = new Progress { Cost = costs.Sum() };
        if (Stage != Stage.Readout)
        {
            progress.Observe(variable, belief.Mean);
            progress.Change = Math.Abs(belief.Mean - step) / rounds;
            progress.ProbeError = Probe.Error(Context.Problem, Stage, variable, belief.ProbeMean);
            step = belief.Mean;
        }

        return new Report(Context.HubSlot, progress)
        {
            Values = current.WantsValues ? [value + step] : [],
            Variances = current.WantsVariances ? [belief.Variance] : [],
        };
    }
}
