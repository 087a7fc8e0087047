using System.Text.Json.Nodes;
using ActorSE.Formats.Results;
using ActorSE.Formats.Text;
using ActorSE.Inference;
using ActorSE.Inference.Graphs;
using ActorSE.Power;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Reports.Output;

/// <summary>The findings of `analyze`, in the user's own names.</summary>
internal sealed class Analysis
{
    public const string BusesFile = "observability.csv";
    public const string WantedFile = "suggested.csv";

    public static readonly string[] GraphHeadings = ["graph", "factors", "variables", "edges", "loops"];

    private readonly IReadOnlyList<Measurement> meters;
    private readonly Observability observability;
    private readonly List<MeterGap> gaps;
    private readonly GraphSize[] graphs;

    public Analysis(
        Grid grid,
        IReadOnlyList<Measurement> meters,
        EstimatorOptions options,
        CancellationToken cancellation
    )
    {
        this.meters = [.. meters.Where(meter => !meter.Type.IsSetting())];
        observability = Observability.Analyze(grid, meters, options);
        gaps = MeterGaps.Of(observability.Formulation);
        Areas = options.Areas ?? Areas.Single(grid);
        graphs = [.. Enum.GetValues<GraphKind>().Where(kind => Applies(kind, options)).Select(Measure)];
        Convergence = new ConvergenceAnalysis(observability.Formulation, cancellation);
    }

    public Grid Grid => observability.Grid;

    public Areas Areas { get; }

    public IReadOnlyList<BusStatus> Statuses => observability.Statuses;

    public IReadOnlyList<Measurement> Wanted => observability.SuggestedMeters;

    public ConvergenceAnalysis Convergence { get; }

    public IEnumerable<string[]> GraphCells =>
        graphs.Select(graph =>
            new[]
            {
                graph.Name,
                $"{graph.Factors:N0}",
                $"{graph.Variables:N0}",
                $"{graph.Edges:N0}",
                $"{graph.Loops:N0}",
            }
        );

    /// <summary>The findings as labelled lines.</summary>
    public IEnumerable<(string Label, string Text)> Findings =>
        [
            ("Grid", DescribeGrid()),
            ("Meters", DescribeMeters()),
            ("Observable", DescribeBuses()),
            .. gaps.Select(gap => ("Missing", gap.Message)),
            ("Islands", DescribeIslands()),
            ("Critical", observability.CriticalMeters.Count == 0 ? "no meter" : $"meter {Spelling.List(CriticalIds)}"),
            ("To add", Wanted.Count == 0 ? "nothing" : Spelling.List(Wanted.Select(Describe))),
        ];

    private int Unread => meters.Count(meter => double.IsNaN(meter.Value));

    private IEnumerable<string> CriticalIds => observability.CriticalMeters.Select(meter => meter.Id);

    public string Text() =>
        string.Concat(Findings.Select(finding => SummaryText.Line(finding.Label, finding.Text)))
        + "\n"
        + Readable.Table(GraphHeadings, GraphCells)
        + "\nOn the scalar graph:\n"
        + string.Concat(Convergence.Findings.Select(finding => SummaryText.Line(finding.Label, finding.Text)));

    public void Extend(JsonObject summary)
    {
        summary["case"] = Grid.Name;
        summary["observable"] = observability.IsObservable;
        summary["meters_used"] = observability.UsedMeters.Count;
        summary["missing_readings"] = Unread;
        summary["unknowns"] = observability.Unknowns;
        summary["unobservable_buses"] = Summary.List(BusesWith(BusStatus.Unobservable));
        summary["isolated_buses"] = Summary.List(BusesWith(BusStatus.Isolated));
        summary["missing_meters"] = new JsonArray([.. gaps.Select(ToJson)]);
        summary["islands"] = new JsonArray([.. observability.Islands.Select(island => Summary.List(island))]);
        summary["critical_meters"] = Summary.List(CriticalIds);
        summary["suggested_meters"] = new JsonArray([.. Wanted.Select(ToJson)]);
        summary["graphs"] = new JsonObject(
            graphs.Select(graph => KeyValuePair.Create(graph.Name, (JsonNode?)ToJson(graph)))
        );
        Convergence.Extend(summary);
    }

    public void WriteBuses(TextWriter writer)
    {
        Dictionary<int, int> islandOf = [];
        foreach ((int index, IReadOnlyList<int> island) in observability.Islands.Index())
        {
            foreach (int bus in island)
            {
                islandOf[bus] = index + 1;
            }
        }

        var csv = new CsvOutput(writer);
        csv.Header("bus", "island", "status").EndRow();
        foreach ((Bus bus, BusStatus status) in Grid.Buses.Zip(Statuses))
        {
            csv.Integer(bus.Number)
                .Integer(islandOf.TryGetValue(bus.Number, out int island) ? island : null)
                .Text(Names.Of(status))
                .EndRow();
        }
    }

    private static bool Applies(GraphKind kind, EstimatorOptions options) =>
        kind switch
        {
            GraphKind.Area => options.Areas is not null,
            GraphKind.Flow => options.Model == PowerModel.Dc,
            _ => true,
        };

    private static JsonObject ToJson(Measurement meter) =>
        new()
        {
            ["type"] = meter.Type.Code(),
            ["bus"] = meter.Bus,
            ["branch"] = meter.Branch,
        };

    private static JsonObject ToJson(MeterGap gap) =>
        new()
        {
            ["type"] = gap.Type.Code(),
            ["absent"] = gap.IsAbsent,
            ["buses"] = Summary.List(gap.Buses),
            ["message"] = gap.Message,
        };

    private static JsonObject ToJson(GraphSize graph) =>
        new()
        {
            ["factors"] = graph.Factors,
            ["variables"] = graph.Variables,
            ["edges"] = graph.Edges,
            ["loops"] = graph.Loops,
        };

    private GraphSize Measure(GraphKind kind)
    {
        Formulation formulation = observability.Formulation;
        Problem problem =
            kind == GraphKind.Flow ? new FlowModel(formulation, formulation.Problem).Problem : formulation.Problem;
        var graph = FactorGraph.Build(problem, kind);

        // Edges beyond those of a spanning forest.
        int loops = graph.EdgeCount - graph.Nodes.Count + graph.Components;
        return new GraphSize(Names.Of(kind), graph.Counts.Factors, graph.Counts.Variables, graph.EdgeCount, loops);
    }

    private string DescribeGrid() =>
        $"{Grid.Name}: {Plural.Count(Grid.Buses.Count, "bus")}, " + Plural.Count(Grid.Branches.Count, "branch");

    private string DescribeMeters()
    {
        int used = observability.UsedMeters.Count;
        string text = $"{used:N0} of {meters.Count:N0} in use, for {observability.Unknowns:N0} unknowns";
        if (Unread > 0)
        {
            text += $"; {Unread:N0} left out for want of a value or sigma. Any numbers serve to judge a placement";
        }

        return text;
    }

    private string DescribeBuses()
    {
        string text = $"{BusesWith(BusStatus.Ok).Length:N0} buses";
        if (BusesWith(BusStatus.Unobservable) is [_, ..] unobservable)
        {
            text += $"; not bus {Spelling.List(unobservable)}";
        }

        if (BusesWith(BusStatus.Isolated) is [_, ..] isolated)
        {
            text += $"; isolated: bus {Spelling.List(isolated)}";
        }

        return text;
    }

    private string DescribeIslands()
    {
        int[] sizes = [.. observability.Islands.Select(island => island.Count)];
        return $"{sizes.Length:N0}, of {Spelling.List(sizes)} buses";
    }

    private string Describe(Measurement meter) =>
        meter.Branch is { } branch
            ? $"{meter.Type.Code()} from bus {meter.Bus} to {Grid.Branches[branch - 1].To} (branch {branch})"
            : $"{meter.Type.Code()} at bus {meter.Bus}";

    private int[] BusesWith(BusStatus status) =>
        [.. Grid.Buses.Where((_, bus) => Statuses[bus] == status).Select(bus => bus.Number)];

    private sealed record GraphSize(string Name, int Factors, int Variables, int Edges, int Loops);
}
