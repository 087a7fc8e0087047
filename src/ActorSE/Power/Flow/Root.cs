using ActorSE.Inference.Control;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Flow;

/// <summary>
/// One outcome of Newton's method. The power flow equations have many roots, and a grid runs at the one with the
/// smallest currents. At the others a voltage has collapsed, or a line is past its limit of stability.
/// </summary>
internal sealed class Root
{
    // Within these, a root is the operating point beyond reasonable doubt.
    private const double UsualLowestVoltage = 0.9;
    private const double UsualWidestAngle = Math.PI / 4;

    // Beyond these, it is taken for the operating point only if a rise from light load leads to it.
    private const double CollapsedVoltage = 0.7;
    private const double UnstableAngle = Math.PI / 2;

    public Root(Formulation formulation, Solution solution)
    {
        Formulation = formulation;
        Solution = solution;
        if (Converged && formulation.Options.Model == PowerModel.Ac)
        {
            Measure(formulation.Grid, new GridState(formulation.Grid, PowerModel.Ac, solution.State));
        }
    }

    public Formulation Formulation { get; }

    public Solution Solution { get; }

    public bool Converged => Solution.Failure is null;

    public double LowestVoltage { get; private set; } = 1;

    /// <summary>In radians, across any branch, less its phase shift.</summary>
    public double WidestAngle { get; private set; }

    public bool IsUsual => Converged && LowestVoltage >= UsualLowestVoltage && WidestAngle <= UsualWidestAngle;

    public bool LooksCollapsed => Converged && (LowestVoltage < CollapsedVoltage || WidestAngle > UnstableAngle);

    // The apparent power that the series impedances take up.
    private double Strain { get; set; }

    /// <summary>The likelier operating point. Where both are the same root, it is the first.</summary>
    public static Root Better(Root first, Root second)
    {
        if (!first.Converged || !second.Converged)
        {
            return first.Converged ? first : second;
        }

        return second.Strain < (1 - 1e-4) * first.Strain ? second : first;
    }

    private void Measure(Grid grid, GridState state)
    {
        for (int branch = 0; branch < grid.Branches.Count; branch++)
        {
            ref readonly BranchEnd end = ref grid.Topology.Ends[2 * branch];
            double loss = (state.Flow(2 * branch) + state.Flow((2 * branch) + 1)).Magnitude;
            if (!grid.Topology.IsLive[branch] || double.IsNaN(loss))
            {
                continue;
            }

            double near = state.Magnitude(end.Near);
            double far = state.Magnitude(end.Far);
            double across = state.Angle(end.Near) - state.Angle(end.Far) - end.Shift + (near * far < 0 ? Math.PI : 0);
            LowestVoltage = Math.Min(LowestVoltage, Math.Min(Math.Abs(near), Math.Abs(far)));
            WidestAngle = Math.Max(WidestAngle, Math.Abs(Angles.Wrap(across)));
            Strain += loss;
        }
    }
}
