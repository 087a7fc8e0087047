using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Power;

namespace ActorSE.Fusion.Series;

/// <summary>What is known of a bus's demand and solar generation.</summary>
internal enum SplitStatus
{
    Ok,

    /// <summary>One of the two has an estimate.</summary>
    Partial,

    Unobservable,

    /// <summary>Both have an estimate, but without the voltages, which did not converge.</summary>
    InjectionsOnly,

    NotConverged,
}

/// <summary>How an hour went.</summary>
internal enum HourStatus
{
    Ok,

    /// <summary>Some demand or solar has no estimate.</summary>
    Incomplete,

    /// <summary>It was fused without its grid meters, which had a bad row.</summary>
    BadInput,

    NotConverged,
}

/// <summary>A bus's injection and its parts, in MW.</summary>
internal sealed record BusSplit(int Bus, Uncertain Demand, Uncertain Solar, Uncertain Generation, Uncertain Injection)
{
    public Uncertain this[Quantity quantity] =>
        quantity switch
        {
            Quantity.Demand => Demand,
            Quantity.Solar => Solar,
            _ => Generation,
        };

    public static BusSplit Unknown(int bus) =>
        new(bus, Uncertain.Unknown, Uncertain.Unknown, Uncertain.Unknown, Uncertain.Unknown);
}

/// <summary>The fusion of one moment.</summary>
/// <param name="Input">What was fused.</param>
/// <param name="Model">Its factors.</param>
/// <param name="Result">How the solve ended.</param>
/// <param name="Buses">Every bus that is split, whether or not it has an estimate.</param>
/// <param name="Fits">Every reading; none if the solve failed.</param>
internal sealed record FusedHour(
    HourInput Input,
    HourModel Model,
    FusionResult Result,
    BusSplit[] Buses,
    ReadingFit[] Fits
)
{
    public DateTimeOffset Time => Input.Time;

    public IReadOnlyList<Alarm> Alarms { get; init; } = [];

    /// <summary>The readings that the estimate was made without.</summary>
    public IReadOnlySet<Channel> Removed { get; init; } = new HashSet<Channel>();

    /// <summary>
    /// Why the whole problem did not converge, if the estimate is from the injection meters, smart meters and forecasts
    /// alone.
    /// </summary>
    public string? VoltageFailure { get; init; }

    /// <summary>More readings disagree than the hourly test had rounds to name.</summary>
    public bool HasUnnamedErrors { get; init; }

    public HourStatus Status
    {
        get
        {
            if (!Result.Converged || VoltageFailure is not null)
            {
                return HourStatus.NotConverged;
            }

            if (Input.Error is not null)
            {
                return HourStatus.BadInput;
            }

            bool isComplete = Array.TrueForAll(Buses, bus => StatusOf(bus) == SplitStatus.Ok);
            return isComplete ? HourStatus.Ok : HourStatus.Incomplete;
        }
    }

    /// <summary>What is wrong with the hour, if anything.</summary>
    public Finding? Trouble => HourFindings.TroubleOf(this);

    public MeterStatus StatusOf(ReadingFit fit)
    {
        if (Removed.Contains(fit.Channel))
        {
            return MeterStatus.Removed;
        }

        return double.IsNaN(fit.Residual.Value) ? MeterStatus.Ignored : MeterStatus.Used;
    }

    public SplitStatus StatusOf(BusSplit bus) =>
        (Result.Converged, bus.Demand.IsKnown, bus.Solar.IsKnown) switch
        {
            (false, _, _) => SplitStatus.NotConverged,
            (_, true, true) => VoltageFailure is null ? SplitStatus.Ok : SplitStatus.InjectionsOnly,
            (_, false, false) => SplitStatus.Unobservable,
            _ => SplitStatus.Partial,
        };
}
