using ActorSE.Inference;

namespace ActorSE.Pipes.Model;

/// <summary>
/// What one node knows: the laws of the links that start there, and its meters. The flows are variables of their own,
/// so a law is linearised at its flow and a balance is linear: the modified Gauss-Newton method of Ritmeester and
/// Meyer-Ortmanns. Its readouts are the injection, then each meter.
/// </summary>
internal sealed class NodeTerm : Term
{
    /// <summary>Of a constraint, in scaled variables. It outweighs any real meter to within rounding.</summary>
    public const double ExactWeight = 1e9;

    // It keeps a lossless loop from being singular. It is in no residual, so it does not move the answer.
    private const double LeastSlope = 1e-10;

    // Friction is never less than this times the flow. Newton's method then ends at a flow of zero, where it would
    // only halve for ever.
    private const double CreepSlope = 1e-8;
    private const double PinWeight = 1e3;
    private const double PumpStartWeight = 3;

    // In place of a link: every link at the node.
    private const int AllLinks = -1;

    private readonly PipeLayout layout;
    private readonly LinkEnd[] ends;
    private readonly PipeMeter[] meters;
    private readonly (int Column, double Value)[] pins;
    private readonly double huberLimit;

    /// <param name="layout">The variables.</param>
    /// <param name="node">The index of the node.</param>
    /// <param name="meters">Its meters in use.</param>
    /// <param name="pins">Its variables that nothing determines, and the scaled values at which to hold them.</param>
    /// <param name="huberLimit">The residual, in sigmas, beyond which a meter is weighed down.</param>
    public NodeTerm(
        PipeLayout layout,
        int node,
        PipeMeter[] meters,
        IEnumerable<(int Variable, double Value)> pins,
        double huberLimit
    )
        : base([node, .. layout.Neighbours[node]])
    {
        this.layout = layout;
        this.meters = meters;
        this.huberLimit = huberLimit;

        Dictionary<int, int> firstColumn = [];
        int columns = 0;
        foreach (int site in Sites)
        {
            firstColumn[site] = columns;
            columns += layout.VariableCountAt(site);
        }

        ends = Array.ConvertAll(layout.LinksAt[node], link => EndOf(link, node, firstColumn));
        this.pins = [.. pins.Select(pin => (pin.Variable - layout.Offsets[node], pin.Value))];
    }

    public override int ReadoutCount => 1 + meters.Length;

    private int RowCount => ends.Length + meters.Length + pins.Length;

    public override void Linearise(Stage stage, ReadOnlySpan<double> state, RowBuffer rows)
    {
        for (int row = 0; row < RowCount; row++)
        {
            WriteRow(row, stage, state, rows);
        }
    }

    public override void WriteReadouts(ReadOnlySpan<double> state, RowBuffer rows)
    {
        PutFlows(AllLinks, sign: 1, state, rows);
        rows.EndRow(0, 1);
        foreach (PipeMeter meter in meters)
        {
            WriteMeter(meter, state, rows);
        }
    }

    public override IEnumerable<SingleRow> Split()
    {
        double[] state = new double[Sites.Sum(layout.VariableCountAt)];
        for (int row = 0; row < RowCount; row++)
        {
            RowBuffer rows = RowBuffer.Borrow();
            WriteRow(row, Stage.Exact, state, rows);
            if (rows.Count > 0 && !rows.Columns(0).IsEmpty)
            {
                yield return new SingleRow(new OneRow(this, row), rows.Columns(0).ToArray());
            }
        }
    }

    private LinkEnd EndOf(int index, int node, Dictionary<int, int> firstColumn)
    {
        PipeLink link = layout.Network.Links[index];
        double resistance = link.Law is PumpLaw ? 0 : link.Law.At(layout.FlowScale).Drop / layout.PotentialScale;
        int flowColumn = firstColumn[link.From] + layout.VariableOf[index] - layout.Offsets[link.From];
        return new LinkEnd(
            index,
            link.Law,
            layout.Direction(index, node),
            flowColumn,
            firstColumn[link.To],
            resistance
        );
    }

    // The rows are the laws, then the meters, then the pins.
    private void WriteRow(int row, Stage stage, ReadOnlySpan<double> state, RowBuffer rows)
    {
        int meter = row - ends.Length;
        int pin = meter - meters.Length;
        if (row < ends.Length)
        {
            WriteLink(ends[row], stage, state, rows);
        }
        else if (pin >= 0)
        {
            (int column, double value) = pins[pin];
            rows.Put(column, 1);
            rows.EndRow(value - state[column], PinWeight);
        }
        else if (stage != Stage.Start || !meters[meter].ReadsPotential)
        {
            WriteMeter(meters[meter], state, rows);
        }
    }

    private void WriteLink(in LinkEnd end, Stage stage, ReadOnlySpan<double> state, RowBuffer rows)
    {
        // A link's row belongs to the node where it starts.
        if (end.Direction < 0)
        {
            return;
        }

        if (stage == Stage.Start)
        {
            WriteFirstGuess(end, state, rows);
        }
        else
        {
            WriteLaw(end, state, rows);
        }
    }

    // The first guess is from flows alone: of all that meet the balances, the least, with less in the narrower pipes.
    private void WriteFirstGuess(in LinkEnd end, ReadOnlySpan<double> state, RowBuffer rows)
    {
        double expected = end.Law.DesignFlow / layout.FlowScale;
        double weight =
            end.Law is PumpLaw ? PumpStartWeight : Math.Clamp(Math.Pow(100 * end.Resistance, 0.25), 0.1, 10);
        rows.Put(end.FlowColumn, 1);
        rows.EndRow(expected - state[end.FlowColumn], weight);
    }

    private void WriteLaw(in LinkEnd end, ReadOnlySpan<double> state, RowBuffer rows)
    {
        double flow = state[end.FlowColumn];
        (double Drop, double Slope) law = end.Law.At(flow * layout.FlowScale);
        double drop = law.Drop / layout.PotentialScale;
        double slope = law.Slope * layout.FlowScale / layout.PotentialScale;
        if (end.Resistance > 0 && Math.Abs(drop) <= CreepSlope * Math.Abs(flow))
        {
            drop = CreepSlope * flow;
            slope = CreepSlope;
        }

        double excess = drop - (state[0] - state[end.ToColumn]);

        // At rest the tangent is flat, and would ask for a boundless flow. The chord to the flow that the potentials
        // imply does not.
        double chord = Math.Sqrt(end.Resistance * Math.Abs(excess));
        rows.Put(0, 1);
        rows.Put(end.ToColumn, -1);
        rows.Put(end.FlowColumn, -Math.Max(Math.Max(slope, chord), LeastSlope));
        rows.EndRow(excess, ExactWeight, isConstraint: true);
    }

    private void WriteMeter(PipeMeter meter, ReadOnlySpan<double> state, RowBuffer rows)
    {
        (double value, double scale) = meter.ReadsPotential
            ? PutPotentialMeter(meter, state, rows)
            : PutFlowMeter(meter, state, rows);
        rows.EndRow(
            (meter.Value - value) / scale,
            Math.Min(scale / meter.Sigma, ExactWeight),
            isConstraint: meter.Sigma == 0,
            huberLimit
        );
    }

    // This and the next put a meter's derivatives. They return what it should read, and the usual size of that.
    private (double Value, double Scale) PutPotentialMeter(PipeMeter meter, ReadOnlySpan<double> state, RowBuffer rows)
    {
        double potential = state[0] * layout.PotentialScale;
        if (meter.Quantity == PipeQuantity.Head)
        {
            rows.Put(0, 1);
            return (potential, layout.PotentialScale);
        }

        PipeNode node = layout.Network.Nodes[Home];
        Medium medium = layout.Network.Medium;
        (double pressure, double slope) = medium.PressureAt(node, potential);
        double scale = layout.PotentialScale * medium.PressureAt(node, layout.PotentialScale).Slope;
        rows.Put(0, slope * layout.PotentialScale / scale);
        return (pressure, scale);
    }

    private (double Value, double Scale) PutFlowMeter(PipeMeter meter, ReadOnlySpan<double> state, RowBuffer rows)
    {
        int sign = meter.Quantity == PipeQuantity.Demand ? -1 : 1;
        return (layout.FlowScale * PutFlows(meter.Link, sign, state, rows), layout.FlowScale);
    }

    // The flow from the node into one link, or into all.
    private double PutFlows(int link, int sign, ReadOnlySpan<double> state, RowBuffer rows)
    {
        double sum = 0;
        foreach (LinkEnd end in ends)
        {
            if (link == AllLinks || end.Link == link)
            {
                rows.Put(end.FlowColumn, sign * end.Direction);
                sum += sign * end.Direction * state[end.FlowColumn];
            }
        }

        return sum;
    }

    // An open link at the node. Its resistance is the scaled fall at a scaled flow of 1.
    private readonly record struct LinkEnd(
        int Link,
        LinkLaw Law,
        int Direction,
        int FlowColumn,
        int ToColumn,
        double Resistance
    );

    private sealed class OneRow(NodeTerm whole, int row) : Term(whole.Sites)
    {
        public override void Linearise(Stage stage, ReadOnlySpan<double> state, RowBuffer rows) =>
            whole.WriteRow(row, stage, state, rows);

        public override IEnumerable<SingleRow> Split() =>
            throw new InvalidOperationException("A single row is not split again.");
    }
}
