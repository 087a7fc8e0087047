using ActorSE.Inference;

namespace ActorSE.Pipes.Model;

/// <summary>
/// What one node knows: the laws of the links that start there, and its meters. The flows are variables of their own, so
/// a law is linearised at its flow and a balance is linear: the modified Gauss-Newton method of Ritmeester and Meyer-Ortmanns.
/// Its readouts are the injection, then each meter.
/// </summary>
internal sealed class NodeTerm : Term
{
    /// <summary>Of a constraint, in scaled variables. It outweighs any real meter to within rounding.</summary>
    public const double ExactWeight = 1e9;

    // It keeps a lossless loop from being singular. It is in no residual, so it does not move the answer.
    private const double LeastSlope = 1e-10;

    // Friction is never less than this times the flow. Newton's method then ends at a flow of zero, where it would only halve for ever.
    private const double CreepSlope = 1e-8;
    private const double PinWeight = 1e3;

    private readonly PipeLayout layout;
    private readonly Spoke[] spokes;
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
        (this.layout, this.meters, this.huberLimit) = (layout, meters, huberLimit);
        Dictionary<int, int> firstColumn = [];
        int columns = 0;
        foreach (int site in Sites)
        {
            (firstColumn[site], columns) = (columns, columns + layout.Offsets[site + 1] - layout.Offsets[site]);
        }

        spokes = Array.ConvertAll(layout.LinksAt[node], index =>
        {
            PipeLink link = layout.Network.Links[index];
            double resistance = link.Law is PumpLaw ? 0 : link.Law.At(layout.FlowScale).Drop / layout.PotentialScale;
            return new Spoke(
                index,
                link.Law,
                layout.Direction(index, node),
                firstColumn[link.From] + layout.VariableOf[index] - layout.Offsets[link.From],
                firstColumn[link.To],
                resistance
            );
        });
        this.pins = [.. pins.Select(pin => (pin.Variable - layout.Offsets[node], pin.Value))];
    }

    public override int ReadoutCount => 1 + meters.Length;

    private int RowCount => spokes.Length + meters.Length + pins.Length;

    public override void Linearise(Stage stage, ReadOnlySpan<double> state, RowBuffer rows)
    {
        for (int row = 0; row < RowCount; row++)
        {
            WriteRow(row, stage, state, rows);
        }
    }

    public override void WriteReadouts(ReadOnlySpan<double> state, RowBuffer rows)
    {
        PutFlows(-1, 1, state, rows);
        rows.EndRow(0, 1);
        foreach (PipeMeter meter in meters)
        {
            WriteMeter(meter, state, rows);
        }
    }

    public override IEnumerable<SingleRow> Split()
    {
        double[] state = new double[Sites.Sum(site => layout.Offsets[site + 1] - layout.Offsets[site])];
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

    private void WriteRow(int row, Stage stage, ReadOnlySpan<double> state, RowBuffer rows)
    {
        if (row < spokes.Length)
        {
            WriteLaw(spokes[row], stage, state, rows);
        }
        else if (row >= spokes.Length + meters.Length)
        {
            (int column, double value) = pins[row - spokes.Length - meters.Length];
            rows.Put(column, 1);
            rows.EndRow(value - state[column], PinWeight);
        }
        else if (stage != Stage.Start || !meters[row - spokes.Length].ReadsPotential)
        {
            WriteMeter(meters[row - spokes.Length], state, rows);
        }
    }

    private void WriteLaw(in Spoke spoke, Stage stage, ReadOnlySpan<double> state, RowBuffer rows)
    {
        if (spoke.Direction < 0)
        {
            return;
        }

        // The first guess is from flows alone: of all that meet the balances, the least, with less in the narrower pipes.
        double flow = state[spoke.FlowColumn];
        if (stage == Stage.Start)
        {
            rows.Put(spoke.FlowColumn, 1);
            rows.EndRow(
                (spoke.Law.DesignFlow / layout.FlowScale) - flow,
                spoke.Law is PumpLaw ? 3 : Math.Clamp(Math.Pow(100 * spoke.Resistance, 0.25), 0.1, 10)
            );
            return;
        }

        (double drop, double slope) = spoke.Law.At(flow * layout.FlowScale);
        (drop, slope) = (drop / layout.PotentialScale, slope * layout.FlowScale / layout.PotentialScale);
        (drop, slope) =
            spoke.Resistance > 0 && Math.Abs(drop) <= CreepSlope * Math.Abs(flow)
                ? (CreepSlope * flow, CreepSlope)
                : (drop, slope);
        double excess = drop - (state[0] - state[spoke.ToColumn]);

        // At rest the tangent is flat, and would ask for a boundless flow. The chord to the flow that the potentials imply does not.
        double chord = Math.Sqrt(spoke.Resistance * Math.Abs(excess));
        rows.Put(0, 1);
        rows.Put(spoke.ToColumn, -1);
        rows.Put(spoke.FlowColumn, -Math.Max(Math.Max(slope, chord), LeastSlope));
        rows.EndRow(excess, ExactWeight, isConstraint: true);
    }

    private void WriteMeter(PipeMeter meter, ReadOnlySpan<double> state, RowBuffer rows)
    {
        double scale,
            value;
        if (meter.ReadsPotential)
        {
            double potential = state[0] * layout.PotentialScale;
            PipeNode node = layout.Network.Nodes[Home];
            (value, double slope) =
                meter.Quantity == PipeQuantity.Head
                    ? (potential, 1)
                    : layout.Network.Medium.PressureAt(node, potential);
            scale =
                meter.Quantity == PipeQuantity.Head
                    ? layout.PotentialScale
                    : layout.PotentialScale * layout.Network.Medium.PressureAt(node, layout.PotentialScale).Slope;
            rows.Put(0, slope * layout.PotentialScale / scale);
        }
        else
        {
            scale = layout.FlowScale;
            value = scale * PutFlows(meter.Link, meter.Quantity == PipeQuantity.Demand ? -1 : 1, state, rows);
        }

        rows.EndRow(
            (meter.Value - value) / scale,
            Math.Min(scale / meter.Sigma, ExactWeight),
            isConstraint: meter.Sigma == 0,
            huberLimit
        );
    }

    // The flow from the node into one link, or with -1 into all.
    private double PutFlows(int link, int sign, ReadOnlySpan<double> state, RowBuffer rows)
    {
        double sum = 0;
        foreach (Spoke spoke in spokes)
        {
            if (link < 0 || spoke.Link == link)
            {
                rows.Put(spoke.FlowColumn, sign * spoke.Direction);
                sum += sign * spoke.Direction * state[spoke.FlowColumn];
            }
        }

        return sum;
    }

    // An open link at the node. Its resistance is the scaled fall at a scaled flow of 1.
    private readonly record struct Spoke(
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
