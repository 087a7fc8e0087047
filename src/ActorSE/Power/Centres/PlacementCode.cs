using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Centres;

/// <summary>
/// What an area tells others of a meter, in two integers: its place, its type, whether it has a reading, the power
/// of two of its sigma and, for a voltage angle, its value to the nearest 15°. That is all that shapes the problem.
/// </summary>
internal static class PlacementCode
{
    private const int ExponentBias = 64;
    private const int TurnBias = 1 << 10;

    public static int Count(int[] code) => code.Length / 2;

    public static int[] Encode(Reading[] readings)
    {
        int[] code = new int[2 * readings.Length];
        for (int meter = 0; meter < readings.Length; meter++)
        {
            Reading reading = readings[meter];
            bool isThere = !double.IsNaN(reading.Value) && double.IsFinite(reading.Sigma);
            int exponent = isThere ? Math.ILogB(Math.Max(reading.Sigma, Reading.ExactSigma)) + ExponentBias : 0;
            int turn =
                isThere && reading.Type == MeterType.VoltageAngle
                    ? (int)Math.Round(Angles.Wrap(reading.Value) / StartingPoint.Coarseness)
                    : 0;
            code[2 * meter] = reading.End < 0 ? ~reading.Bus : reading.End;
            code[(2 * meter) + 1] = (int)reading.Type | (exponent << 3) | ((turn + TurnBias) << 16);
        }

        return code;
    }

    public static IEnumerable<Reading> Decode(Grid grid, int[] code) =>
        Enumerable
            .Range(0, Count(code))
            .Select(meter =>
            {
                int place = code[2 * meter],
                    bits = code[(2 * meter) + 1],
                    exponent = (bits & 0xFFFF) >> 3;
                return new Reading(
                    (MeterType)(bits & 7),
                    place < 0 ? ~place : grid.Topology.Ends[place].Near,
                    Math.Max(place, -1),
                    exponent == 0 ? double.NaN : ((bits >> 16) - TurnBias) * StartingPoint.Coarseness,
                    Math.ScaleB(1, exponent - ExponentBias)
                );
            });
}
