namespace ActorSE.Power.Model;

/// <summary>
/// The magnitude of a current has a cusp at zero, where its angle means nothing. An ammeter that cannot tell its
/// current from none may keep an iteration from settling, and if it does, it is taken to read zero.
/// </summary>
internal static class IdleAmmeters
{
    private const double FaintSigmas = 3;

    public static bool AnyFaint(Reading[] readings) =>
        Array.Exists(readings, reading => !reading.IsIdle && IsWithin(reading, FaintSigmas));

    public static Reading[] SilenceFaint(Reading[] readings) => Silence(readings, FaintSigmas);

    /// <summary>Marks ammeters that read at most so many sigmas, and voids the current angles beside them.</summary>
    public static Reading[] Silence(Reading[] readings, double sigmas)
    {
        HashSet<int> ends = [];
        foreach (ref readonly Reading reading in readings.AsSpan())
        {
            if (IsWithin(reading, sigmas))
            {
                ends.Add(reading.End);
            }
        }

        Reading Silenced(Reading reading)
        {
            if (reading.Kind.Phasor == PhasorPart.Angle && ends.Contains(reading.End))
            {
                return reading with { Sigma = double.PositiveInfinity };
            }

            return reading with
            {
                IsIdle = IsWithin(reading, sigmas),
            };
        }

        return ends.Count == 0 ? readings : Array.ConvertAll(readings, Silenced);
    }

    private static bool IsWithin(in Reading reading, double sigmas) =>
        reading.Type == MeterType.CurrentMagnitude
        && reading.Value <= sigmas * reading.Sigma
        && double.IsFinite(reading.Sigma);
}
