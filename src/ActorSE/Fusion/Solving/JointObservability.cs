using ActorSE.Estimation;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Fusion.Solving;

/// <summary>
/// What some factors determine between them. The grid's voltages are judged from where its meters stand, and the
/// other variables from their factors' Jacobians. Each side helps the other: a known injection stands in for a meter,
/// and known voltages give an injection. So the two take turns until neither gains.
/// </summary>
internal sealed class JointObservability
{
    private readonly VariableTable table;
    private readonly BalanceFactor[] balances;

    public JointObservability(
        VariableTable table,
        GridFactor? grid,
        BalanceFactor[] balances,
        Factor[] others,
        FusionOptions options
    )
    {
        this.table = table;
        this.balances = balances;
        List<SparseRow> rows =
        [
            .. others.SelectMany(factor => FactorCheck.Rows(factor, table, options.CheckJacobians)),
            .. balances.Select(RowOf),
        ];
        bool[] fromGrid = new bool[ColumnOfInjection(balances.Length)];
        Determinacy = new NumericDeterminacy(rows, fromGrid);
        if (grid is null)
        {
            return;
        }

        HashSet<int> balanced = [.. balances.Select(balance => balance.Buses[0])];
        List<Reading> standIns = [.. StandIns(fromGrid)];
        Reading[] gained;
        do
        {
            Grid = new GridPart(grid, balanced, standIns, options.ZeroInjections);
            fromGrid = DeterminedBy(Grid);
            Determinacy = new NumericDeterminacy(rows, fromGrid);

            // An angle that is gained now rests on the grid's reference, and must not replace it as a phasor would.
            gained = [.. StandIns(fromGrid).Where(standIn => standIn.Type != MeterType.VoltageAngle).Except(standIns)];
            standIns.AddRange(gained);
        } while (gained.Length > 0);
    }

    public GridPart? Grid { get; }

    /// <summary>Over the columns of the variables, and after them one for the injection of each balance.</summary>
    public Determinacy Determinacy { get; }

    public bool HasInjection(int balance) => Determinacy.IsDetermined[ColumnOfInjection(balance)];

    private int ColumnOfInjection(int balance) => table.Start.Length + balance;

    // Supplies less demands less the injection.
    private SparseRow RowOf(BalanceFactor balance, int index) =>
        new([.. table.ColumnsOf(balance.Parts), ColumnOfInjection(index)], [.. balance.Signs, -1]);

    private bool[] DeterminedBy(GridPart grid)
    {
        bool IsKnownVoltage(int column) =>
            table.VoltageIn(column) is { } voltage && grid.Observability.IsKnown[voltage.Element];
        bool IsKnownInjection(BalanceFactor balance) =>
            grid.Carries(balance) || grid.StrandedInjections.Contains(balance.Buses[0]);

        return
        [
            .. Enumerable.Range(0, table.Start.Length).Select(IsKnownVoltage),
            .. balances.Select(IsKnownInjection),
        ];
    }

    // The voltages and injections that are determined, but not by the grid, as meters.
    private IEnumerable<Reading> StandIns(bool[] fromGrid)
    {
        bool IsGain(int column) => Determinacy.IsDetermined[column] && !fromGrid[column];

        for (int column = 0; column < table.VoltageColumns; column++)
        {
            if (IsGain(column))
            {
                MeterType type = table.IsMagnitude(column) ? MeterType.VoltageMagnitude : MeterType.VoltageAngle;
                yield return GridPart.StandIn(type, table.VoltageIn(column)!.Value.Element);
            }
        }

        foreach ((int index, BalanceFactor balance) in balances.Index())
        {
            if (IsGain(ColumnOfInjection(index)))
            {
                yield return GridPart.StandIn(MeterType.ActivePower, balance.Buses[0]);
            }
        }
    }
}
