using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>
/// Judges from the lengths of the weighted rows whether normal equations can hold a problem. The heaviest row is set
/// against the weakest thing that the answer rests on: the best row of some variable, or all that fixes an island's
/// level. Every length here is squared.
/// </summary>
internal sealed class Stiffness
{
    // Beyond this ratio, normal equations keep fewer than six digits of the weaker.
    private const double Ratio = 1e5;

    private readonly Grid grid;
    private readonly PowerModel model;
    private readonly StateLayout layout;

    // By variable.
    private readonly double[] bestRows;

    // All the voltage meters of an island, by the variables of its first bus.
    private readonly double[] levels;

    private double heaviest;

    private Stiffness(Grid grid, PowerModel model)
    {
        this.grid = grid;
        this.model = model;
        layout = new StateLayout(grid, model);
        bestRows = new double[layout.VariableCount];
        levels = new double[layout.VariableCount];
    }

    public static bool IsTooHigh(Grid grid, PowerModel model, Reading[] readings, ObservabilityAnalysis observability)
    {
        var stiffness = new Stiffness(grid, model);
        for (int meter = 0; meter < readings.Length; meter++)
        {
            if (observability.IsUsed[meter])
            {
                stiffness.Add(readings[meter]);
            }
        }

        IEnumerable<double> supports = stiffness.bestRows.Concat(stiffness.levels);
        if (observability.Switches is { HasPins: true })
        {
            supports = supports.Append(SwitchObservability.PinWeight * SwitchObservability.PinWeight);
        }

        return supports.Any(support => support > 0 && stiffness.heaviest > Ratio * Ratio * support);
    }

    private void Add(in Reading reading)
    {
        // Only the sigma's power of two counts, since that is all that other areas know of it.
        double weight = Math.ScaleB(1, -2 * Math.ILogB(Math.Max(reading.Sigma, Reading.ExactSigma)));
        Topology topology = grid.Topology;
        int part = StateLayout.PartOf(reading.Kind.Informs);
        if (reading.Kind.Place == MeterPlace.Bus)
        {
            // A heavy row of one variable does no harm, since it cancels against nothing.
            levels[layout.FirstOf(topology.IslandOf[reading.Bus]) + part] += weight;
            Support(topology.NodeOf(reading.Bus), part, weight);
            return;
        }

        ReadOnlySpan<int> metered = [reading.End];
        foreach (int end in reading.IsInjection ? topology.EndsAt[reading.Bus] : metered)
        {
            ref readonly BranchEnd branch = ref topology.Ends[end];
            double slope =
                model == PowerModel.Ac ? branch.SquaredAdmittance : branch.DcSusceptance * branch.DcSusceptance;
            double length = weight * slope;
            heaviest = Math.Max(heaviest, length);
            if (topology.IsSwitchEnd(end))
            {
                Support(StateLayout.SiteOfSwitch(grid, Topology.BranchOf(end)), part, length);
            }
            else
            {
                Support(topology.NodeOf(branch.Near), part, length);
                Support(topology.NodeOf(branch.Far), part, length);
            }
        }
    }

    private void Support(int site, int part, double length)
    {
        ref double best = ref bestRows[layout.FirstOf(site) + part];
        best = Math.Max(best, length);
    }
}
