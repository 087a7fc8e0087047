namespace ActorSE.Power.Model;

internal static class MeterTypes
{
    /// <summary>The names in files, in the order of <see cref="MeterType"/>.</summary>
    public static readonly string[] Codes = ["vm", "va", "p", "q", "im", "ia", "status", "tap"];

    public static string Code(this MeterType type) => Codes[(int)type];

    /// <summary>Whether it reports the state of equipment, which changes the model and is not fitted.</summary>
    public static bool IsSetting(this MeterType type) => type is MeterType.Status or MeterType.Tap;

    public static bool IsAngle(this MeterType type) => type is MeterType.VoltageAngle or MeterType.CurrentAngle;

    public static bool IsPower(this MeterType type) => type is MeterType.ActivePower or MeterType.ReactivePower;

    public static bool IsCurrent(this MeterType type) => type is MeterType.CurrentMagnitude or MeterType.CurrentAngle;

    public static bool IsVoltage(this MeterType type) => type is MeterType.VoltageMagnitude or MeterType.VoltageAngle;
}
