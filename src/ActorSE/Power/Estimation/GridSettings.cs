using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>The rows of statuses and taps among a grid's meters, and the grid that they make.</summary>
internal static class GridSettings
{
    /// <summary>The grid as one snapshot's statuses and taps have it, and the other meters.</summary>
    /// <exception cref="InputException">A status or a tap does not fit the grid.</exception>
    public static (Grid Grid, IReadOnlyList<Measurement> Meters) Apply(Grid grid, IReadOnlyList<Measurement> meters)
    {
        Branch[]? branches = null;
        foreach (Measurement meter in meters.Where(meter => meter.Type.IsSetting() && !double.IsNaN(meter.Value)))
        {
            try
            {
                Measurement.CheckSetting(grid, meter);
            }
            catch (InputException error)
            {
                throw new InputException($"meter {meter.Id}: {error.Reason}");
            }

            branches ??= [.. grid.Branches];
            ref Branch branch = ref branches[meter.Branch!.Value - 1];
            branch =
                meter.Type == MeterType.Tap
                    ? branch with
                    {
                        Tap = meter.Value,
                    }
                    : branch with
                    {
                        InService = meter.Value != 0,
                    };
        }

        return (branches is null ? grid : grid.With(branches), [.. meters.Where(meter => !meter.Type.IsSetting())]);
    }
}
