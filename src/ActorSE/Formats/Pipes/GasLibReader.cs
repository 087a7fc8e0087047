using ActorSE.Formats.Text;
using ActorSE.Pipes;
using ActorSE.Pipes.Model;
using static System.FormattableString;

namespace ActorSE.Formats.Pipes;

/// <summary>GasLib network files (Schmidt and others, "GasLib: A Library of Gas Network Instances").</summary>
internal static class GasLibReader
{
    private const double UsualPressure = 50;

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
        GasXml[] nodes = Elements(root, "nodes", NodeKinds),
            links = Elements(root, "connections", LinkKinds);
        if (nodes.Length == 0)
        {
            throw root.Error("the network has no nodes. Add sources and sinks under <framework:nodes>.");
        }

        var bare = new PipeNetwork(
            Path.GetFileNameWithoutExtension(file.Name),
            Medium.Gas,
            Array.ConvertAll(nodes, Node),
            []
        )
        {
            PotentialScale = 1,
        };
        var gas = new Lazy<GasProperties>(() => Properties(nodes));
        PipeLink Link(GasXml link)
        {
            (int from, int to) = link.Blame(() =>
                (bare.FindNode(link.Required("from")), bare.FindNode(link.Required("to")))
            );
            return from == to
                ? throw link.Error(
                    $"{link.Name} {link.Required("id")} joins node {bare.Nodes[from].Id} to itself. Correct one end."
                )
                : new PipeLink(
                    link.Required("id"),
                    link.Name,
                    from,
                    to,
                    conditions.Coefficient is { } given
                        ? FrictionLaw.FromCoefficient(given)
                        : Law(link, nodes[from], nodes[to], gas.Value)
                );
        }

        PipeLink[] made = Array.ConvertAll(links, Link);
        List<string> notes = [.. Simplifications(made, nodes, conditions)];
        PipeNode[] conditioned = nomination is null ? bare.Nodes : Nomination.Apply(nomination, bare, notes);
        foreach (
            IGrouping<int, double> given in conditions.Pressures.GroupBy(
                pressure => FindPressureNode(bare, pressure.Node),
                pressure => pressure.Bar
            )
        )
        {
            conditioned[given.Key] = conditioned[given.Key] with
            {
                Injection = double.NaN,
                Potential =
                    given.Distinct().Count() == 1
                        ? given.First() * given.First()
                        : throw new InputException(
                            $"--pressure gives node {bare.Nodes[given.Key].Id} two pressures. Keep one."
                        ),
            };
        }

        double scale = conditioned.Max(node => node.Potential) ?? Math.Pow(nodes.Average(MiddlePressure), 2);
        return new PipeNetwork(bare.Name, Medium.Gas, conditioned, made)
        {
            PotentialScale = scale,
            Simplifications = notes,
        };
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
                    $"{element.Name} {element.Attribute("id")} is of a kind that is not modelled. Use {Spelling.List(kinds, "or")}."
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

    private static double MiddlePressure(GasXml node) =>
        (node.Quantity("pressureMin", UnitTable.GasPressure) + node.Quantity("pressureMax", UnitTable.GasPressure)) / 2
            is > 0
                and double middle
            ? Math.Min(middle, 100)
            : UsualPressure;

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

        (double diameter, double roughness) = (
            link.Positive("diameter", UnitTable.Length),
            link.Positive("roughness", UnitTable.Length)
        );
        return roughness < diameter
            ? gas.Pipe(link.Positive("length", UnitTable.Length), diameter, roughness, pressure)
            : throw link.Error(
                $"pipe {link.Required("id")} is rougher than it is wide. Check both numbers and their units."
            );
    }

    private static IEnumerable<string> Simplifications(PipeLink[] links, GasXml[] nodes, GasConditions conditions)
    {
        if (conditions.Coefficient is { } coefficient)
        {
            yield return Invariant($"Every link, whatever its kind, has the coefficient {coefficient}.");
            yield break;
        }

        string[] lossless =
        [
            .. links
                .Where(link => link.Law == LinkLaw.Lossless)
                .CountBy(link => link.Kind)
                .Select(kind => $"{kind.Value} {kind.Key}"),
        ];
        if (lossless.Length > 0)
        {
            yield return $"Taken as open and lossless: {Spelling.List(lossless)}.";
        }

        bool isHilly = nodes.Select(node => node.Quantity("height", UnitTable.Length) ?? 0).Distinct().Skip(1).Any();
        yield return $"The gas has one temperature and composition, and its compressibility is fixed for each pipe{(isHilly ? "; heights are ignored" : "")}. Bounds on pressure and flow are not enforced.";
    }
}
