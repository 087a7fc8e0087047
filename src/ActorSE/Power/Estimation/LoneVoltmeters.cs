using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>
/// The voltmeters at buses whose angle is unknown. Such a bus stays out of the least-squares problem, so that no flow
/// can rest on a made-up angle. Its area works out its magnitude, and reports that as a remark.
/// </summary>
internal static class LoneVoltmeters
{
    /// <summary>Those among some meters.</summary>
    public static int[] Among(Formulation formulation, IEnumerable<int> meters)
    {
        bool[] isKnown = formulation.Observability.IsKnown;
        bool IsLone(int meter) =>
            formulation.IsUsableMeter[meter]
            && formulation.Readings[meter].Type == MeterType.VoltageMagnitude
            && !isKnown[formulation.Readings[meter].Bus];

        return isKnown.AsSpan().Contains(false) ? [.. meters.Where(IsLone)] : [];
    }

    /// <summary>The magnitude of each of an area's buses that has any.</summary>
    public static IEnumerable<MeterRemark> Remarks(GridTrial trial)
    {
        Reading[] readings = trial.Formulation.Readings;
        foreach (
            IGrouping<int, int> bus in Among(trial.Formulation, trial.OwnPlaces).GroupBy(meter => readings[meter].Bus)
        )
        {
            Uncertain magnitude = Pool([
                .. bus.Select(meter => new Uncertain(readings[meter].Value, readings[meter].Sigma)),
            ]);
            yield return new MeterRemark(RemarkKind.StandsAlone, trial.MeterAt(bus.First()).Id)
            {
                Site = bus.Key,
                Value = magnitude.Value,
                Deviation = magnitude.Deviation,
            };
        }
    }

    /// <summary>The estimate with those magnitudes, which buses share across closed switches.</summary>
    /// <param name="estimate">It lists either no meters or the area's own, without statuses and taps.</param>
    /// <param name="trial">The trial that gave it.</param>
    /// <param name="remarks">Those of all areas.</param>
    public static Estimate AddTo(Estimate estimate, GridTrial trial, MeterRemark[] remarks)
    {
        Grid grid = trial.Formulation.Grid;
        Dictionary<int, Uncertain> ofNode = remarks
            .Where(remark => remark.Kind == RemarkKind.StandsAlone)
            .GroupBy(
                remark => grid.Topology.NodeOf(remark.Site),
                remark => new Uncertain(remark.Value, remark.Deviation)
            )
            .ToDictionary(node => node.Key, node => Pool([.. node]));
        if (ofNode.Count == 0)
        {
            return estimate;
        }

        BusEstimate[] buses = [.. estimate.Buses];
        for (int bus = 0; bus < buses.Length; bus++)
        {
            if (ofNode.TryGetValue(grid.Topology.NodeOf(bus), out Uncertain magnitude))
            {
                buses[bus] = buses[bus] with { Magnitude = magnitude.Value, MagnitudeDeviation = magnitude.Deviation };
            }
        }

        MeasurementEstimate[] fits = [.. estimate.Measurements];
        foreach (int meter in Among(trial.Formulation, Enumerable.Range(0, fits.Length)))
        {
            int bus = trial.Formulation.Readings[meter].Bus;
            Measurement given = fits[meter].Measurement;
            double value = buses[bus].Magnitude * Units.PerUnit(grid, given.Type, grid.Buses[bus], given.Unit);
            fits[meter] = new MeasurementEstimate(given, MeterStatus.Used, value, given.Value - value, double.NaN);
        }

        return estimate with
        {
            Buses = buses,
            Measurements = fits,
        };
    }

    // The weighted mean. No test of fit sees these meters, so a scatter beyond their sigmas widens the deviation.
    private static Uncertain Pool(Uncertain[] values)
    {
        if (values.Length == 1)
        {
            return values[0];
        }

        static double Weight(Uncertain value) => Math.Pow(Math.Max(value.Deviation, Reading.ExactSigma), -2);
        double total = values.Sum(Weight);
        double mean = values.Sum(value => Weight(value) * value.Value) / total;
        double wrss = values.Sum(value => Weight(value) * Math.Pow(value.Value - mean, 2));
        return new Uncertain(mean, Math.Sqrt(Math.Max(1, wrss / (values.Length - 1)) / total));
    }
}
