using ActorSE.Inference;

namespace ActorSE.Fusion.Solving;

/// <summary>
/// Gives a site a term that lives there, as the graphs require, and holds still those of its components that are free.
/// Each of these rows takes up one direction about which the factors say nothing, so it changes nothing that they determine.
/// </summary>
internal sealed class AnchorTerm(int site, int[] held) : Term([site])
{
    public override void Linearise(Stage stage, ReadOnlySpan<double> state, RowBuffer rows)
    {
        foreach (int component in held)
        {
            rows.Put(component, 1);
            rows.EndRow(0, 1);
        }
    }

    public override IEnumerable<SingleRow> Split() =>
        held.Select(component => new SingleRow(new AnchorTerm(Home, [component]), [component]));
}
