using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Nodes;

/// <summary>
/// A factor node of the `scalar` graph: one row, which it linearises at the values that its variables send.
/// </summary>
internal class ScalarFactorNode(NodeContext context, SingleRow source, Edge[] edges) : Node
{
    private readonly int[] variables = context.Problem.VariablesOf(source.Term.Sites);

    // The row does not depend on the other variables of its sites, so any value serves for those.
    private readonly double[] origin = Array.ConvertAll(context.Problem.VariablesOf(source.Term.Sites), variable =>
        context.Problem.Start[variable]
    );
    private readonly double[] row = new double[edges.Length];
    private readonly ScalarGaussian[] incoming = new ScalarGaussian[edges.Length];
    private readonly ScalarGaussian[] fresh = new ScalarGaussian[edges.Length];
    private readonly ScalarGaussian[] sent = new ScalarGaussian[edges.Length];
    private readonly Belief?[] spares = new Belief?[edges.Length];
    private readonly int[] newest = new int[edges.Length];
    private readonly Damping damping = context.Options.EffectiveDamping;
    private readonly bool isAsync = context.Options.Schedule == Schedule.Async;
    private double residual;
    private double probe;
    private int step = -1;
    private int round;
    private int awaitedOrigins;
    private int arrived;
    private bool wakePending;

    protected SingleRow Source => source;

    protected Stage Stage { get; private set; }

    /// <summary>The point of linearisation, by the term's columns.</summary>
    protected ReadOnlySpan<double> Origin => origin;

    public sealed override void Receive(Message message, IPost post)
    {
        if (message is not Belief belief)
        {
            wakePending = false;
            if (awaitedOrigins == 0)
            {
                Fire(post);
            }

            return;
        }

        if (belief.Step > step)
        {
            BeginStep(belief);
        }

        int slot = belief.Slot;
        spares[slot] = belief;
        if (belief.Step < step || belief.Round <= newest[slot])
        {
            return;
        }

        newest[slot] = belief.Round;
        if (belief.Round == 0)
        {
            TakeOrigin(slot, belief.AsOrigin()[0], post);
            return;
        }

        incoming[slot] = belief.ReadScalar();
        if (!isAsync)
        {
            FireOnceAllHaveArrived(post);
        }
        else if (!wakePending)
        {
            wakePending = true;
            post.WakeLater();
        }
    }

    protected double ProbeAnswer(int slot) => Probe.Answer(variables[source.Columns[slot]]);

    /// <summary>The undamped messages of a round.</summary>
    protected virtual void Compute(ReadOnlySpan<ScalarGaussian> incoming, Span<ScalarGaussian> outgoing) =>
        ScalarRules.FactorToVariables(row, residual, probe, incoming, outgoing);

    private void BeginStep(Belief first)
    {
        // What the crude model believed would take long to unlearn.
        if (Stage == Stage.Start)
        {
            Array.Clear(incoming);
            Array.Clear(sent);
        }

        step = first.Step;
        Stage = first.Stage;
        round = 0;
        awaitedOrigins = edges.Length;
        arrived = 0;
        Array.Fill(newest, -1);
    }

    private void TakeOrigin(int slot, double value, IPost post)
    {
        int column = source.Columns[slot];
        double shift = value - origin[column];
        incoming[slot] = incoming[slot].MoveOrigin(shift);
        sent[slot] = sent[slot].MoveOrigin(shift);
        origin[column] = value;
        awaitedOrigins--;
        if (awaitedOrigins == 0)
        {
            double cost = Linearise();
            Reply(cost, post);
        }
    }

    private void Reply(double cost, IPost post)
    {
        bool hasOneVariable = edges.Length == 1;
        for (int slot = 0; slot < edges.Length; slot++)
        {
            Belief belief = Belief.Reuse(ref spares[slot], FactorReply.Length(hasMessage: hasOneVariable));
            FactorReply reply = belief.AsFactorReply();
            reply.CostShare = cost / edges.Length;
            if (hasOneVariable)
            {
                ScalarRules.FactorToVariables(row, residual, probe, incoming, fresh);
                reply.WriteMessage(fresh[0]);
            }

            belief.Send(post, edges[slot], step, round: 0, Stage);
        }
    }

    private void FireOnceAllHaveArrived(IPost post)
    {
        arrived++;
        if (arrived == edges.Length)
        {
            arrived = 0;
            Fire(post);
        }
    }

    private double Linearise()
    {
        (residual, double cost) = source.Linearise(Stage, origin, row);
        probe = 0;
        for (int slot = 0; slot < edges.Length; slot++)
        {
            probe += row[slot] * ProbeAnswer(slot);
        }

        return cost;
    }

    private void Fire(IPost post)
    {
        round++;
        Compute(incoming, fresh);
        for (int slot = 0; slot < edges.Length; slot++)
        {
            // Equation 37 of Cosovic and Vukobratovic: only means are damped.
            ScalarGaussian now = fresh[slot],
                before = sent[slot];
            bool isDamped = before.Precision > 0 && damping.AppliesTo(context, slot, step, round);
            double weight = isDamped ? damping.Weight : 0;
            sent[slot] = new ScalarGaussian(
                now.Precision,
                now.Mean + (weight * (before.Mean - now.Mean)),
                now.ProbeMean + (weight * (before.ProbeMean - now.ProbeMean))
            );

            Belief belief = Belief.Reuse(ref spares[slot], ScalarGaussian.Length);
            belief.WriteScalar(sent[slot]);
            belief.Send(post, edges[slot], step, round, Stage, provisional: isAsync);
        }
    }
}
