using ActorSE.Estimation;
using ActorSE.Power.Results;

namespace ActorSE.Fusion.Series;

/// <summary>Words what went wrong in an hour, and its alarms, as findings.</summary>
internal static class HourFindings
{
    public static List<Finding> Of(FusedHour hour)
    {
        List<Finding> findings = [];
        if (hour.Trouble is { } trouble)
        {
            findings.Add(trouble);
        }

        if (hour.Alarms.Count > 0)
        {
            ILookup<Channel, string> ids = hour.Fits.ToLookup(fit => fit.Channel, fit => fit.Id);
            findings.AddRange(hour.Alarms.Select(alarm => OfAlarm(alarm, hour, ids)));
        }

        return findings;
    }

    /// <summary>The gravest thing that is wrong with the hour as a whole, if anything is.</summary>
    public static Finding? TroubleOf(FusedHour hour) =>
        hour.Status switch
        {
            HourStatus.NotConverged => NotConverged(hour),
            HourStatus.BadInput => new Finding(
                FindingKind.IgnoredMeter,
                $"The grid's meters are left out. {hour.Input.Error!.Message}"
            )
            {
                Applied = true,
            },
            HourStatus.Incomplete => Undetermined(hour),
            _ => ImplausibleVoltages(hour) ?? UnnamedErrors(hour),
        };

    private static Finding OfAlarm(Alarm alarm, FusedHour hour, ILookup<Channel, string> ids)
    {
        FindingKind kind = alarm.Test == TestKind.Drift ? FindingKind.Drift : FindingKind.BadMeter;
        Finding Alternative(Channel other) =>
            new(FindingKind.BadMeter, $"It could instead be {other}.")
            {
                Meters = [.. ids[other]],
                Bus = other.Bus,
                Branch = other.Branch,
            };

        return new Finding(kind, alarm.Message)
        {
            Applied = hour.Removed.Contains(alarm.Channel),
            Meters = [.. alarm.Blamed.SelectMany(channel => ids[channel])],
            Bus = alarm.Channel.Bus,
            Branch = alarm.Channel.Branch,
            Value = double.CopySign(alarm.Size, alarm.Score),
            Alternatives = [.. alarm.Alternatives.Select(Alternative)],
        };
    }

    private static Finding NotConverged(FusedHour hour)
    {
        const string WithoutVoltages =
            "Of the grid's meters, demand and solar rest on those of active injection alone. "
            + "At buses with no meters, even rough readings of q help.";
        return new Finding(FindingKind.NotConverged, hour.Result.Failure ?? $"{hour.VoltageFailure} {WithoutVoltages}");
    }

    private static Finding Undetermined(FusedHour hour)
    {
        IEnumerable<int> buses = hour.Buses.Where(bus => hour.StatusOf(bus) != SplitStatus.Ok).Select(bus => bus.Bus);
        return new Finding(
            FindingKind.Unobservable,
            $"Nothing determines demand or solar at bus {Spelling.List(buses)}."
        );
    }

    private static Finding? ImplausibleVoltages(FusedHour hour)
    {
        bool IsImplausible(int bus) =>
            GridDiagnosis.IsImplausible(hour.Model.VoltageOf(bus, hour.Result).Magnitude.Value);

        int[] buses = [.. hour.Buses.Select(bus => bus.Bus).Where(IsImplausible)];
        if (buses.Length == 0)
        {
            return null;
        }

        return new Finding(
            FindingKind.Implausible,
            $"The voltage is outside 0.5 to 1.5 p.u. at bus {Spelling.List(buses)}, so the estimate means little. "
                + "Check the units: a column in kW ends in _kw."
        )
        {
            Bus = buses[0],
        };
    }

    private static Finding? UnnamedErrors(FusedHour hour)
    {
        const string Message =
            "More readings disagree than the test could name. Check the units, signs and deviations of whole files.";
        return hour.HasUnnamedErrors ? new Finding(FindingKind.ManyErrors, Message) : null;
    }
}
