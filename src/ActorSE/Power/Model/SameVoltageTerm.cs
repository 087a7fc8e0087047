using ActorSE.Inference;

namespace ActorSE.Power.Model;

/// <summary>
/// Gives a bus the voltage of the node that switches join it to, so that a state holds a true voltage at every bus.
/// No other row has this bus's variables. These rows therefore hold exactly at any weight, and change nothing else.
/// </summary>
/// <param name="bus">A bus that is not the first of its node.</param>
/// <param name="node">The first.</param>
/// <param name="layout">The variables.</param>
/// <param name="parts">The places within a site of the variables to tie.</param>
internal sealed class SameVoltageTerm(int bus, int node, StateLayout layout, int[] parts) : Term([bus, node])
{
    private readonly int nodeColumn = layout.FirstOf(1);

    public SameVoltageTerm(int bus, int node, StateLayout layout)
        : this(bus, node, layout, [.. Enumerable.Range(0, layout.PerSite)]) { }

    public override void Linearise(Stage stage, ReadOnlySpan<double> state, RowBuffer rows)
    {
        foreach (int part in parts)
        {
            if (stage != Stage.Start || part == StateLayout.AnglePart)
            {
                rows.Put(part, 1);
                rows.Put(nodeColumn + part, -1);
                rows.EndRow(state[nodeColumn + part] - state[part], 1);
            }
        }
    }

    public override double Invert(int column, Span<double> state, double prior, double variance) =>
        state[column < nodeColumn ? column + nodeColumn : column - nodeColumn];

    public override IEnumerable<SingleRow> Split() =>
        parts.Select(part => new SingleRow(new SameVoltageTerm(bus, node, layout, [part]), [part, nodeColumn + part]));
}
