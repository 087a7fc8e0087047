namespace ActorSE.Pipes.Model;

/// <summary>
/// A gas, and the laws that it gives to level pipes: in bar² and 1000 m³/h at normal conditions, from lengths in
/// metres.
/// </summary>
/// <param name="Temperature">In kelvin.</param>
/// <param name="NormalDensity">In kg/m³.</param>
/// <param name="MolarMass">In kg/kmol.</param>
/// <param name="CriticalPressure">Pseudocritical, in bar.</param>
/// <param name="CriticalTemperature">Pseudocritical, in kelvin.</param>
internal sealed record GasProperties(
    double Temperature = 283.15,
    double NormalDensity = 0.8,
    double MolarMass = 18,
    double CriticalPressure = 46,
    double CriticalTemperature = 190
)
{
    // In J/(kmol K).
    private const double GasConstant = 8314.462618;

    /// <summary>With Nikuradse's friction factor for a rough pipe.</summary>
    public LinkLaw Pipe(double length, double diameter, double roughness, double pressure)
    {
        double inverseFriction = Math.Pow((2 * Math.Log10(diameter / roughness)) + 1.138, 2);
        return Resistor(drag: length / diameter / inverseFriction, diameter, pressure);
    }

    /// <summary>Δp² = 16 ζ R T z ṁ² / (π² D⁴), with the compressibility z at a pressure in bar.</summary>
    public LinkLaw Resistor(double drag, double diameter, double pressure)
    {
        // The 16 of the formula, and 1e-10 from Pa² to bar².
        const double Factor = 16e-10;

        // In kg/s, at a flow of 1000 m³/h.
        double massFlow = NormalDensity / 3.6;
        double fluxSquared = Math.Pow(massFlow / (Math.PI * diameter * diameter), 2);
        double resistance =
            Factor * drag * GasConstant / MolarMass * Temperature * Compressibility(pressure) * fluxSquared;
        return new FrictionLaw(resistance, Exponent: 2);
    }

    // Papay's formula.
    private double Compressibility(double pressure)
    {
        double reducedPressure = pressure / CriticalPressure;
        double reducedTemperature = Temperature / CriticalTemperature;
        return 1
            - (3.52 * reducedPressure * Math.Exp(-2.26 * reducedTemperature))
            + (0.274 * reducedPressure * reducedPressure * Math.Exp(-1.878 * reducedTemperature));
    }
}
