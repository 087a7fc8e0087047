using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>
/// Judges from the lengths of the weighted rows whether normal equations can hold a problem. The heaviest row is set
/// against the weakest thing that the answer rests on: the best row of some bus, or all that fixes an island's level.
/// </summary>
internal static class Stiffness
{
    // Beyond this ratio, normal equations keep fewer than six digits of the weaker.
    private const double Ratio = 1e5;

    public static bool IsTooHigh(Grid grid, PowerModel model, Reading[] readings, bool[] isUsed)
    {
        Topology topology = grid.Topology;

        // Squared lengths, for angles and for magnitudes: of the best row by bus, and of all voltage meters by island.
        double[] best = new double[2 * grid.Buses.Count],
            levels = new double[best.Length];
        double heaviest = 0;
        for (int meter = 0; meter < readings.Length; meter++)
        {
            ref readonly Reading reading = ref readings[meter];
            double weight = isUsed[meter]
                ? Math.ScaleB(1, -2 * Math.ILogB(Math.Max(reading.Sigma, Reading.ExactSigma)))
                : 0;
            int part = reading.Type
                is MeterType.VoltageMagnitude
                    or MeterType.ReactivePower
                    or MeterType.CurrentMagnitude
                ? 1
                : 0;
            ref double own = ref best[(2 * reading.Bus) + part];
            if (reading.Type.IsVoltage())
            {
                // A heavy row of one variable does no harm, since it cancels against nothing.
                levels[(2 * topology.IslandOf[reading.Bus]) + part] += weight;
                own = Math.Max(own, weight);
                continue;
            }

            ReadOnlySpan<int> metered = [reading.End];
            foreach (int end in reading.End < 0 ? topology.EndsAt[reading.Bus] : metered)
            {
                ref readonly BranchEnd branch = ref topology.Ends[end];
                double square =
                    weight
                    * (
                        model == PowerModel.Ac
                            ? (branch.G * branch.G) + (branch.B * branch.B)
                            : branch.DcSusceptance * branch.DcSusceptance
                    );
                ref double far = ref best[(2 * branch.Far) + part];
                (own, far, heaviest) = (Math.Max(own, square), Math.Max(far, square), Math.Max(heaviest, square));
            }
        }

        return best.Concat(levels).Any(square => square > 0 && heaviest > Ratio * Ratio * square);
    }
}
