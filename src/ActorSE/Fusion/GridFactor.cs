using ActorSE.Fusion.Solving;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Fusion;

/// <summary>
/// A whole AC state-estimation problem as one factor, whose variables are the bus voltages. It has a residual for each
/// meter: reading minus estimate, in the meter's own unit. The solver takes it apart bus by bus, so it stays sparse on
/// any grid. Since voltages are all its variables, it takes a switch as a short line of the switch's own impedance.
/// </summary>
public sealed class GridFactor : Factor
{
    /// <summary>Makes the factor of a grid and its meters, which may be too few to observe it, or none.</summary>
    /// <exception cref="InputException">A meter does not fit the grid, or a closed switch has no impedance.</exception>
    public GridFactor(Grid grid, IReadOnlyList<Measurement> meters)
        : base(
            "grid meters",
            [.. grid.Buses.Select(bus => new Variable($"voltage at bus {bus.Number}", 0, 1))],
            new Noise([.. meters.Select(meter => meter.Sigma)])
        )
    {
        Grid = grid.Topology.Switches.Length > 0 ? grid.With(grid.Branches.Select(AsLine)) : grid;
        Meters = [.. meters];
        Readings = Reading.From(Grid, meters);
    }

    internal Grid Grid { get; }

    internal StateLayout Layout => new(Grid, PowerModel.Ac);

    internal Measurement[] Meters { get; }

    internal Reading[] Readings { get; }

    /// <summary>
    /// The voltage of a bus, for use in other factors. Component 0 is its angle in radians, and 1 its magnitude in p.u.
    /// </summary>
    /// <param name="bus">The case's own number for the bus.</param>
    /// <exception cref="InputException">The case has no such bus.</exception>
    public Variable Voltage(int bus) => Variables[IndexOf(bus)];

    /// <inheritdoc/>
    /// <remarks>The residual of a missing reading is NaN.</remarks>
    public override void Evaluate(ReadOnlySpan<double> state, Span<double> residuals, Jacobian jacobian)
    {
        for (int meter = 0; meter < Readings.Length; meter++)
        {
            var probe = new MeterProbe(Grid, Readings[meter]);
            int[] entries = [.. probe.Buses.SelectMany(bus => new[] { Layout.AngleOf(bus), Layout.MagnitudeOf(bus) })];
            double[] local = new double[entries.Length];
            double[] gradient = new double[entries.Length];
            for (int k = 0; k < entries.Length; k++)
            {
                local[k] = state[entries[k]];
            }

            residuals[meter] = UnitsOf(meter) * probe.Residual(Stage.Readout, local, gradient);
            for (int k = 0; k < entries.Length; k++)
            {
                jacobian[meter, entries[k]] = UnitsOf(meter) * gradient[k];
            }
        }
    }

    internal int IndexOf(int bus) =>
        Grid.IndexOf(bus) is >= 0 and int index
            ? index
            : throw new InputException($"Bus {bus} is not in {Grid.Name}. Use the case's own bus numbers.");

    /// <summary>How many of a meter's unit make one per unit or radian.</summary>
    internal double UnitsOf(int meter) =>
        Units.PerUnit(Grid, Meters[meter].Type, Grid.Buses[Readings[meter].Bus], Meters[meter].Unit);

    private static Branch AsLine(Branch branch, int row) =>
        branch is { IsSwitch: true, InService: true, Resistance: 0, Reactance: 0 }
            ? throw new InputException(
                $"Branch {row + 1} is a closed switch with no impedance, which fusion cannot hold. "
                    + "Give it a small reactance, such as 0.0001, or merge its buses."
            )
            : branch with
            {
                IsSwitch = false,
            };
}
