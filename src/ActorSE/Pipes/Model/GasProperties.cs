namespace ActorSE.Pipes.Model;

/// <summary>A gas, and the laws that it gives to level pipes: in bar² and 1000 m³/h at normal conditions, from lengths in metres.</summary>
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
    private const double GasConstant = 8314.462618;

    /// <summary>With Nikuradse's friction factor for a rough pipe.</summary>
    public LinkLaw Pipe(double length, double diameter, double roughness, double pressure) =>
        Resistor(length / diameter / Math.Pow((2 * Math.Log10(diameter / roughness)) + 1.138, 2), diameter, pressure);

    /// <summary>Δp² = 16 ζ R T z ṁ² / (π² D⁴), with Papay's compressibility z at a pressure in bar.</summary>
    public LinkLaw Resistor(double drag, double diameter, double pressure)
    {
        double reduced = pressure / CriticalPressure,
            warmth = Temperature / CriticalTemperature,
            massFlow = NormalDensity / 3.6;
        double compressibility =
            1 - (3.52 * reduced * Math.Exp(-2.26 * warmth)) + (0.274 * reduced * reduced * Math.Exp(-1.878 * warmth));
        return new FrictionLaw(
            16e-10
                * drag
                * GasConstant
                / MolarMass
                * Temperature
                * compressibility
                * Math.Pow(massFlow / (Math.PI * diameter * diameter), 2),
            2
        );
    }
}
