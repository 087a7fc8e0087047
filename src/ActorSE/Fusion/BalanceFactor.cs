using ActorSE.Fusion.Solving;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Fusion;

/// <summary>
/// The exact constraint that joins a grid to what lies behind one of its buses: the active injection that the voltages
/// imply is the sum of the supplies less the sum of the demands. Its residual is in p.u. Where the voltages around the
/// bus have no estimate, the bus's injection meters read that sum directly.
/// </summary>
public sealed class BalanceFactor : Factor
{
    private const int MostOnStack = 128;

    private readonly MeterProbe injection;

    /// <summary>Makes the balance of a bus. Between them, the lists must hold everything connected there.</summary>
    /// <param name="grid">The grid, which must be among the factors that are fused.</param>
    /// <param name="bus">The case's own number for the bus.</param>
    /// <param name="supplies">What feeds the bus, such as solar power: variables of one component, in MW.</param>
    /// <param name="demands">What draws from it, likewise.</param>
    /// <exception cref="InputException">An argument is not valid.</exception>
    public BalanceFactor(GridFactor grid, int bus, IReadOnlyList<Variable> supplies, IReadOnlyList<Variable> demands)
        : this(
            grid,
            bus,
            new MeterProbe(grid.Grid, new Reading(MeterType.ActivePower, grid.IndexOf(bus), -1, 0, 1)),
            supplies,
            demands
        ) { }

    private BalanceFactor(
        GridFactor grid,
        int bus,
        MeterProbe injection,
        IReadOnlyList<Variable> supplies,
        IReadOnlyList<Variable> demands
    )
        : base(
            $"balance at bus {bus}",
            [.. injection.Buses.Select(index => grid.Variables[index]), .. supplies, .. demands],
            sigmas: [0]
        )
    {
        Grid = grid;
        this.injection = injection;
        Parts = [.. supplies, .. demands];
        Signs = [.. supplies.Select(_ => 1.0), .. demands.Select(_ => -1.0)];
        if (Parts.Length == 0 || Array.Exists(Parts, part => part.Start.Count > 1))
        {
            throw Error(
                Name,
                "it needs at least one supply or demand, and each must be a variable of one component, in MW."
            );
        }
    }

    internal GridFactor Grid { get; }

    /// <summary>By index: the bus, then its neighbours.</summary>
    internal int[] Buses => injection.Buses;

    /// <summary>The supplies, then the demands.</summary>
    internal Variable[] Parts { get; }

    internal double[] Signs { get; }

    /// <inheritdoc/>
    public override void Evaluate(ReadOnlySpan<double> state, Span<double> residuals, Jacobian jacobian) =>
        Write(Stage.Readout, state, residuals, jacobian);

    internal override void EvaluateAtStart(ReadOnlySpan<double> state, Span<double> residuals, Jacobian jacobian) =>
        Write(Stage.Start, state, residuals, jacobian);

    private void Write(Stage stage, ReadOnlySpan<double> state, Span<double> residuals, Jacobian jacobian)
    {
        int voltages = 2 * Buses.Length;
        Span<double> gradient = voltages <= MostOnStack ? stackalloc double[voltages] : new double[voltages];
        residuals[0] = injection.Residual(stage, state[..voltages], gradient);
        for (int entry = 0; entry < voltages; entry++)
        {
            jacobian[0, entry] = gradient[entry];
        }

        for (int part = 0; part < Signs.Length; part++)
        {
            double perUnit = Signs[part] / Grid.Grid.BaseMva;
            jacobian[0, voltages + part] = perUnit;
            residuals[0] += perUnit * state[voltages + part];
        }
    }
}
