using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Fusion.Solving;

/// <summary>
/// What some factors determine between them. The grid's voltages are judged from where its meters stand, and the other variables
/// from their factors' Jacobians. Each side helps the other: a known injection stands in for a meter, and known voltages give an
/// injection. So the two take turns until neither gains. The injection of each balance has a column, after those of the variables.
/// </summary>
internal sealed class Reach
{
    private readonly VariableTable table;
    private readonly BalanceFactor[] balances;

    public Reach(
        VariableTable table,
        GridFactor? grid,
        BalanceFactor[] balances,
        Factor[] others,
        FusionOptions options
    )
    {
        (this.table, this.balances) = (table, balances);
        int columns = table.Start.Length;
        List<SparseRow> rows =
        [
            .. others.SelectMany(factor => FactorCheck.Rows(factor, table, options.CheckJacobians)),
            .. balances.Select(
                (balance, index) =>
                    new SparseRow([.. table.ColumnsOf(balance.Parts), columns + index], [.. balance.Signs, -1])
            ),
        ];
        bool[] fromGrid = new bool[columns + balances.Length];
        Determinacy = new Determinacy(rows, fromGrid, columns);
        HashSet<int> balanced = [.. balances.Select(balance => balance.Buses[0])];
        List<Reading> standIns = [.. StandIns(fromGrid)];
        for (bool hasGained = grid is not null; hasGained; )
        {
            Grid = new GridPart(grid!, balanced, standIns, options.ZeroInjections);
            fromGrid =
            [
                .. Enumerable
                    .Range(0, columns)
                    .Select(column => table.IsVoltage(column) && Grid.Observability.IsKnown[column / 2]),
                .. balances.Select(balance =>
                    Grid.Carries(balance) || Grid.StrandedInjections.Contains(balance.Buses[0])
                ),
            ];
            Determinacy = new Determinacy(rows, fromGrid, columns);

            // An angle that is gained now rests on the grid's reference, and must not take its place as a phasor would.
            Reading[] gained =
            [
                .. StandIns(fromGrid).Where(standIn => standIn.Type != MeterType.VoltageAngle).Except(standIns),
            ];
            standIns.AddRange(gained);
            hasGained = gained.Length > 0;
        }
    }

    public GridPart? Grid { get; }

    public Determinacy Determinacy { get; }

    public bool HasInjection(int balance) => Determinacy.IsDetermined[table.Start.Length + balance];

    // What is determined, but not by the grid.
    private IEnumerable<Reading> StandIns(bool[] fromGrid) =>
        Enumerable
            .Range(0, fromGrid.Length)
            .Where(column =>
                Determinacy.IsDetermined[column]
                && !fromGrid[column]
                && (table.IsVoltage(column) || column >= table.Start.Length)
            )
            .Select(column =>
                table.IsVoltage(column)
                    ? GridPart.StandIn(
                        table.IsMagnitude(column) ? MeterType.VoltageMagnitude : MeterType.VoltageAngle,
                        column / 2
                    )
                    : GridPart.StandIn(MeterType.ActivePower, balances[column - table.Start.Length].Buses[0])
            );
}
