namespace ActorSE.Pipes;

/// <summary>What flows in a network, and the units of its results.</summary>
/// <param name="IsGas">The potential is the square of the pressure, not a head.</param>
/// <param name="Flow">The unit of flows.</param>
/// <param name="Pressure">The unit of pressures, which are absolute for gas.</param>
/// <param name="Head">The unit of heads; empty for gas.</param>
/// <param name="PressurePerHead">The pressure under a unit of water.</param>
internal sealed record Medium(bool IsGas, string Flow, string Pressure, string Head = "", double PressurePerHead = 0)
{
    public static Medium Gas { get; } = new(IsGas: true, "1000m3_h", "bar");

    public double SpecificGravity { get; init; } = 1;

    public string Name => IsGas ? "gas" : "water";

    public string FlowLabel => IsGas ? "1000 m³/h" : Flow;

    /// <summary>The pressure at a node, and its derivative by the potential.</summary>
    public (double Value, double Slope) PressureAt(PipeNode node, double potential)
    {
        if (!IsGas)
        {
            return (PressurePerHead * (potential - node.Elevation), PressurePerHead);
        }

        // A step may pass through squares that no gas has. Below 10 mbar the root goes on as a straight line.
        double root = Math.Sqrt(Math.Max(potential, 1e-4));
        return ((root + (potential / root)) / 2, 1 / (2 * root));
    }
}
