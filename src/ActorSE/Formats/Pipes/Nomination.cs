using ActorSE.Formats.Text;
using ActorSE.Pipes;

namespace ActorSE.Formats.Pipes;

/// <summary>GasLib scenario files: the flow at each entry and exit.</summary>
internal static class Nomination
{
    /// <summary>The nodes with their nominated injections. One that the file leaves out has none, and one with a range of flows has NaN.</summary>
    public static PipeNode[] Apply(TextFile file, PipeNetwork network, List<string> notes)
    {
        GasXml root = GasXml.Load(file, "boundaryValue", "a GasLib .scn file");
        GasXml[] scenarios = [.. root.All("scenario")];
        if (scenarios.Length != 1)
        {
            throw root.Error($"it holds {scenarios.Length} scenarios. Keep just one <scenario>.");
        }

        PipeNode[] nodes = Array.ConvertAll(network.Nodes, node => node with { Injection = 0 });
        HashSet<int> named = [];
        foreach (GasXml entry in scenarios[0].All("node"))
        {
            int index = entry.Blame(() => network.FindNode(entry.Required("id")));
            double sign = entry.Required("type") switch
            {
                "entry" => 1,
                "exit" => -1,
                string other => throw entry.Error($"{Spelling.Quote(other)} is not a type of node. Use entry or exit."),
            };
            double flow = sign * Fixed(entry, "flow", UnitTable.GasFlow),
                pressure = Fixed(entry, "pressure", UnitTable.GasPressure);
            if ((nodes[index].Kind, entry.Required("type")) is ("sink", "entry") or ("source", "exit"))
            {
                throw entry.Error(
                    $"node {nodes[index].Id} is a {nodes[index].Kind} in the network, but an {entry.Required("type")} here. Correct its type; a negative flow runs the other way."
                );
            }

            nodes[index] =
                !named.Add(index) ? throw entry.Error($"node {nodes[index].Id} is nominated twice. Keep one.")
                : pressure <= 0
                    ? throw entry.Error(
                        $"the pressure at node {nodes[index].Id} is not above vacuum. Check it and its unit."
                    )
                : nodes[index] with
                {
                    Injection = flow,
                    IsPassive = nodes[index].IsPassive && flow == 0,
                    Potential = double.IsNaN(pressure) ? null : pressure * pressure,
                };
        }

        if (
            Enumerable.Range(0, nodes.Length).Where(node => !named.Contains(node) && !nodes[node].IsPassive).ToArray()
            is [_, ..] missing
        )
        {
            notes.Add(
                $"The nomination leaves out node {network.List(missing)}, which has no flow unless its pressure is given."
            );
        }

        return nodes;
    }

    // The value that the bounds leave, or NaN if they leave a range.
    private static double Fixed(GasXml node, string name, UnitTable units)
    {
        (double lower, double upper) = (double.NaN, double.NaN);
        foreach (GasXml bound in node.All(name))
        {
            (lower, upper) = bound.Attribute("bound") switch
            {
                "lower" => (bound.Value(units), upper),
                "upper" => (lower, bound.Value(units)),
                "both" or null => (bound.Value(units), bound.Value(units)),
                string other => throw bound.Error($"{Spelling.Quote(other)} is not a bound. Use lower, upper or both."),
            };
        }

        return Math.Abs(upper - lower) <= 1e-12 * Math.Abs(upper) ? lower : double.NaN;
    }
}
