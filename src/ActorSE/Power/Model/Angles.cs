namespace ActorSE.Power.Model;

internal static class Angles
{
    /// <summary>The same angle between -π and π.</summary>
    public static double Wrap(double radians) =>
        Math.Abs(radians) <= Math.PI ? radians : Math.IEEERemainder(radians, 2 * Math.PI);
}
