using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Fusion.Solving;

/// <summary>Reads a converged solution in terms of the variables and factors that posed it.</summary>
internal sealed class Posterior(FusionProblem posed, Solution solution)
{
    private static readonly Residual Unused = new(double.NaN);

    private readonly VariableTable table = posed.Table;

    /// <summary>The grid's voltages, with NaN for those that have no estimate.</summary>
    public GridState Voltages =>
        field ??= new GridState(
            posed.Grid!.Grid,
            PowerModel.Ac,
            [
                .. Enumerable
                    .Range(0, 2 * table.BusCount)
                    .Select(column => IsDetermined(column) ? solution.State[column] : double.NaN),
            ]
        );

    public IEnumerable<Variable> Undetermined =>
        table.Variables.Where((_, site) => !table.ColumnsOf(site).All(IsDetermined));

    public Uncertain Of(Variable variable, int component = 0)
    {
        int site = table.SiteOf(variable);
        if (site < 0)
        {
            throw new ArgumentException(
                $"Variable {Spelling.Quote(variable.Name)} is in none of the factors that were fused.",
                nameof(variable)
            );
        }

        ArgumentOutOfRangeException.ThrowIfNegative(component);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(component, variable.Start.Count);
        int column = table.Offsets[site] + component;
        return IsDetermined(column)
            ? new Uncertain(
                solution.State[column] * variable.Scale,
                Math.Sqrt(solution.Variances[column]) * variable.Scale
            )
            : Uncertain.Unknown;
    }

    /// <summary>Supplies less demands, in MW. It can be known where they themselves are not.</summary>
    public Uncertain InjectionOf(BalanceFactor balance) =>
        posed.Injections[balance] is { } net
            ? new Uncertain(-Evaluate(net).Residuals[0], Math.Sqrt(solution.Readout(posed.TermOf[net], 0)))
            : Uncertain.Unknown;

    public Residual[] ResidualsOf(Factor factor) =>
        posed.TermOf.TryGetValue(factor, out int term) ? Fit(factor, term)
        : factor == posed.Grid ? [.. Enumerable.Range(0, factor.ResidualCount).Select(FitMeter)]
        : factor is BalanceFactor balance && posed.Injections.ContainsKey(balance) ? [Unused]
        : throw new ArgumentException(
            $"Factor {Spelling.Quote(factor.Name)} was not among those fused.",
            nameof(factor)
        );

    /// <summary>The names of the exact constraints that do not hold.</summary>
    public IEnumerable<string> BrokenConstraints()
    {
        static bool IsBroken(double residual) => Math.Abs(residual) > RowBuffer.ConstraintSlack;
        IEnumerable<string> factors = posed
            .TermOf.Keys.Where(factor => Enumerable.Range(0, factor.ResidualCount).Any(factor.Noise.IsExact))
            .Where(factor => Evaluate(factor).Residuals.Where((_, row) => factor.Noise.IsExact(row)).Any(IsBroken))
            .Select(factor => Spelling.Quote(factor.Name));
        if (posed is not { Grid: { } grid, Reach.Grid: { } part })
        {
            return factors;
        }

        return factors
            .Concat(
                part.Readings.Index()
                    .Where(meter =>
                        meter.Item.IsExact
                        && part.Observability.IsUsed[meter.Index]
                        && IsBroken(Voltages.Residual(meter.Item, Voltages.Read(meter.Item)))
                    )
                    .Select(meter =>
                        meter.Index < grid.Meters.Length
                            ? $"meter {grid.Meters[meter.Index].Id}"
                            : $"the zero injection at bus {grid.Grid.Buses[meter.Item.Bus].Number}"
                    )
            )
            .Distinct();
    }

    private bool IsDetermined(int column) => posed.Reach.Determinacy.IsDetermined[column];

    private Linearisation Evaluate(Factor factor) =>
        Linearisation.Of(
            factor,
            Array.ConvertAll(table.ColumnsOf(factor.Variables), column => solution.State[column] * table.Scales[column])
        );

    private Residual[] Fit(Factor factor, int term)
    {
        Noise noise = factor.Noise;
        Linearisation at = Evaluate(factor);
        double[] tested = at.Mixed(noise.Tester).Residuals;

        // A silent residual does not pull the estimate, so it may rest on a variable that is only held still.
        return
        [
            .. at.Residuals.Select(
                (value, row) =>
                    noise.IsSilent(row) ? Unused
                    : noise.IsExact(row) ? new Residual(value)
                    : new Residual(
                        value,
                        tested[row] * noise.Weight(row),
                        solution.Readout(term, row) * noise.Weight(row) * noise.Weight(row)
                    )
            ),
        ];
    }

    private Residual FitMeter(int meter)
    {
        (GridFactor grid, GridPart part) = (posed.Grid!, posed.Reach.Grid!);
        Reading reading = part.Readings[meter];
        double residual,
            leverage;
        if (posed.Bypasses.TryGetValue(meter, out Factor? bypass))
        {
            Residual direct = ResidualsOf(bypass)[0];
            (residual, leverage) = (direct.Value / grid.Grid.BaseMva, 1 - direct.Redundancy);
        }
        else if (part.Observability.IsUsed[meter])
        {
            int term = part.Layout.TermOfBus[reading.Bus];
            residual = Voltages.Residual(reading, Voltages.Read(reading));
            leverage = solution.Readout(
                term,
                ((BusTerm)posed.Problem.Terms[term]).ReadoutOfRow(part.Layout.RowOfMeter[meter])
            );
        }
        else
        {
            return Unused;
        }

        return new Residual(
            residual * grid.UnitsOf(meter),
            residual * reading.Weight,
            reading.IsExact ? double.NaN : leverage
        );
    }
}
