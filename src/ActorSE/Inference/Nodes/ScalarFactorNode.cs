using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Nodes;

/// <summary>A factor node of the `scalar` graph: one row, which it linearises at the values that its variables send.</summary>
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
            if (Stage == Stage.Start)
            {
                Array.Clear(incoming);
                Array.Clear(sent);
            }

            (step, Stage, round, awaitedOrigins, arrived) = (belief.Step, belief.Stage, 0, edges.Length, 0);
            Array.Fill(newest, -1);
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
            TakeOrigin(slot, belief.Buffer[0], post);
            return;
        }

        incoming[slot] = ScalarGaussian.Read(belief.Buffer);
        if (isAsync && !wakePending)
        {
            wakePending = true;
            post.WakeLater();
        }
        else if (!isAsync && ++arrived == edges.Length)
        {
            arrived = 0;
            Fire(post);
        }
    }

    protected double ProbeAnswer(int slot) => Probe.Answer(variables[source.Columns[slot]]);

    /// <summary>The undamped messages of a round.</summary>
    protected virtual void Compute(ReadOnlySpan<ScalarGaussian> incoming, Span<ScalarGaussian> outgoing) =>
        ScalarRules.FactorToVariables(row, residual, probe, incoming, outgoing);

    private void TakeOrigin(int slot, double value, IPost post)
    {
        incoming[slot] = incoming[slot].MoveOrigin(value - origin[source.Columns[slot]]);
        sent[slot] = sent[slot].MoveOrigin(value - origin[source.Columns[slot]]);
        origin[source.Columns[slot]] = value;
        if (--awaitedOrigins > 0)
        {
            return;
        }

        double cost = Linearise();
        for (int i = 0; i < edges.Length; i++)
        {
            Belief belief = Belief.Reuse(ref spares[i], edges.Length == 1 ? 1 + ScalarGaussian.Length : 1);
            belief.Buffer[0] = cost / edges.Length;
            if (edges.Length == 1)
            {
                ScalarRules.FactorToVariables(row, residual, probe, incoming, fresh);
                fresh[0].Write(belief.Data[1..]);
            }

            belief.Send(post, edges[i], step, 0, Stage);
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
            double weight = before.Precision > 0 && damping.Strikes(context, slot, step, round) ? damping.Weight : 0;
            sent[slot] = new ScalarGaussian(
                now.Precision,
                now.Mean + (weight * (before.Mean - now.Mean)),
                now.ProbeMean + (weight * (before.ProbeMean - now.ProbeMean))
            );

            Belief belief = Belief.Reuse(ref spares[slot], ScalarGaussian.Length);
            sent[slot].Write(belief.Buffer);
            belief.Send(post, edges[slot], step, round, Stage, provisional: isAsync);
        }
    }
}
