using System.Numerics;
using static ActorSE.Power.Model.StateLayout;

namespace ActorSE.Power.Model;

/// <summary>How the <see cref="ModelParameter"/>s at one bus enter its term.</summary>
internal sealed class BusParameters
{
    // Central differences over this step are right to about ten digits. Few terms have parameters, so speed is no
    // concern.
    private const double Nudge = 1e-5;

    private readonly Grid grid;
    private readonly PowerModel model;
    private readonly BusShape shape;
    private readonly int nearColumn;
    private readonly List<Attached> attached = [];

    public BusParameters(Grid grid, PowerModel model, BusShape shape, int nearColumn)
    {
        this.grid = grid;
        this.model = model;
        this.shape = shape;
        this.nearColumn = nearColumn;
        var layout = new StateLayout(grid, model);
        foreach (ModelParameter parameter in shape.Parameters)
        {
            int column = layout.FirstOf(Array.IndexOf(shape.Sites, parameter.Site));
            if (parameter is BranchParameter ofBranch)
            {
                int place = Array.FindIndex(shape.Ends, end => Topology.BranchOf(end) == ofBranch.Branch);
                attached.Add(new Attached(ofBranch, place, column));
            }
            else
            {
                OffsetColumn = column;
            }
        }
    }

    /// <summary>The column of what the angle meters read too much, or -1.</summary>
    public int OffsetColumn { get; } = -1;

    /// <summary>
    /// Corrects the flows of the branches that have parameters, and returns their derivatives by them.
    /// </summary>
    public List<FlowSlope> Correct(Span<BranchPower> flows, ReadOnlySpan<double> state)
    {
        List<FlowSlope> slopes = [];
        double[] nudged = [.. state];
        foreach ((_, int place, int firstColumn) in attached)
        {
            flows[place] = FlowInto(place, state);
            for (int column = firstColumn; column < firstColumn + model.Dimension(); column++)
            {
                nudged[column] = state[column] + Nudge;
                Complex above = FlowInto(place, nudged).Value;
                nudged[column] = state[column] - Nudge;
                Complex below = FlowInto(place, nudged).Value;
                nudged[column] = state[column];
                slopes.Add(new FlowSlope(place, column, (above - below) / (2 * Nudge)));
            }
        }

        return slopes;
    }

    private BranchPower FlowInto(int place, ReadOnlySpan<double> state)
    {
        int end = shape.Ends[place];
        Branch branch = grid.Branches[Topology.BranchOf(end)];
        Complex extra = Complex.Zero;
        foreach (Attached one in attached)
        {
            if (one.Place == place)
            {
                ReadOnlySpan<double> values = state.Slice(one.Column, model.Dimension());
                branch = one.Parameter.Adjust(branch, values);
                extra += Topology.Direction(end) * one.Parameter.ExtraFlow(values);
            }
        }

        (BranchEnd fromEnd, BranchEnd toEnd) = BranchEnd.Pair(branch, from: 0, to: 1);
        BranchEnd line = Topology.IsFromEnd(end) ? fromEnd : toEnd;
        ReadOnlySpan<double> near = state[nearColumn..];
        ReadOnlySpan<double> far = state[shape.Branches(model)[place].FarColumn..];
        (PowerSensitivity active, PowerSensitivity reactive) =
            model == PowerModel.Ac
                ? line.Flow(near[AnglePart], near[MagnitudePart], far[AnglePart], far[MagnitudePart])
                : new BranchPower(line.LinearFlow(near[AnglePart], far[AnglePart], isStart: false), default);
        return new BranchPower(
            active with
            {
                Value = active.Value + extra.Real,
            },
            reactive with
            {
                Value = reactive.Value + extra.Imaginary,
            }
        );
    }

    /// <summary>A parameter, the place of its branch among the term's, and its first column.</summary>
    private readonly record struct Attached(BranchParameter Parameter, int Place, int Column);
}

/// <summary>The derivative of the power into one of a term's branches by one of its columns.</summary>
internal readonly record struct FlowSlope(int Branch, int Column, Complex Slope);
