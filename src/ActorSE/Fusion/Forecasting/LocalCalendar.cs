namespace ActorSE.Fusion.Forecasting;

/// <summary>The clock and calendar that people on the grid live by. Demand follows these, not UTC.</summary>
internal sealed record LocalCalendar(TimeZoneInfo Zone)
{
    public const int DayTypes = 7;

    /// <summary>Days that count as Sundays.</summary>
    public IReadOnlySet<DateOnly> Holidays { get; init; } = new HashSet<DateOnly>();

    public DateTimeOffset Local(DateTimeOffset moment) => TimeZoneInfo.ConvertTime(moment, Zone);

    public DateOnly DayOf(DateTimeOffset moment) => DateOnly.FromDateTime(Local(moment).DateTime);

    /// <summary>The time on the clock, from 0 up to 24.</summary>
    public double HourOf(DateTimeOffset moment) => Local(moment).TimeOfDay.TotalHours;

    public int DayTypeOf(DateTimeOffset moment)
    {
        DateOnly day = DayOf(moment);
        return (int)(Holidays.Contains(day) ? DayOfWeek.Sunday : day.DayOfWeek);
    }

    /// <summary>
    /// The first moment of a day. In some zones the clocks change at midnight, which then comes twice or never.
    /// </summary>
    public DateTimeOffset StartOf(DateOnly day)
    {
        DateTime clock = day.ToDateTime(TimeOnly.MinValue);
        while (Zone.IsInvalidTime(clock))
        {
            clock = clock.AddMinutes(30);
        }

        return new DateTimeOffset(
            clock,
            Zone.IsAmbiguousTime(clock) ? Zone.GetAmbiguousTimeOffsets(clock).Max() : Zone.GetUtcOffset(clock)
        );
    }

    /// <summary>The 23, 24 or 25 hours of a day.</summary>
    public IEnumerable<DateTimeOffset> HoursOf(DateOnly day)
    {
        DateTimeOffset end = StartOf(day.AddDays(1));
        for (DateTimeOffset hour = StartOf(day); hour < end; hour = hour.AddHours(1))
        {
            yield return hour;
        }
    }
}
