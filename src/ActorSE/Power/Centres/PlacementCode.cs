using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Centres;

/// <summary>
/// What an area tells others of a meter, in two integers: its place, its type, whether it has a reading, the power
/// of two of its sigma and, for a voltage angle, its value to the nearest 15°. That is all that shapes the problem.
/// </summary>
internal static class PlacementCode
{
    private const int IntegersPerMeter = 2;

    // The second integer holds the type, the exponent and the angle, from its lowest bits up.
    private const int TypeBits = 8;
    private const int ExponentBits = 12;
    private const int AngleShift = TypeBits + ExponentBits;

    // Keeps the exponent of every sigma above this one, which marks a meter without a reading.
    private const int ExponentBias = 64;
    private const int NoReading = 0;

    public static int Count(int[] code) => code.Length / IntegersPerMeter;

    public static int[] Encode(Reading[] readings)
    {
        int[] code = new int[IntegersPerMeter * readings.Length];
        int written = 0;
        foreach (ref readonly Reading reading in readings.AsSpan())
        {
            // A branch end, or the complement of a bus.
            code[written++] = reading.End < 0 ? ~reading.Bus : reading.End;
            code[written++] = Describe(reading);
        }

        return code;
    }

    public static IEnumerable<Reading> Decode(Grid grid, int[] code)
    {
        for (int first = 0; first + 1 < code.Length; first += IntegersPerMeter)
        {
            int place = code[first];
            int description = code[first + 1];
            int exponent = LowBits(description >> TypeBits, ExponentBits);
            yield return new Reading(
                Type: (MeterType)LowBits(description, TypeBits),
                Bus: place < 0 ? ~place : grid.Topology.Ends[place].Near,
                End: place < 0 ? -1 : place,
                Value: exponent == NoReading ? double.NaN : (description >> AngleShift) * StartingPoint.Coarseness,
                Sigma: Math.ScaleB(1, exponent - ExponentBias)
            );
        }
    }

    private static int Describe(in Reading reading)
    {
        if (double.IsNaN(reading.Value) || !double.IsFinite(reading.Sigma))
        {
            return (int)reading.Type | (NoReading << TypeBits);
        }

        int exponent = Math.ILogB(Math.Max(reading.Sigma, Reading.ExactSigma)) + ExponentBias;
        int angle = reading.Type == MeterType.VoltageAngle ? StartingPoint.CoarseAngle(reading.Value) : 0;
        return (int)reading.Type | (exponent << TypeBits) | (angle << AngleShift);
    }

    private static int LowBits(int value, int count) => value & ((1 << count) - 1);
}
