using ActorSE.Formats.Text;
using ActorSE.Pipes;

namespace ActorSE.Formats.Pipes;

/// <summary>EPANET input files, at time 0 (Rossman and others, "EPANET 2.2 User Manual").</summary>
internal static class EpanetReader
{
    // In feet: EPANET counts a tank this near its limit as full or empty.
    private const double LevelSlack = 0.0005;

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
        ILookup<string, InpRow> demands = file.Rows("DEMANDS")
            .Where(row => !row.Id.Equals("MULTIPLY", StringComparison.OrdinalIgnoreCase))
            .ToLookup(row => row.Id);
        double multiplier = file.Keyed("DEMANDS", "MULTIPLY")?.NotNegative(1, "multiplier") ?? options.DemandMultiplier;
        var bare = new PipeNetwork(
            Path.GetFileNameWithoutExtension(text.Name),
            options.Medium,
            Array.ConvertAll(nodeRows, row => Node(row, options, demands[row.Id], multiplier)),
            []
        )
        {
            PotentialScale = 300 / options.Feet,
        };
        foreach (InpRow row in demands.Select(rows => rows.First()))
        {
            row.Blame(() => bare.FindNode(row.Id));
        }

        var links = new EpanetLinks(file, options, bare, Unique([.. file.Rows("PIPES", "PUMPS", "VALVES")], "link"));
        (bool IsFull, bool IsEmpty)[] limits = Array.ConvertAll(nodeRows, row =>
            Limits(row, LevelSlack / options.Feet)
        );
        PipeLink AtTanks(PipeLink link) =>
            link with
            {
                BlocksForward = limits[link.From].IsEmpty || limits[link.To].IsFull,
                BlocksBackward = link.BlocksBackward || limits[link.To].IsEmpty || limits[link.From].IsFull,
            };

        return new PipeNetwork(bare.Name, bare.Medium, bare.Nodes, [.. links.AtStart.Select(AtTanks)])
        {
            PotentialScale = bare.PotentialScale,
            Controls =
            [
                .. links.PressureControls.Select(control =>
                    control with
                    {
                        Replacement = AtTanks(control.Replacement),
                    }
                ),
            ],
            Simplifications = [.. Simplifications(file, options)],
        };
    }

    private static IEnumerable<string> Simplifications(InpFile file, EpanetOptions options)
    {
        if (file.Rows("RULES").Any())
        {
            yield return "The [RULES] are left out: in EPANET, too, they first act after time 0.";
        }

        if (options.MissingPattern is { } pattern)
        {
            yield return $"There is no pattern {Spelling.Quote(pattern)}, which [OPTIONS] names, so demands without their own are steady, as in EPANET. Ids keep their letter case.";
        }

        if (
            options.Medium.Head == "m"
            && file.Rows("PUMPS").Any(row => Enumerable.Range(3, row.Words.Length).Any(word => row.Is(word, "POWER")))
        )
        {
            yield return "A pump's POWER is taken in kW. EPANET 2.3.5 gives such a pump 1.34 times that.";
        }
    }

    private static InpRow[] Unique(InpRow[] rows, string noun)
    {
        Dictionary<string, int> lineOf = [];
        return rows.FirstOrDefault(row => !lineOf.TryAdd(row.Id, row.Line)) is { } twice
            ? throw twice.Error(
                $"the {noun} id {Spelling.Quote(twice.Id)} is also on line {lineOf[twice.Id]}. Give each {noun} its own."
            )
            : rows;
    }

    private static void RefuseOutflows(InpFile file)
    {
        if (file.Rows("EMITTERS").FirstOrDefault(row => row.Number(1, "coefficient") != 0) is { } emitter)
        {
            throw emitter.Error(
                $"the emitter at junction {emitter.Id} is not modelled, and would change the answer. Replace it by a demand."
            );
        }

        if (
            file.Rows("LEAKAGE")
                .FirstOrDefault(row => row.Number(1, "leak area") != 0 || row.Number(2, "leak expansion", 0) != 0) is
            { } leak
        )
        {
            throw leak.Error(
                $"the leakage of pipe {leak.Id} is not modelled, and would change the answer. Replace it by a demand."
            );
        }
    }

    private static PipeNode Node(InpRow row, EpanetOptions options, IEnumerable<InpRow> demands, double multiplier)
    {
        double elevation = row.Number(
            1,
            row.Section == "RESERVOIRS" ? "head" : "elevation",
            row.Section == "JUNCTIONS" ? 0 : null
        );
        if (row.Section == "JUNCTIONS")
        {
            // Those under [DEMANDS] replace the junction's own.
            (double Base, double Factor)[] parts = demands.Any()
                ?
                [
                    .. demands.Select(demand =>
                        (demand.Number(1, "demand"), options.Multiplier(demand, 2, isDemand: true))
                    ),
                ]
                : [(row.Number(2, "demand", 0), options.Multiplier(row, 3, isDemand: true))];
            return new PipeNode(row.Id, "Junction")
            {
                Elevation = elevation,
                Injection = -multiplier * parts.Sum(part => part.Base * part.Factor),
                IsPassive = parts.All(part => part.Base == 0),
            };
        }

        return IsTank(row)
            ? new PipeNode(row.Id, "Tank")
            {
                Elevation = elevation,
                Potential = elevation + row.Number(2, "initial level"),
            }
            : new PipeNode(row.Id, "Reservoir")
            {
                Elevation = elevation,
                Potential = elevation * options.Multiplier(row, 2),
            };
    }

    private static bool IsTank(InpRow row) => row.Section != "JUNCTIONS" && row.Words.Length > 3;

    private static (bool IsFull, bool IsEmpty) Limits(InpRow row, double slack)
    {
        if (!IsTank(row))
        {
            return default;
        }

        (double level, double least, double most) = (
            row.Number(2, "initial level"),
            row.Number(3, "minimum level"),
            row.Number(4, "maximum level")
        );
        return level < least || level > most
                ? throw row.Error(
                    $"the initial level of tank {row.Id} is not between its minimum and its maximum. Correct one of them."
                )
            : row.Number(5, "diameter") == 0 && row.Words.ElementAtOrDefault(7) is null or "*" ? default
            : (level >= most - slack && !row.Is(8, "YES"), level <= least + slack);
    }
}
