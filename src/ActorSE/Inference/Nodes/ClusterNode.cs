using ActorSE.Inference.Algebra;
using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Nodes;

/// <summary>
/// A factor node of the `link` or `area` graph. Once a step it linearises its terms and eliminates its interior;
/// the rounds then work on its border alone. Messages carry over from step to step, since their precisions settle slowly.
/// </summary>
internal sealed class ClusterNode : LeadingNode
{
    private const int Sides = 2;

    private readonly CliqueGroup group;
    private readonly LeaveOneOut rule;
    private readonly int[] variables;
    private readonly int[] border;
    private readonly int[][] positions;
    private readonly int[] owned;
    private readonly double[] origin;
    private readonly double[] conditional;
    private readonly Damping damping;
    private readonly double[][]? previous;
    private Progress collected;
    private double stepLength;

    /// <param name="context">What the node is told at birth.</param>
    /// <param name="cliques">The elimination of the interior. The last holds just the border.</param>
    /// <param name="edges">The variable nodes.</param>
    /// <param name="positions">For each edge, where its variables stand in the border.</param>
    /// <param name="owned">The positions in the border of the variables that this node moves.</param>
    public ClusterNode(NodeContext context, Clique[] cliques, Edge[] edges, int[][] positions, int[] owned)
        : base(context, edges, edges.Length)
    {
        (this.positions, this.owned, variables) = (positions, owned, cliques[^1].Variables);
        group = new CliqueGroup(context.Problem, cliques, Sides);
        rule = new LeaveOneOut(variables.Length, positions, Sides, context.Problem.IsStiff);
        border = [.. Enumerable.Range(0, variables.Length)];
        origin = new double[variables.Length];
        conditional = new double[rule.Factor.Length];
        damping = context.Options.EffectiveDamping;
        previous = damping.IsActive ? [.. rule.Outgoing.Select(message => new double[message.Length])] : null;
    }

    private Workspace Workspace => Workspace.Of(Context.Problem.IsStiff);

    protected override void SendOrigin(double stepLength, IPost post)
    {
        this.stepLength = stepLength;
        Array.Fill(origin, double.NaN);
        foreach (int position in owned)
        {
            origin[position] = group.SeparatorState[position] + (stepLength * group.SeparatorSolution(0)[position]);
        }

        for (int slot = 0; slot < positions.Length; slot++)
        {
            Belief belief = Compose(slot, positions[slot].Length);
            for (int k = 0; k < belief.Length; k++)
            {
                belief.Buffer[k] = origin[positions[slot][k]];
            }

            Send(slot, belief, post);
        }
    }

    protected override void Forget()
    {
        Array.ForEach(rule.Incoming, Array.Clear);
        Array.ForEach(previous ?? [], Array.Clear);
    }

    // Each side gives the variables that it owns, and NaN for the others.
    protected override void TakeOrigin(int slot, ReadOnlySpan<double> data)
    {
        for (int k = 0; k < data.Length; k++)
        {
            origin[positions[slot][k]] = double.IsNaN(data[k]) ? origin[positions[slot][k]] : data[k];
        }
    }

    protected override void Linearise()
    {
        Workspace workspace = Workspace;
        for (int slot = 0; slot < positions.Length; slot++)
        {
            double[] shift = [.. positions[slot].Select(position => origin[position] - group.SeparatorState[position])];
            workspace.MoveOrigin(rule.Incoming[slot], shift, Sides);
            if (previous is not null)
            {
                workspace.MoveOrigin(previous[slot], shift, Sides);
            }
        }

        origin.CopyTo(group.SeparatorState);
        group.Advance(stepLength);
        group.SeparatorSolution(0).Clear();
        collected = group.Collect(.., Stage, [], rule.Factor);

        workspace.Reset(border.Length, Sides);
        foreach (int position in owned)
        {
            workspace.AddRow([position], [Math.Sqrt(VirtualFactorNode.Precision)], 0, 0);
        }

        workspace.Add(rule.Factor, border);
        workspace.CopyRows(0, border.Length, rule.Factor);
    }

    protected override void TakeMessage(int slot, ReadOnlySpan<double> data) => data.CopyTo(rule.Incoming[slot]);

    protected override void SendMessages(IPost post)
    {
        rule.Update();
        for (int slot = 0; slot < positions.Length; slot++)
        {
            double[] message = rule.Outgoing[slot];
            if (previous is not null)
            {
                Damp(slot, message, previous[slot]);
            }

            Belief belief = Compose(slot, message.Length);
            message.CopyTo(belief.Data);
            Send(slot, belief, post);
        }
    }

    protected override Report Summarise(Command current, int rounds)
    {
        Progress progress = collected;
        FormBelief();
        double[] variances = [],
            readouts = [];
        if (current.WantsVariances)
        {
            int size = border.Length;
            var covariance = Covariance.Extend(
                conditional,
                size,
                size,
                Sides,
                [],
                Context.Problem.IsStiff,
                new double[size * size]
            );
            (variances, readouts) = group.ReadOut(covariance.Cells, current.WantsReadouts);
            variances = [.. variances, .. owned.Select(position => covariance.VarianceOf([position], [1]))];
        }
        else if (Stage != Stage.Readout)
        {
            SolveStep(rounds, ref progress);
        }

        double[] values = current.WantsValues
            ? [.. group.Values(Stage == Stage.Readout ? 0 : 1), .. OwnedValues()]
            : [];
        return new Report(Context.HubSlot, progress)
        {
            Values = values,
            Variances = variances,
            Readouts = readouts,
        };
    }

    private IEnumerable<double> OwnedValues() =>
        owned.Select(position => origin[position] + group.SeparatorSolution(0)[position]);

    private void FormBelief()
    {
        Workspace workspace = Workspace;
        workspace.Reset(border.Length, Sides);
        workspace.Add(rule.Factor, border);
        for (int slot = 0; slot < positions.Length; slot++)
        {
            workspace.Add(rule.Incoming[slot], positions[slot]);
        }

        workspace.Eliminate(border.Length);
        workspace.CopyRows(0, border.Length, conditional);
    }

    private void SolveStep(int rounds, ref Progress progress)
    {
        Span<double> step = group.SeparatorSolution(0),
            probe = group.SeparatorSolution(1);

        // The probe's place holds the last step until it is solved for itself.
        step.CopyTo(probe);
        Packed.BackSubstitute(conditional, border.Length, Sides, 0, step);
        foreach (int position in owned)
        {
            progress.Observe(variables[position], step[position]);
            progress.Change = Math.Max(progress.Change, Math.Abs(step[position] - probe[position]) / rounds);
        }

        Packed.BackSubstitute(conditional, border.Length, Sides, 1, probe);
        foreach (int position in owned)
        {
            progress.ProbeError = Math.Max(
                progress.ProbeError,
                Probe.Error(Context.Problem, Stage, variables[position], probe[position])
            );
        }

        group.Distribute(.., Stage, ref progress);
    }

    // A weighted product of the two Gaussians: where their precisions agree, the weighted mean of their means.
    private void Damp(int slot, double[] message, double[] before)
    {
        if (damping.Strikes(Context, slot, Step, Round))
        {
            Workspace workspace = Workspace;
            ReadOnlySpan<int> inOrder = border.AsSpan(0, positions[slot].Length);
            workspace.Reset(inOrder.Length, Sides);
            workspace.Add(message, inOrder, 1 - damping.Weight);
            workspace.Add(before, inOrder, damping.Weight);
            workspace.CopyRows(0, inOrder.Length, message);
        }

        message.CopyTo(before, 0);
    }
}
