using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using static System.FormattableString;

namespace ActorSE.Power.Synthesis;

/// <summary>
/// Random observable sets of meters, as in section VI-A of Cosovic and Vukobratovic: flows at either end, injections,
/// magnitudes and angles.
/// </summary>
internal static class RandomPlacement
{
    // Apart from the streams of MeterSimulator.
    private const int ShuffleStream = -6;

    /// <summary>Redundancy times as many meters as there are unknowns, each with a sigma of 1.</summary>
    /// <exception cref="InputException">The grid has no room for so many. The message has no place.</exception>
    public static List<Reading> Draw(Grid grid, PowerModel model, GridState truth, double redundancy, long seed)
    {
        int[] buses = [.. Enumerable.Range(0, grid.Buses.Count).Where(bus => double.IsFinite(truth.Angle(bus)))];
        Reading[] all =
        [
            .. buses.SelectMany(bus => PlacesAt(grid, bus)).Where(meter => Formulation.IsUsable(grid, model, meter)),
        ];
        int islands = buses.DistinctBy(bus => grid.Topology.IslandOf[bus]).Count();
        int unknowns = (model.Dimension() * buses.Length) - islands;
        if (redundancy * unknowns > all.Length)
        {
            double most = Math.Floor(100.0 * all.Length / unknowns) / 100;
            throw new InputException(
                $"{grid.Name} has room for {all.Length} meters on {unknowns} unknowns. "
                    + Invariant($"Give a redundancy of at most {most}.")
            );
        }

        IEnumerable<int> order = Enumerable.Range(0, all.Length).OrderBy(k => Hashed.Bits(seed, ShuffleStream, k));
        Reading[] shuffled = [.. order.Select(k => all[k])];
        HashSet<Reading> chosen = Choose(grid, model, shuffled, (int)Math.Round(redundancy * unknowns));
        return [.. all.Where(chosen.Contains)];
    }

    private static IEnumerable<Reading> PlacesAt(Grid grid, int bus)
    {
        yield return new Reading(MeterType.VoltageMagnitude, bus, -1, 0, 1);
        yield return new Reading(MeterType.VoltageAngle, bus, -1, 0, 1);
        foreach (int end in grid.Topology.EndsAt[bus].Prepend(-1))
        {
            yield return new Reading(MeterType.ActivePower, bus, end, 0, 1);
            yield return new Reading(MeterType.ReactivePower, bus, end, 0, 1);
        }
    }

    // An observable draw stays as it is. In any other, the last meters make way for the first that fill its gaps.
    private static HashSet<Reading> Choose(Grid grid, PowerModel model, Reading[] shuffled, int wanted)
    {
        int kept = wanted;
        Reading[] missing = Missing(grid, model, shuffled, kept);
        while (kept + missing.Length > wanted && kept > 0)
        {
            kept = Math.Max(0, wanted - missing.Length);
            missing = Missing(grid, model, shuffled, kept);
        }

        HashSet<Reading> chosen = [.. shuffled[..kept], .. missing];
        for (int next = kept; chosen.Count < wanted; next++)
        {
            chosen.Add(shuffled[next]);
        }

        return chosen;
    }

    // The first of the other meters that make those kept observable.
    private static Reading[] Missing(Grid grid, PowerModel model, Reading[] shuffled, int kept)
    {
        var observability = new ObservabilityAnalysis(
            grid,
            shuffled[..kept],
            [.. Enumerable.Repeat(true, kept)],
            new EstimatorOptions { Model = model },
            prunes: false
        );
        IEnumerable<Reading> Fill(Placement placement, Predicate<Reading> helps)
        {
            Reading[] spare = Array.FindAll(shuffled[kept..], helps);
            (int, int)[] pairs = Array.ConvertAll(spare, meter =>
                (meter.Bus, meter.End < 0 ? placement.Ground : grid.Topology.Ends[meter.End].Far)
            );
            return placement.Complete(pairs).Select(place => spare[place]);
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
