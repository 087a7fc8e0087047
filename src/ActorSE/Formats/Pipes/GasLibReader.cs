using ActorSE.Formats.Text;
using ActorSE.Pipes;
using ActorSE.Pipes.Model;
using static System.FormattableString;

namespace ActorSE.Formats.Pipes;

/// <summary>GasLib network files (Schmidt and others, "GasLib: A Library of Gas Network Instances").</summary>
internal static class GasLibReader
{
    // In bar. A node is taken to lie midway between its bounds, though some files give bounds far above any real one.
    private const double UsualPressure = 50;
    private const double HighestUsualPressure = 100;

    private static readonly string[] NodeKinds = ["source", "sink", "innode"];
    private static readonly string[] LinkKinds =
    [
        "pipe",
        "shortPipe",
        "resistor",
        "valve",
        "controlValve",
        "compressorStation",
    ];

    public static PipeNetwork Read(TextFile file, GasConditions conditions, TextFile? nomination)
    {
        GasXml root = GasXml.Load(file, "network", "a GasLib .net file (its .scn goes after --nomination)");
        GasXml[] nodes = Elements(root, "nodes", NodeKinds);
        GasXml[] links = Elements(root, "connections", LinkKinds);
        if (nodes.Length == 0)
        {
            throw root.Error("the network has no nodes. Add sources and sinks under <framework:nodes>.");
        }

        string name = Path.GetFileNameWithoutExtension(file.Name);
        var bare = new PipeNetwork(name, Medium.Gas, Array.ConvertAll(nodes, Node), []) { PotentialScale = 1 };

        // With a coefficient given, the gas is not needed, and faults in its properties do not matter.
        var gas = new Lazy<GasProperties>(() => Properties(nodes));
        PipeLink Link(GasXml link)
        {
            (int from, int to) = Ends(link, bare);
            LinkLaw law = conditions.Coefficient is { } coefficient
                ? FrictionLaw.FromCoefficient(coefficient)
                : Law(link, nodes[from], nodes[to], gas.Value);
            return new PipeLink(link.Required("id"), link.Name, from, to, law);
        }

        PipeLink[] made = Array.ConvertAll(links, Link);
        List<string> notes = [.. Simplifications(made, nodes, conditions)];
        PipeNode[] conditioned = nomination is null ? bare.Nodes : Nomination.Apply(nomination, bare, notes);
        FixPressures(conditioned, bare, conditions);

        double scale = conditioned.Max(node => node.Potential) ?? Math.Pow(nodes.Average(MiddlePressure), 2);
        return new PipeNetwork(bare.Name, Medium.Gas, conditioned, made)
        {
            PotentialScale = scale,
            Simplifications = notes,
        };
    }

    private static (int From, int To) Ends(GasXml link, PipeNetwork network)
    {
        int from = link.Blame(() => network.FindNode(link.Required("from")));
        int to = link.Blame(() => network.FindNode(link.Required("to")));
        if (from == to)
        {
            throw link.Error(
                $"{link.Name} {link.Required("id")} joins node {network.Nodes[from].Id} to itself. Correct one end."
            );
        }

        return (from, to);
    }

    // The potential of a gas is its squared pressure. A node of known pressure injects whatever holds it there.
    private static void FixPressures(PipeNode[] nodes, PipeNetwork network, GasConditions conditions)
    {
        ILookup<int, double> pressuresAt = conditions.Pressures.ToLookup(
            pressure => FindPressureNode(network, pressure.Node),
            pressure => pressure.Bar
        );
        foreach (IGrouping<int, double> given in pressuresAt)
        {
            int node = given.Key;
            if (given.Distinct().Count() > 1)
            {
                throw new InputException($"--pressure gives node {nodes[node].Id} two pressures. Keep one.");
            }

            double bar = given.First();
            nodes[node] = nodes[node] with { Injection = double.NaN, Potential = bar * bar };
        }
    }

    private static int FindPressureNode(PipeNetwork network, string id) =>
        InputException.Placing(() => network.FindNode(id), reason => new InputException($"--pressure: {reason}"));

    private static GasXml[] Elements(GasXml root, string group, string[] kinds)
    {
        GasXml[] elements = [.. root.All(group).SelectMany(list => list.Children)];
        HashSet<string> ids = [];
        foreach (GasXml element in elements)
        {
            if (!kinds.Contains(element.Name))
            {
                throw element.Error(
                    $"{element.Name} {element.Attribute("id")} is of a kind that is not modelled. "
                        + $"Use {Spelling.List(kinds, "or")}."
                );
            }

            if (!ids.Add(element.Required("id")))
            {
                throw element.Error(
                    $"the id {element.Required("id")} is used twice. Give each of the {group} its own."
                );
            }
        }

        return elements;
    }

    private static PipeNode Node(GasXml node) =>
        new(node.Required("id"), node.Name)
        {
            IsPassive = node.Name == "innode",
            Injection = node.Name == "innode" ? 0 : double.NaN,
        };

    private static double MiddlePressure(GasXml node)
    {
        double? least = node.Quantity("pressureMin", UnitTable.GasPressure);
        double? most = node.Quantity("pressureMax", UnitTable.GasPressure);
        double? middle = (least + most) / 2;
        return middle > 0 ? Math.Min(middle.Value, HighestUsualPressure) : UsualPressure;
    }

    // One gas throughout: the mean of what the sources feed in.
    private static GasProperties Properties(GasXml[] nodes)
    {
        var usual = new GasProperties();
        double Mean(string name, UnitTable units, double fallback) =>
            nodes
                .Where(node => node.Name == "source" && node.All(name).Any())
                .Select(node => node.Positive(name, units))
                .DefaultIfEmpty(fallback)
                .Average();
        return new GasProperties(
            Mean("gasTemperature", UnitTable.Temperature, usual.Temperature),
            Mean("normDensity", UnitTable.Density, usual.NormalDensity),
            Mean("molarMass", UnitTable.MolarMass, usual.MolarMass),
            Mean("pseudocriticalPressure", UnitTable.GasPressure, usual.CriticalPressure),
            Mean("pseudocriticalTemperature", UnitTable.Temperature, usual.CriticalTemperature)
        );
    }

    private static LinkLaw Law(GasXml link, GasXml from, GasXml to, GasProperties gas)
    {
        double pressure = (MiddlePressure(from) + MiddlePressure(to)) / 2;
        if (link.Name == "resistor" && link.Quantity("dragFactor", UnitTable.None) is > 0 and double drag)
        {
            return gas.Resistor(drag, link.Positive("diameter", UnitTable.Length), pressure);
        }

        if (link.Name != "pipe" || link.Quantity("length", UnitTable.Length) == 0)
        {
            return LinkLaw.Lossless;
        }

        double diameter = link.Positive("diameter", UnitTable.Length);
        double roughness = link.Positive("roughness", UnitTable.Length);
        if (roughness >= diameter)
        {
            throw link.Error(
                $"pipe {link.Required("id")} is rougher than it is wide. Check both numbers and their units."
            );
        }

        return gas.Pipe(link.Positive("length", UnitTable.Length), diameter, roughness, pressure);
    }

    private static IEnumerable<string> Simplifications(PipeLink[] links, GasXml[] nodes, GasConditions conditions)
    {
        if (conditions.Coefficient is { } coefficient)
        {
            yield return Invariant($"Every link, whatever its kind, has the coefficient {coefficient}.");
            yield break;
        }

        var losslessByKind = links.Where(link => link.Law == LinkLaw.Lossless).CountBy(link => link.Kind);
        string[] lossless = [.. losslessByKind.Select(kind => $"{kind.Value} {kind.Key}")];
        if (lossless.Length > 0)
        {
            yield return $"Taken as open and lossless: {Spelling.List(lossless)}.";
        }

        bool isHilly = nodes.Select(node => node.Quantity("height", UnitTable.Length) ?? 0).Distinct().Skip(1).Any();
        string heights = isHilly ? "; heights are ignored" : "";
        yield return "The gas has one temperature and composition, "
            + $"and its compressibility is fixed for each pipe{heights}. Bounds on pressure and flow are not enforced.";
    }
}
