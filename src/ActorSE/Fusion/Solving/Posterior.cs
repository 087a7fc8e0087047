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
            [.. Enumerable.Range(0, table.VoltageColumns).Select(DeterminedValue)]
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

    public Residual[] ResidualsOf(Factor factor)
    {
        if (posed.TermOf.TryGetValue(factor, out int term))
        {
            return Fit(factor, term);
        }

        if (factor == posed.Grid)
        {
            return [.. Enumerable.Range(0, factor.ResidualCount).Select(FitMeter)];
        }

        if (factor is BalanceFactor balance && posed.Injections.ContainsKey(balance))
        {
            return [Unused];
        }

        throw new ArgumentException($"Factor {Spelling.Quote(factor.Name)} was not among those fused.", nameof(factor));
    }

    /// <summary>The names of the exact constraints that do not hold.</summary>
    public IEnumerable<string> BrokenConstraints()
    {
        IEnumerable<string> factors = posed
            .TermOf.Keys.Where(HasBrokenRow)
            .Select(factor => Spelling.Quote(factor.Name));
        return posed is { Grid: { } grid, Observability.Grid: { } part }
            ? factors.Concat(BrokenReadings(grid, part)).Distinct()
            : factors;
    }

    private static bool IsBroken(double residual) => Math.Abs(residual) > RowBuffer.ConstraintSlack;

    private bool HasBrokenRow(Factor factor)
    {
        int[] exactRows = [.. Enumerable.Range(0, factor.ResidualCount).Where(factor.Noise.IsExact)];
        double[] residuals = exactRows.Length > 0 ? Evaluate(factor).Residuals : [];
        return exactRows.Any(row => IsBroken(residuals[row]));
    }

    private IEnumerable<string> BrokenReadings(GridFactor grid, GridPart part)
    {
        foreach ((int meter, Reading reading) in part.Readings.Index())
        {
            if (reading.IsExact && part.Observability.IsUsed[meter] && IsBroken(Voltages.Misfit(reading)))
            {
                yield return meter < grid.Meters.Length
                    ? $"meter {grid.Meters[meter].Id}"
                    : $"the zero injection at bus {grid.Grid.Buses[reading.Bus].Number}";
            }
        }
    }

    private bool IsDetermined(int column) => posed.Observability.Determinacy.IsDetermined[column];

    private double DeterminedValue(int column) => IsDetermined(column) ? solution.State[column] : double.NaN;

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

        Residual FitRow(double value, int row)
        {
            // A silent residual does not pull the estimate, so it may rest on a variable that is only pinned.
            if (noise.IsSilent(row))
            {
                return Unused;
            }

            if (noise.IsExact(row))
            {
                return new Residual(value);
            }

            double weight = noise.Weight(row);
            return new Residual(value, tested[row] * weight, solution.Readout(term, row) * weight * weight);
        }

        return [.. at.Residuals.Select(FitRow)];
    }

    private Residual FitMeter(int meter)
    {
        GridFactor grid = posed.Grid!;
        GridPart part = posed.Observability.Grid!;
        Reading reading = part.Readings[meter];
        double residual;
        double leverage;
        if (posed.Bypasses.TryGetValue(meter, out Factor? bypass))
        {
            Residual direct = ResidualsOf(bypass)[0];
            residual = direct.Value / grid.Grid.BaseMva;
            leverage = 1 - direct.Redundancy;
        }
        else if (part.Observability.IsUsed[meter])
        {
            int term = part.Layout.TermOfBus[reading.Bus];
            int readout = ((BusTerm)posed.Problem.Terms[term]).ReadoutOfRow(part.Layout.RowOfMeter[meter]);
            residual = Voltages.Misfit(reading);
            leverage = solution.Readout(term, readout);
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
