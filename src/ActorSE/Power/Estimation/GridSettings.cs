using ActorSE.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>The rows of statuses and taps among a grid's meters, and the grid that they make.</summary>
internal static class GridSettings
{
    /// <exception cref="InputException">A status or a tap does not fit the grid.</exception>
    public static List<EquipmentSetting> In(Grid grid, IReadOnlyList<Measurement> meters)
    {
        List<EquipmentSetting> settings = [];
        foreach (Measurement meter in meters)
        {
            if (meter.Type.IsSetting() && Of(grid, meter) is { } setting)
            {
                settings.Add(setting);
            }
        }

        return settings;
    }

    /// <summary>The meters that read a quantity, without the statuses and taps.</summary>
    public static IReadOnlyList<Measurement> Without(IReadOnlyList<Measurement> meters) =>
        meters.Any(meter => meter.Type.IsSetting()) ? [.. meters.Where(meter => !meter.Type.IsSetting())] : meters;

    /// <summary>The topology step: the grid with its branches as some settings have them.</summary>
    public static Grid Apply(Grid grid, IEnumerable<EquipmentSetting> settings)
    {
        Branch[]? branches = null;
        foreach (EquipmentSetting setting in settings.Where(setting => !setting.IsAsInFile))
        {
            branches ??= [.. grid.Branches];
            Branch branch = branches[setting.Link];
            branches[setting.Link] =
                setting.Kind == SettingKind.Status
                    ? branch with
                    {
                        InService = setting.Value != 0,
                    }
                    : branch with
                    {
                        Tap = setting.Value,
                    };
        }

        return branches is null ? grid : grid.With(branches);
    }

    /// <summary>The grid as one snapshot's statuses and taps have it, and the other meters.</summary>
    public static (Grid Grid, IReadOnlyList<Measurement> Meters) Apply(Grid grid, IReadOnlyList<Measurement> meters)
    {
        var held = new HeldSettings();
        held.Merge(In(grid, meters));
        return (Apply(grid, held.All), Without(meters));
    }

    /// <summary>How a status or a tap compares with the grid as it was taken.</summary>
    public static MeasurementEstimate Fit(Grid grid, Measurement meter, bool isLost)
    {
        double taken = ValueIn(grid.Branches[meter.Branch!.Value - 1], meter.Type);
        MeterStatus status = meter.Value == taken ? MeterStatus.Used : MeterStatus.Ignored;
        return new MeasurementEstimate(
            meter,
            isLost ? MeterStatus.Lost : status,
            taken,
            meter.Value - taken,
            double.NaN
        );
    }

    private static double ValueIn(Branch branch, MeterType type)
    {
        if (type == MeterType.Tap)
        {
            return branch.Tap;
        }

        return branch.InService ? 1 : 0;
    }

    // A row without a value reports nothing.
    private static EquipmentSetting? Of(Grid grid, Measurement meter)
    {
        try
        {
            Measurement.CheckSetting(grid, meter);
        }
        catch (InputException error)
        {
            throw new InputException($"meter {meter.Id}: {error.Reason}");
        }

        int branch = meter.Branch!.Value - 1;
        SettingKind kind = meter.Type == MeterType.Status ? SettingKind.Status : SettingKind.Tap;
        bool isAsInFile = meter.Value == ValueIn(grid.Branches[branch], meter.Type);
        return double.IsNaN(meter.Value)
            ? null
            : new EquipmentSetting(kind, branch, meter.Value) { IsAsInFile = isAsInFile };
    }
}
