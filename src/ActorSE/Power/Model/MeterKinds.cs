using System.Runtime.CompilerServices;

namespace ActorSE.Power.Model;

/// <summary>Every kind of meter. A new kind is a member of <see cref="MeterType"/> and an entry here.</summary>
internal static class MeterKinds
{
    /// <summary>In the order of <see cref="MeterType"/>.</summary>
    public static readonly MeterKind[] All =
    [
        new(MeterType.VoltageMagnitude, "vm", MeterPlace.Bus, Units.OfVoltage)
        {
            Equation = (in at) => at.Magnitude,
            Reads = TerminalQuantity.Magnitude,
            Informs = Potential.Magnitude,
            CountsForObservability = true,
        },
        new(MeterType.VoltageAngle, "va", MeterPlace.Bus, Units.OfAngle)
        {
            Equation = (in at) => at.Angle,
            Reads = TerminalQuantity.Angle,
            Informs = Potential.Angle,
            CountsForObservability = true,
            IsAngle = true,
            IsInDcModel = true,
        },
        new(MeterType.ActivePower, "p", MeterPlace.BusOrBranch, Units.OfActivePower)
        {
            Equation = (in at) => at.ActivePower,
            Reads = TerminalQuantity.ActivePower,
            Informs = Potential.Angle,
            CountsForObservability = true,
            IsInDcModel = true,
        },
        new(MeterType.ReactivePower, "q", MeterPlace.BusOrBranch, Units.OfReactivePower)
        {
            Equation = (in at) => at.ReactivePower,
            Reads = TerminalQuantity.ReactivePower,
            Informs = Potential.Magnitude,
            CountsForObservability = true,
        },
        new(MeterType.CurrentMagnitude, "im", MeterPlace.Branch, Units.OfCurrent)
        {
            Equation = Currents.Magnitude,
            Informs = Potential.Magnitude,
            WaitsForApproach = true,
            Phasor = PhasorPart.Magnitude,
        },
        new(MeterType.CurrentAngle, "ia", MeterPlace.Branch, Units.OfAngle)
        {
            Equation = Currents.Angle,
            Informs = Potential.Angle,
            IsAngle = true,
            WaitsForApproach = true,
            Phasor = PhasorPart.Angle,
        },
        new(MeterType.Status, "status", MeterPlace.Branch, Units.OfRatio),
        new(MeterType.Tap, "tap", MeterPlace.Branch, Units.OfRatio),
    ];

    /// <exception cref="InputException">The value is no member of the enum. The message has no place.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static MeterKind Kind(this MeterType type) =>
        (uint)type < (uint)All.Length ? All[(int)type] : throw Unknown(type);

    public static string Code(this MeterType type) => type.Kind().Code;

    /// <summary>Whether it reports the state of equipment, which changes the model and is not fitted.</summary>
    /// <remarks>It is false of a value that is no member, which is refused later with the meter's id.</remarks>
    public static bool IsSetting(this MeterType type) => (uint)type < (uint)All.Length && type.Kind().IsSetting;

    public static bool IsAngle(this MeterType type) => type.Kind().IsAngle;

    public static bool IsPower(this MeterType type) =>
        type.Kind().Reads is TerminalQuantity.ActivePower or TerminalQuantity.ReactivePower;

    private static InputException Unknown(MeterType type) =>
        new($"{(int)type} is not a type of meter. Use a member of {nameof(MeterType)}.");
}
