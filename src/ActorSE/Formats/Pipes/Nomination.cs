using ActorSE.Formats.Text;
using ActorSE.Pipes;

namespace ActorSE.Formats.Pipes;

/// <summary>GasLib scenario files: the flow at each entry and exit.</summary>
internal static class Nomination
{
    /// <summary>
    /// The nodes with their nominated injections. One that the file leaves out has none, and one with a range of flows
    /// has NaN.
    /// </summary>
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
            PipeNode node = nodes[index];
            (double injection, double pressure) = ReadEntry(entry, node);
            if (!named.Add(index))
            {
                throw entry.Error($"node {node.Id} is nominated twice. Keep one.");
            }

            if (pressure <= 0)
            {
                throw entry.Error($"the pressure at node {node.Id} is not above vacuum. Check it and its unit.");
            }

            nodes[index] = node with
            {
                Injection = injection,
                IsPassive = node.IsPassive && injection == 0,
                Potential = double.IsNaN(pressure) ? null : pressure * pressure,
            };
        }

        int[] missing = [.. Enumerable.Range(0, nodes.Length).Except(named).Where(node => !nodes[node].IsPassive)];
        if (missing.Length > 0)
        {
            notes.Add(
                $"The nomination leaves out node {network.List(missing)}, "
                    + "which has no flow unless its pressure is given."
            );
        }

        return nodes;
    }

    private static (double Injection, double Pressure) ReadEntry(GasXml entry, PipeNode node)
    {
        string type = entry.Required("type");
        double sign = type switch
        {
            "entry" => 1,
            "exit" => -1,
            _ => throw entry.Error($"{Spelling.Quote(type)} is not a type of node. Use entry or exit."),
        };
        double injection = sign * FixedValue(entry, "flow", UnitTable.GasFlow);
        double pressure = FixedValue(entry, "pressure", UnitTable.GasPressure);
        if ((node.Kind, type) is ("sink", "entry") or ("source", "exit"))
        {
            throw entry.Error(
                $"node {node.Id} is a {node.Kind} in the network, but an {type} here. "
                    + "Correct its type; a negative flow runs the other way."
            );
        }

        return (injection, pressure);
    }

    // The value that the bounds leave, or NaN if they leave a range.
    private static double FixedValue(GasXml node, string name, UnitTable units)
    {
        double lower = double.NaN;
        double upper = double.NaN;
        foreach (GasXml bound in node.All(name))
        {
            switch (bound.Attribute("bound"))
            {
                case "lower":
                    lower = bound.Value(units);
                    break;
                case "upper":
                    upper = bound.Value(units);
                    break;
                case "both" or null:
                    lower = bound.Value(units);
                    upper = lower;
                    break;
                case string other:
                    throw bound.Error($"{Spelling.Quote(other)} is not a bound. Use lower, upper or both.");
            }
        }

        return Math.Abs(upper - lower) <= 1e-12 * Math.Abs(upper) ? lower : double.NaN;
    }
}
