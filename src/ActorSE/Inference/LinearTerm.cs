namespace ActorSE.Inference;

/// <summary>A reading of a fixed linear combination of a term's columns.</summary>
internal sealed record LinearRow(int[] Columns, double[] Coefficients, double Value, double Weight)
{
    public bool IsConstraint { get; init; }
}

/// <summary>A term whose rows are linear, and so the same at every stage.</summary>
internal sealed class LinearTerm(int[] sites, LinearRow[] readings) : Term(sites)
{
    public override void Linearise(Stage stage, ReadOnlySpan<double> state, RowBuffer rows)
    {
        foreach (LinearRow row in readings)
        {
            double residual = row.Value;
            for (int k = 0; k < row.Columns.Length; k++)
            {
                rows.Put(row.Columns[k], row.Coefficients[k]);
                residual -= row.Coefficients[k] * state[row.Columns[k]];
            }

            rows.EndRow(residual, row.Weight, row.IsConstraint);
        }
    }

    public override IEnumerable<SingleRow> Split() =>
        readings.Select(row => new SingleRow(new LinearTerm(Sites, [row]), row.Columns));
}
