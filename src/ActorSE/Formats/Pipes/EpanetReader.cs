using ActorSE.Formats.Text;
using ActorSE.Pipes;

namespace ActorSE.Formats.Pipes;

/// <summary>EPANET input files, at time 0 (Rossman and others, "EPANET 2.2 User Manual").</summary>
internal static class EpanetReader
{
    // In feet: EPANET counts a tank this near its limit as full or empty.
    private const double LevelSlack = 0.0005;
    private const double UsualHeadFeet = 300;

    public static PipeNetwork Read(TextFile text)
    {
        var file = new InpFile(text);
        var options = new EpanetOptions(file);
        InpRow[] nodeRows = Unique([.. file.Rows("JUNCTIONS"), .. file.Rows("RESERVOIRS", "TANKS")], "node");
        if (nodeRows.Length == 0)
        {
            throw text.Error(
                null,
                "the network has no nodes. Add [JUNCTIONS] and [RESERVOIRS], or check that this is an EPANET file."
            );
        }

        RefuseOutflows(file);
        PipeNetwork bare = ReadNodes(Path.GetFileNameWithoutExtension(text.Name), file, options, nodeRows);
        var links = new EpanetLinks(file, options, bare, Unique([.. file.Rows("PIPES", "PUMPS", "VALVES")], "link"));
        TankState[] tanks = Array.ConvertAll(nodeRows, row => StateOfTank(row, LevelSlack / options.Feet));

        // An empty tank gives no water, and a full one takes none.
        PipeLink AtTanks(PipeLink link) =>
            link with
            {
                BlocksForward = tanks[link.From].IsEmpty || tanks[link.To].IsFull,
                BlocksBackward = link.BlocksBackward || tanks[link.To].IsEmpty || tanks[link.From].IsFull,
            };
        PressureControl ControlAtTanks(PressureControl control) =>
            control with
            {
                Replacement = AtTanks(control.Replacement),
            };

        return new PipeNetwork(bare.Name, bare.Medium, bare.Nodes, [.. links.AtStart.Select(AtTanks)])
        {
            PotentialScale = bare.PotentialScale,
            Controls = [.. links.PressureControls.Select(ControlAtTanks)],
            Simplifications = [.. Simplifications(file, options)],
        };
    }

    /// <summary>The network without its links.</summary>
    private static PipeNetwork ReadNodes(string name, InpFile file, EpanetOptions options, InpRow[] rows)
    {
        ILookup<string, InpRow> demands = file.Rows("DEMANDS")
            .Where(row => !row.Id.Equals("MULTIPLY", StringComparison.OrdinalIgnoreCase))
            .ToLookup(row => row.Id);
        double multiplier = file.Keyed("DEMANDS", "MULTIPLY")?.NotNegative(1, "multiplier") ?? options.DemandMultiplier;
        PipeNode Node(InpRow row) =>
            row.Section == "JUNCTIONS"
                ? Junction(row, options, demands[row.Id], multiplier)
                : TankOrReservoir(row, options);
        var network = new PipeNetwork(name, options.Medium, Array.ConvertAll(rows, Node), [])
        {
            PotentialScale = UsualHeadFeet / options.Feet,
        };

        // A demand at a node that does not exist is an error.
        foreach (InpRow row in demands.Select(ofNode => ofNode.First()))
        {
            row.Blame(() => network.FindNode(row.Id));
        }

        return network;
    }

    private static IEnumerable<string> Simplifications(InpFile file, EpanetOptions options)
    {
        if (file.Rows("RULES").Any())
        {
            yield return "The [RULES] are left out: in EPANET, too, they first act after time 0.";
        }

        if (options.MissingPattern is { } pattern)
        {
            yield return $"There is no pattern {Spelling.Quote(pattern)}, which [OPTIONS] names, "
                + "so demands without their own are steady, as in EPANET. Ids keep their letter case.";
        }

        static bool HasPower(InpRow pump) => Enumerable.Range(3, pump.Words.Length).Any(word => pump.Is(word, "POWER"));
        if (options.Medium.Head == "m" && file.Rows("PUMPS").Any(HasPower))
        {
            yield return "A pump's POWER is taken in kW. EPANET 2.3.5 gives such a pump 1.34 times that.";
        }
    }

    private static InpRow[] Unique(InpRow[] rows, string noun)
    {
        Dictionary<string, int> lineOf = [];
        foreach (InpRow row in rows)
        {
            if (!lineOf.TryAdd(row.Id, row.Line))
            {
                throw row.Error(
                    $"the {noun} id {Spelling.Quote(row.Id)} is also on line {lineOf[row.Id]}. "
                        + $"Give each {noun} its own."
                );
            }
        }

        return rows;
    }

    private static void RefuseOutflows(InpFile file)
    {
        if (file.Rows("EMITTERS").FirstOrDefault(row => row.Number(1, "coefficient") != 0) is { } emitter)
        {
            throw emitter.Error(
                $"the emitter at junction {emitter.Id} is not modelled, and would change the answer. "
                    + "Replace it by a demand."
            );
        }

        static bool Leaks(InpRow row) => row.Number(1, "leak area") != 0 || row.Number(2, "leak expansion", 0) != 0;
        if (file.Rows("LEAKAGE").FirstOrDefault(Leaks) is { } leak)
        {
            throw leak.Error(
                $"the leakage of pipe {leak.Id} is not modelled, and would change the answer. Replace it by a demand."
            );
        }
    }

    private static PipeNode Junction(InpRow row, EpanetOptions options, IEnumerable<InpRow> demands, double multiplier)
    {
        double elevation = row.Number(1, "elevation", 0);

        // Those under [DEMANDS] replace the junction's own.
        List<(double Base, double Factor)> parts = [];
        foreach (InpRow demand in demands)
        {
            parts.Add((demand.Number(1, "demand"), options.Multiplier(demand, 2, isDemand: true)));
        }

        if (parts.Count == 0)
        {
            parts.Add((row.Number(2, "demand", 0), options.Multiplier(row, 3, isDemand: true)));
        }

        return new PipeNode(row.Id, "Junction")
        {
            Elevation = elevation,
            Injection = -multiplier * parts.Sum(part => part.Base * part.Factor),
            IsPassive = parts.All(part => part.Base == 0),
        };
    }

    private static PipeNode TankOrReservoir(InpRow row, EpanetOptions options)
    {
        double elevation = row.Number(1, row.Section == "RESERVOIRS" ? "head" : "elevation");
        bool isTank = IsTank(row);
        double head = isTank ? elevation + row.Number(2, "initial level") : elevation * options.Multiplier(row, 2);
        return new PipeNode(row.Id, isTank ? "Tank" : "Reservoir") { Elevation = elevation, Potential = head };
    }

    private static bool IsTank(InpRow row) => row.Section != "JUNCTIONS" && row.Words.Length > 3;

    private static TankState StateOfTank(InpRow row, double slack)
    {
        if (!IsTank(row))
        {
            return default;
        }

        double level = row.Number(2, "initial level");
        double least = row.Number(3, "minimum level");
        double most = row.Number(4, "maximum level");
        if (level < least || level > most)
        {
            throw row.Error(
                $"the initial level of tank {row.Id} is not between its minimum and its maximum. "
                    + "Correct one of them."
            );
        }

        // With neither a diameter nor a volume curve, it acts as a reservoir.
        bool hasVolumeCurve = row.Words.ElementAtOrDefault(7) is not (null or "*");
        if (row.Number(5, "diameter") == 0 && !hasVolumeCurve)
        {
            return default;
        }

        bool canOverflow = row.Is(8, "YES");
        return new TankState(IsFull: level >= most - slack && !canOverflow, IsEmpty: level <= least + slack);
    }

    private readonly record struct TankState(bool IsFull, bool IsEmpty);
}
