using System.Numerics;
using ActorSE.Power.Model;

namespace ActorSE.Power.Results;

/// <summary>
/// Widens the deviations that depend on a choice between explanations. Where a rival would move a value by more than
/// its deviation, that distance is added to the deviation as an independent error, and the row is marked.
/// </summary>
/// <param name="rivals">The states under the other explanations.</param>
/// <param name="baseMva">The base power.</param>
internal sealed class RivalSpread(GridState[] rivals, double baseMva)
{
    // In p.u., degrees or MW: a held angle has no deviation, yet rounding moves it.
    private const double Rounding = 1e-6;

    public Estimate Widen(Estimate estimate)
    {
        if (rivals.Length == 0)
        {
            return estimate;
        }

        // A bus's injection has no deviation to widen, but is in doubt with the flows that make it up.
        BranchEstimate[] branches = [.. estimate.Branches.Select(Widen)];
        BusEstimate WidenAndMark(BusEstimate found, int bus)
        {
            BusEstimate widened = Widen(found, bus);
            bool hasDoubtedFlow = estimate
                .Grid.Topology.EndsAt[bus]
                .Any(end => branches[Topology.BranchOf(end)].IsInDoubt);
            return hasDoubtedFlow ? widened with { IsInDoubt = true } : widened;
        }

        return estimate with
        {
            Buses = [.. estimate.Buses.Select(WidenAndMark)],
            Branches = branches,
        };
    }

    private BusEstimate Widen(BusEstimate found, int bus)
    {
        double angle = double.DegreesToRadians(found.Angle);
        BusEstimate widened = found with
        {
            MagnitudeDeviation = Widen(found.MagnitudeDeviation, rival => rival.Magnitude(bus) - found.Magnitude),
            AngleDeviation = Widen(found.AngleDeviation, rival =>
                double.RadiansToDegrees(Angles.Wrap(rival.Angle(bus) - angle))
            ),
        };
        return widened == found ? found : widened with { IsInDoubt = true };
    }

    private BranchEstimate Widen(BranchEstimate found, int branch)
    {
        BranchEstimate widened = found with
        {
            FromEnd = Widen(found.FromEnd, Topology.FromEnd(branch)),
            ToEnd = Widen(found.ToEnd, Topology.ToEnd(branch)),
        };
        return widened == found ? found : widened with { IsInDoubt = true };
    }

    private BranchFlow Widen(BranchFlow found, int end)
    {
        Complex Distance(GridState rival) => (baseMva * rival.Flow(end)) - new Complex(found.Active, found.Reactive);

        return found with
        {
            ActiveDeviation = Widen(found.ActiveDeviation, rival => Distance(rival).Real),
            ReactiveDeviation = Widen(found.ReactiveDeviation, rival => Distance(rival).Imaginary),
        };
    }

    private double Widen(double deviation, Func<GridState, double> distanceIn)
    {
        double furthest = 0;
        foreach (GridState rival in rivals)
        {
            furthest = double.MaxNumber(furthest, Math.Abs(distanceIn(rival)));
        }

        return furthest > deviation + Rounding ? double.Hypot(deviation, furthest) : deviation;
    }
}
