using ActorSE.Inference;

namespace ActorSE.Estimation;

/// <summary>
/// Gives a site a term that lives there, as the graphs require, and holds its pinned variables still. Each row takes
/// up one direction about which no other row says anything, so it changes nothing that the others determine.
/// </summary>
/// <param name="site">The site.</param>
/// <param name="pinned">The places of the pinned variables within the site.</param>
/// <param name="weight">Only rounding depends on it. It should be like that of the other rows.</param>
internal sealed class PinTerm(int site, int[] pinned, double weight = 1) : Term([site])
{
    public override void Linearise(Stage stage, ReadOnlySpan<double> state, RowBuffer rows)
    {
        foreach (int column in pinned)
        {
            rows.Put(column, 1);
            rows.EndRow(0, weight);
        }
    }

    public override IEnumerable<SingleRow> Split() =>
        pinned.Select(column => new SingleRow(new PinTerm(Home, [column], weight), [column]));
}
