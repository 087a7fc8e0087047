using System.Numerics;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>A grid as a solution has it: with any parameters at their estimated values.</summary>
internal sealed class SolvedGrid
{
    // A transformer's ratio, or a reactance, that is off by more than this factor is not believed.
    private const double MostTapFactor = 1.5;
    private const double MostReactanceFactor = 20;

    private readonly StateLayout layout;
    private readonly double[] values;

    public SolvedGrid(Grid grid, PowerModel model, ParameterSet parameters, double[] state)
    {
        layout = new StateLayout(grid, model);
        values = state;
        Branch[]? branches = null;
        Dictionary<int, double>? offsets = null;
        Dictionary<int, Complex>? extraFlows = null;
        foreach ((_, ModelParameter parameter) in parameters.All)
        {
            ReadOnlySpan<double> own = ValuesOf(parameter);
            switch (parameter)
            {
                case AngleOffsetParameter offset:
                    offsets ??= [];
                    offsets[offset.Bus] = own[0];
                    break;
                case ExtraFlowParameter extra:
                    extraFlows ??= [];
                    extraFlows[extra.Branch] = extra.ExtraFlow(own);
                    break;
                case BranchParameter ofBranch:
                    branches ??= [.. grid.Branches];
                    branches[ofBranch.Branch] = ofBranch.Adjust(branches[ofBranch.Branch], own);
                    IsPlausible &= IsLike(grid.Branches[ofBranch.Branch], branches[ofBranch.Branch]);
                    break;
            }
        }

        Grid = branches is not null && IsPlausible ? grid.With(branches) : grid;
        State = new GridState(Grid, model, WithPositiveMagnitudes(state))
        {
            AngleOffsets = offsets,
            ExtraFlows = extraFlows,
        }.KeepFlows();
    }

    public Grid Grid { get; }

    public GridState State { get; }

    /// <summary>
    /// Whether equipment could have the estimated parameters. If not, the rest of this means nothing.
    /// </summary>
    public bool IsPlausible { get; } = true;

    public ReadOnlySpan<double> ValuesOf(ModelParameter parameter) =>
        values.AsSpan(layout.FirstOf(parameter.Site), layout.PerSite);

    private static bool IsLike(Branch given, Branch found) =>
        IsWithin(found.Tap / given.Tap, MostTapFactor)
        && (found.Reactance == given.Reactance || IsWithin(found.Reactance / given.Reactance, MostReactanceFactor));

    private static bool IsWithin(double ratio, double factor) => ratio > 1 / factor && ratio < factor;

    // A voltage of -1 at angle θ is the voltage 1 at θ + 180°.
    private double[] WithPositiveMagnitudes(double[] state)
    {
        double[] positive = state[..layout.VariableCount];
        for (int bus = 0; layout.HasMagnitudes && bus < Grid.Buses.Count; bus++)
        {
            if (state[layout.MagnitudeOf(bus)] < 0)
            {
                positive[layout.MagnitudeOf(bus)] *= -1;
                positive[layout.AngleOf(bus)] += Math.PI;
            }
        }

        return positive;
    }
}
