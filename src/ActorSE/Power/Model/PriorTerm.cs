using ActorSE.Inference;

namespace ActorSE.Power.Model;

/// <summary>
/// Says that the variables of a <see cref="ModelParameter"/> are about zero. Its one readout is their sum, whose
/// variance gives their covariance.
/// </summary>
/// <param name="parameter">The parameter.</param>
/// <param name="columns">The variables that it has rows for.</param>
internal sealed class PriorTerm(ModelParameter parameter, int[] columns) : Term([parameter.Site])
{
    public override int ReadoutCount => 1;

    public override void Linearise(Stage stage, ReadOnlySpan<double> state, RowBuffer rows)
    {
        foreach (int column in columns)
        {
            rows.Put(column, 1);
            rows.EndRow(-state[column], 1 / (column == 0 ? parameter.Sigma : parameter.SecondSigma));
        }
    }

    public override void WriteReadouts(ReadOnlySpan<double> state, RowBuffer rows)
    {
        foreach (int column in columns)
        {
            rows.Put(column, 1);
        }

        rows.EndRow(0, 1);
    }

    public override IEnumerable<SingleRow> Split() =>
        columns.Select(column => new SingleRow(new PriorTerm(parameter, [column]), [column]));
}
