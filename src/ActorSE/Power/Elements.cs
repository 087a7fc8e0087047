namespace ActorSE.Power;

/// <summary>What a bus holds fixed in a power flow. The numbers are MATPOWER's.</summary>
public enum BusType
{
    /// <summary>Active and reactive power.</summary>
    Load = 1,

    /// <summary>Active power and voltage magnitude.</summary>
    Generator = 2,

    /// <summary>Voltage magnitude and angle.</summary>
    Reference = 3,

    /// <summary>Out of service, and so are its branches.</summary>
    Isolated = 4,
}

/// <summary>A bus. Powers are in MW and Mvar.</summary>
/// <param name="Number">The case's own number for it.</param>
/// <param name="Type">Its role in a power flow.</param>
public sealed record Bus(int Number, BusType Type = BusType.Load)
{
    /// <summary>What identifies it in its source, if anything does. Meter files may use it for the number.</summary>
    public string? Id { get; init; }

    /// <summary>What people call it. Meter files may use it for the number if no other bus has it.</summary>
    public string? Name { get; init; }

    /// <summary>The active load.</summary>
    public double ActiveLoad { get; init; }

    /// <summary>The reactive load.</summary>
    public double ReactiveLoad { get; init; }

    /// <summary>The active power that its shunt draws at 1 p.u.</summary>
    public double ShuntConductance { get; init; }

    /// <summary>The reactive power that its shunt supplies at 1 p.u.</summary>
    public double ShuntSusceptance { get; init; }

    /// <summary>The case's area number.</summary>
    public int Area { get; init; } = 1;

    /// <summary>The voltage magnitude stored in the case, in p.u.</summary>
    public double Magnitude { get; init; } = 1;

    /// <summary>The voltage angle stored in the case, in degrees.</summary>
    public double Angle { get; init; }

    /// <summary>The line-to-line base voltage, or 0 if unknown.</summary>
    public double BaseKv { get; init; }

    /// <summary>The lowest voltage magnitude allowed, in p.u., or NaN for no limit.</summary>
    public double MinMagnitude { get; init; } = double.NaN;

    /// <summary>The highest voltage magnitude allowed, in p.u., or NaN for no limit.</summary>
    public double MaxMagnitude { get; init; } = double.NaN;
}

/// <summary>
/// A line, transformer or switch: a π section behind an ideal transformer at the from end. Values are in p.u.
/// </summary>
/// <param name="From">The number of the bus at the tapped end.</param>
/// <param name="To">The number of the other bus.</param>
/// <param name="Resistance">The series resistance.</param>
/// <param name="Reactance">The series reactance.</param>
public sealed record Branch(int From, int To, double Resistance, double Reactance)
{
    /// <summary>What identifies it in its source, if anything does. Meter files may use it for the number.</summary>
    public string? Id { get; init; }

    /// <summary>What people call it. Meter files may use it for the number if no other branch has it.</summary>
    public string? Name { get; init; }

    /// <summary>The total charging susceptance.</summary>
    public double Charging { get; init; }

    /// <summary>
    /// The conductance to ground at the from bus, ahead of the tap. Like the other end shunts it belongs to the
    /// branch: flow meters read it, and it goes when the branch opens.
    /// </summary>
    public double FromShuntConductance { get; init; }

    /// <summary>The susceptance to ground at the from bus, ahead of the tap. A reactor's is negative.</summary>
    public double FromShuntSusceptance { get; init; }

    /// <summary>The conductance to ground at the to bus.</summary>
    public double ToShuntConductance { get; init; }

    /// <summary>The susceptance to ground at the to bus. A reactor's is negative.</summary>
    public double ToShuntSusceptance { get; init; }

    /// <summary>The off-nominal turns ratio.</summary>
    public double Tap { get; init; } = 1;

    /// <summary>The angle by which the to end lags, in degrees.</summary>
    public double Shift { get; init; }

    /// <summary>Whether it is closed.</summary>
    public bool InService { get; init; } = true;

    /// <summary>
    /// Whether it is a breaker or disconnector. The buses that it joins when closed have one voltage, whatever its
    /// impedance. It has no tap, shift or shunt.
    /// </summary>
    public bool IsSwitch { get; init; }

    /// <summary>The apparent power that it may carry for long, in MVA, or NaN for no limit.</summary>
    public double RatingMva { get; init; } = double.NaN;

    /// <summary>Every admittance to ground: the charging, and the shunts at both ends.</summary>
    internal double[] Shunts() =>
        [Charging, FromShuntConductance, FromShuntSusceptance, ToShuntConductance, ToShuntSusceptance];
}

/// <summary>A generator. Only a power flow and the search for zero injections use it.</summary>
/// <param name="Bus">The number of its bus.</param>
/// <param name="ActivePower">Its output in MW.</param>
public sealed record Generator(int Bus, double ActivePower)
{
    /// <summary>What identifies it in its source, if anything does.</summary>
    public string? Id { get; init; }

    /// <summary>What people call it.</summary>
    public string? Name { get; init; }

    /// <summary>Its output in Mvar, which counts only at a load bus.</summary>
    public double ReactivePower { get; init; }

    /// <summary>The voltage that it holds, in p.u.</summary>
    public double VoltageSetpoint { get; init; } = 1;

    /// <summary>Whether it runs.</summary>
    public bool InService { get; init; } = true;
}
