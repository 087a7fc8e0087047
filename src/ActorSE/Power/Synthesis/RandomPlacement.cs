using ActorSE.Inference;
using ActorSE.Inference.Observability;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using static System.FormattableString;

namespace ActorSE.Power.Synthesis;

/// <summary>Random observable sets of meters, as in section VI-A of Cosovic and Vukobratovic: flows at either end, injections, magnitudes and angles.</summary>
internal static class RandomPlacement
{
    /// <summary>Redundancy times as many meters as there are unknowns, each with a sigma of 1.</summary>
    /// <exception cref="InputException">The grid has no room for so many. The message has no place.</exception>
    public static List<Reading> Draw(Grid grid, PowerModel model, GridState truth, double redundancy, long seed)
    {
        int[] buses = [.. Enumerable.Range(0, grid.Buses.Count).Where(bus => double.IsFinite(truth.Angle(bus)))];
        MeterType[] types =
        [
            MeterType.VoltageMagnitude,
            MeterType.VoltageAngle,
            MeterType.ActivePower,
            MeterType.ReactivePower,
        ];
        Reading[] all =
        [
            .. buses
                .SelectMany(bus =>
                    grid.Topology.EndsAt[bus]
                        .Prepend(-1)
                        .SelectMany(end => types[(end < 0 ? 0 : 2)..].Select(type => new Reading(type, bus, end, 0, 1)))
                )
                .Where(meter => Formulation.IsUsable(grid, model, meter)),
        ];
        Reading[] shuffled =
        [
            .. all.Index().OrderBy(meter => Hashed.Bits(seed, -6, meter.Index)).Select(meter => meter.Item),
        ];
        int unknowns =
            (model.Dimension() * buses.Length) - buses.DistinctBy(bus => grid.Topology.IslandOf[bus]).Count();
        if (redundancy * unknowns > all.Length)
        {
            throw new InputException(
                Invariant(
                    $"{grid.Name} has room for {all.Length} meters on {unknowns} unknowns. Give a redundancy of at most {Math.Floor(100.0 * all.Length / unknowns) / 100}."
                )
            );
        }

        // A draw that is observable stays as it is. In any other, the last meters make way for the first that fill its gaps.
        int wanted = (int)Math.Round(redundancy * unknowns),
            kept = wanted;
        Reading[] missing;
        while (kept + (missing = Missing(grid, model, shuffled, kept)).Length > wanted && kept > 0)
        {
            kept = Math.Max(0, wanted - missing.Length);
        }

        HashSet<Reading> chosen =
        [
            .. shuffled[..kept]
                .Concat(missing)
                .Concat(shuffled)
                .Distinct()
                .Take(Math.Max(wanted, kept + missing.Length)),
        ];
        return [.. all.Where(chosen.Contains)];
    }

    private static Reading[] Missing(Grid grid, PowerModel model, Reading[] shuffled, int kept)
    {
        var observability = new ObservabilityAnalysis(
            grid,
            shuffled[..kept],
            [.. Enumerable.Repeat(true, kept)],
            new EstimatorOptions { Model = model },
            prunes: false
        );
        IEnumerable<Reading> Fill(Placement placement, Func<Reading, bool> helps)
        {
            Reading[] spare = [.. shuffled.Skip(kept).Where(helps)];
            return placement
                .Complete(
                    Array.ConvertAll(spare, meter =>
                        (meter.Bus, meter.End < 0 ? placement.Ground : grid.Topology.Ends[meter.End].Far)
                    )
                )
                .Select(place => spare[place]);
        }

        return
        [
            .. Fill(observability.Angles(), meter => meter is { Type: MeterType.ActivePower, End: >= 0 }),
            .. Fill(observability.Magnitudes(), meter =>
                meter is { Type: MeterType.VoltageMagnitude } or { Type: MeterType.ReactivePower, End: >= 0 }
            ),
        ];
    }
}
