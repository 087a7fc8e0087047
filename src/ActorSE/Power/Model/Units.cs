namespace ActorSE.Power.Model;

/// <summary>The units that a meter may read in. Voltages are line to line, and powers are of all three phases.</summary>
internal static class Units
{
    /// <summary>How many of a unit make one per unit or one radian at a bus.</summary>
    /// <exception cref="InputException">The unit does not fit the meter, or needs a base voltage that the case lacks.</exception>
    public static double PerUnit(Grid grid, MeterType type, Bus bus, string? unit)
    {
        double BaseKv() =>
            bus.BaseKv > 0
                ? bus.BaseKv
                : throw new InputException(
                    $"the meter reads in {unit}, but the case has no base voltage (baseKV) at bus {bus.Number}. Set it in the case, or give the reading in pu."
                );

        return (type, unit?.ToUpperInvariant()) switch
        {
            (_, null or "DEG" or "DEGREE" or "DEGREES" or "°") when type.IsAngle() => 180 / Math.PI,
            (_, "RAD" or "RADIAN" or "RADIANS") when type.IsAngle() => 1,
            (_, "PU" or "P.U." or "P.U") when !type.IsAngle() => 1,
            (_, null) => type.IsPower() ? grid.BaseMva : 1,
            (MeterType.ActivePower, "MW") or (MeterType.ReactivePower, "MVAR") => grid.BaseMva,
            (MeterType.ActivePower, "KW") or (MeterType.ReactivePower, "KVAR") => grid.BaseMva * 1e3,
            (MeterType.ActivePower, "W") or (MeterType.ReactivePower, "VAR") => grid.BaseMva * 1e6,
            (MeterType.VoltageMagnitude, "KV") => BaseKv(),
            (MeterType.VoltageMagnitude, "V") => BaseKv() * 1e3,
            (MeterType.CurrentMagnitude, "KA") => grid.BaseMva / (Math.Sqrt(3) * BaseKv()),
            (MeterType.CurrentMagnitude, "A") => grid.BaseMva * 1e3 / (Math.Sqrt(3) * BaseKv()),
            _ => throw new InputException($"\"{unit}\" is not a unit of a {type.Code()} meter. Use {Choices(type)}."),
        };
    }

    public static bool IsPerUnit(string unit) => unit.ToUpperInvariant() is "PU" or "P.U." or "P.U";

    private static string Choices(MeterType type) =>
        type switch
        {
            MeterType.VoltageMagnitude => "pu, kV or V",
            MeterType.ActivePower => "MW, kW, W or pu",
            MeterType.ReactivePower => "Mvar, kvar, var or pu",
            MeterType.CurrentMagnitude => "pu, kA or A",
            _ => "deg or rad",
        };
}
