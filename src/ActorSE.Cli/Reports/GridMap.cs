using ActorSE.Formats.Text;
using ActorSE.Power;

namespace ActorSE.Cli.Reports;

/// <summary>A grid on a <see cref="NetworkMap"/>, coloured by magnitude, or under DC by angle.</summary>
internal static class GridMap
{
    public static NetworkMap Create(Grid grid, Areas areas) =>
        new(grid.Topology.Neighbours, areas.IndexOfBus, areas.Numbers);

    public static Html Draw(NetworkMap map, Estimate estimate)
    {
        bool isAc = estimate.Options.Model == PowerModel.Ac;
        MapSite Site(Bus bus, int index)
        {
            BusEstimate? known = estimate.Converged ? estimate.Buses[index] : null;
            bool isLost = estimate.LostBuses?[index] == true;
            string state =
                known is { Status: BusStatus.Ok } ? $"{known.Magnitude:F4} p.u., {known.Angle:F2}°"
                : known is null ? "no estimate"
                : Names.Of(known.Status);
            return new MapSite(
                $"{bus.Number}",
                (isAc ? known?.Magnitude : known?.Angle) ?? double.NaN,
                $"Bus {bus.Number}: {state}{(isLost ? "; meters lost" : "")}",
                isLost
            );
        }

        return map.Draw(
            [.. estimate.Grid.Buses.Select(Site)],
            isAc ? "voltage (p.u.)" : "angle (degrees)",
            isAc ? "F3" : "F1"
        );
    }
}
