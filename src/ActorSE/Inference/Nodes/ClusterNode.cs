using ActorSE.Inference.Algebra;
using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Nodes;

/// <summary>
/// A factor node of the `link` or `area` graph. Once a step it linearises its terms and eliminates its interior;
/// the rounds then work on its border alone. Messages carry over from step to step, since their precisions settle
/// slowly.
/// </summary>
internal sealed class ClusterNode : LeadingNode
{
    private const int Sides = PackedGaussian.WithProbe;

    private readonly CliqueGroup group;
    private readonly LeaveOneOut rule;
    private readonly int[] variables;
    private readonly int[] border;
    private readonly int[][] positions;
    private readonly int[] owned;
    private readonly double[] origin;
    private readonly StoredGaussian conditional;
    private readonly Damping damping;
    private readonly StoredGaussian[] previous;
    private Progress collected;
    private double stepLength;

    /// <param name="context">What the node is given when it is made.</param>
    /// <param name="cliques">The elimination of the interior. The last holds just the border.</param>
    /// <param name="edges">The variable nodes.</param>
    /// <param name="positions">For each edge, where its variables stand in the border.</param>
    /// <param name="owned">The positions in the border of the variables that this node moves.</param>
    public ClusterNode(NodeContext context, Clique[] cliques, Edge[] edges, int[][] positions, int[] owned)
        : base(context, edges, edges.Length)
    {
        this.positions = positions;
        this.owned = owned;
        variables = cliques[^1].Variables;
        group = new CliqueGroup(context.Problem, cliques, Sides);
        rule = new LeaveOneOut(variables.Length, positions, Sides, context.Problem.IsStiff);
        border = [.. Enumerable.Range(0, variables.Length)];
        origin = new double[variables.Length];
        conditional = new StoredGaussian(variables.Length, Sides);
        damping = context.Options.EffectiveDamping;
        previous = damping.IsActive ? [.. positions.Select(edge => new StoredGaussian(edge.Length, Sides))] : [];
    }

    private Workspace Workspace => Workspace.Of(Context.Problem.IsStiff);

    protected override void SendOrigin(double stepLength, IPost post)
    {
        this.stepLength = stepLength;
        Array.Fill(origin, double.NaN);
        foreach (int position in owned)
        {
            origin[position] = group.SeparatorState[position] + (stepLength * group.SeparatorMean(Side.Step)[position]);
        }

        for (int slot = 0; slot < positions.Length; slot++)
        {
            Belief belief = Compose(slot, positions[slot].Length);
            Kernels.Gather(origin, positions[slot], belief.AsOrigin());
            Send(slot, belief, post);
        }
    }

    protected override void Forget()
    {
        foreach (StoredGaussian message in rule.Incoming.Concat(previous))
        {
            message.View.Clear();
        }
    }

    // Each side gives the variables that it owns, and NaN for the others.
    protected override void TakeOrigin(Belief belief)
    {
        ReadOnlySpan<double> given = belief.AsOrigin();
        for (int k = 0; k < given.Length; k++)
        {
            if (!double.IsNaN(given[k]))
            {
                origin[positions[belief.Slot][k]] = given[k];
            }
        }
    }

    protected override void Linearise()
    {
        MoveMessagesToOrigin();
        origin.CopyTo(group.SeparatorState);
        group.Advance(stepLength);
        group.SeparatorMean(Side.Step).Clear();
        collected = group.Collect(.., Stage, [], rule.Factor.View);
        AddVirtualPrior();
    }

    protected override void TakeMessage(Belief belief)
    {
        PackedGaussian kept = rule.Incoming[belief.Slot].View;
        belief.AsGaussian(kept.Size, Sides).CopyTo(kept);
    }

    protected override void SendMessages(IPost post)
    {
        rule.Update();
        for (int slot = 0; slot < positions.Length; slot++)
        {
            PackedGaussian message = rule.Outgoing[slot].View;
            if (damping.IsActive)
            {
                Damp(slot, message, previous[slot].View);
            }

            Belief belief = Compose(slot, PackedGaussian.Length(message.Size, Sides));
            message.CopyTo(belief.AsGaussian(message.Size, Sides));
            Send(slot, belief, post);
        }
    }

    protected override Report Summarise(Command current, int rounds)
    {
        Progress progress = collected;
        FormBelief();
        double[] variances = [];
        double[] readouts = [];
        if (current.WantsVariances)
        {
            (variances, readouts) = ReadOut(current.WantsReadouts);
        }
        else if (Stage != Stage.Readout)
        {
            SolveStep(rounds, ref progress);
        }

        return new Report(Context.HubSlot, progress)
        {
            Values = current.WantsValues ? Values() : [],
            Variances = variances,
            Readouts = readouts,
        };
    }

    // Messages are about the step from the point of linearisation, so they change when that moves.
    private void MoveMessagesToOrigin()
    {
        for (int slot = 0; slot < positions.Length; slot++)
        {
            double[] shift = [.. positions[slot].Select(position => origin[position] - group.SeparatorState[position])];
            Workspace.MoveOrigin(rule.Incoming[slot].View, shift);
            if (damping.IsActive)
            {
                Workspace.MoveOrigin(previous[slot].View, shift);
            }
        }
    }

    // It does for the owned variables what a virtual factor does on the scalar graph.
    private void AddVirtualPrior()
    {
        Workspace workspace = Workspace;
        workspace.Reset(border.Length, Sides);
        foreach (int position in owned)
        {
            workspace.AddRow([position], [Math.Sqrt(VirtualFactorNode.Precision)], residual: 0, probe: 0);
        }

        workspace.Add(rule.Factor.View, border);
        workspace.CopyTo(rule.Factor.View);
    }

    // The interior first, and then the owned part of the border.
    private double[] Values()
    {
        double[] interior = group.Values(Stage == Stage.Readout ? 0 : 1);
        return [.. interior, .. owned.Select(position => origin[position] + group.SeparatorMean(Side.Step)[position])];
    }

    private (double[] Variances, double[] Readouts) ReadOut(bool withReadouts)
    {
        int size = border.Length;
        var covariance = new Covariance(new double[size * size], size, Context.Problem.IsStiff);
        covariance.Extend(conditional.View, pivots: size, separator: []);
        (double[] interior, double[] readouts) = group.ReadOut(covariance.Cells, withReadouts);
        double[] variances = [.. interior, .. owned.Select(position => covariance.VarianceOf(position))];
        return (variances, readouts);
    }

    private void FormBelief()
    {
        Workspace workspace = Workspace;
        workspace.Reset(border.Length, Sides);
        workspace.Add(rule.Factor.View, border);
        for (int slot = 0; slot < positions.Length; slot++)
        {
            workspace.Add(rule.Incoming[slot].View, positions[slot]);
        }

        workspace.Eliminate(border.Length);
        workspace.CopyConditional(border.Length, conditional.View);
    }

    private void SolveStep(int rounds, ref Progress progress)
    {
        Span<double> step = group.SeparatorMean(Side.Step);
        Span<double> probe = group.SeparatorMean(Side.Probe);

        // The probe's place is free until it is solved for below.
        Span<double> lastStep = probe;
        step.CopyTo(lastStep);
        conditional.View.BackSubstitute(border.Length, Side.Step, step);
        foreach (int position in owned)
        {
            progress.Observe(variables[position], step[position]);
            progress.Change = Math.Max(progress.Change, Math.Abs(step[position] - lastStep[position]) / rounds);
        }

        conditional.View.BackSubstitute(border.Length, Side.Probe, probe);
        foreach (int position in owned)
        {
            progress.ObserveProbe(Probe.Error(Context.Problem, Stage, variables[position], probe[position]));
        }

        group.Distribute(.., Stage, ref progress);
    }

    // A weighted product of the two Gaussians: where their precisions agree, the weighted mean of their means.
    private void Damp(int slot, PackedGaussian message, PackedGaussian before)
    {
        if (damping.AppliesTo(Context, slot, Step, Round))
        {
            Workspace workspace = Workspace;
            ReadOnlySpan<int> inOrder = border.AsSpan(0, message.Size);
            workspace.Reset(message.Size, Sides);
            workspace.Add(message, inOrder, 1 - damping.Weight);
            workspace.Add(before, inOrder, damping.Weight);
            workspace.CopyTo(message);
        }

        message.CopyTo(before);
    }
}
