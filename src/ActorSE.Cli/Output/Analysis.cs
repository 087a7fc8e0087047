using System.Text.Json.Nodes;
using ActorSE.Formats.Results;
using ActorSE.Formats.Text;
using ActorSE.Inference;
using ActorSE.Inference.Graphs;
using ActorSE.Power;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Cli.Output;

/// <summary>The findings of `analyze`, in the user's own names.</summary>
internal sealed class Analysis
{
    public const string BusesFile = "observability.csv";
    public const string WantedFile = "suggested.csv";

    public static readonly string[] GraphHeadings = ["graph", "factors", "variables", "edges", "loops"];

    private readonly IReadOnlyList<Measurement> meters;
    private readonly Formulation formulation;
    private readonly PlacementAdvice observability;
    private readonly (GraphKind Kind, FactorGraph Graph)[] graphs;

    public Analysis(
        Grid grid,
        IReadOnlyList<Measurement> meters,
        EstimatorOptions options,
        CancellationToken cancellation
    )
    {
        options = options with { Graph = GraphKind.Scalar };
        (Grid, this.meters, formulation) = (grid, meters, new Formulation(grid, Reading.From(grid, meters), options));
        observability = new PlacementAdvice(formulation);
        Statuses = [.. grid.Buses.Select((_, bus) => formulation.StatusOf(bus))];
        Wanted = [.. observability.Wanted.Select((meter, k) => meter.ToMeasurement(grid, $"new{k + 1}"))];
        graphs =
        [
            .. Enum.GetValues<GraphKind>()
                .Where(kind =>
                    (kind != GraphKind.Area || options.Areas is not null)
                    && (kind != GraphKind.Flow || options.Model == PowerModel.Dc)
                )
                .Select(kind =>
                    (
                        kind,
                        FactorGraph.Build(
                            kind == GraphKind.Flow
                                ? new FlowModel(formulation, formulation.Problem).Problem
                                : formulation.Problem,
                            kind
                        )
                    )
                ),
        ];
        Convergence = new ConvergenceAnalysis(formulation, cancellation);
    }

    public Grid Grid { get; }

    public Areas Areas => formulation.Options.Areas ?? Areas.Single(Grid);

    public BusStatus[] Statuses { get; }

    public Measurement[] Wanted { get; }

    public ConvergenceAnalysis Convergence { get; }

    public IEnumerable<string[]> GraphCells =>
        graphs.Select(entry =>
            new[]
            {
                Names.Of(entry.Kind),
                $"{entry.Graph.Counts.Factors:N0}",
                $"{entry.Graph.Counts.Variables:N0}",
                $"{entry.Graph.EdgeCount:N0}",
                $"{LoopsOf(entry.Graph):N0}",
            }
        );

    /// <summary>The findings as labelled lines.</summary>
    public IEnumerable<(string Label, string Text)> Findings
    {
        get
        {
            int[] dark = [.. BusesWith(BusStatus.Unobservable)],
                cut = [.. BusesWith(BusStatus.Isolated)];
            yield return (
                "Grid",
                $"{Grid.Name}: {SummaryText.Count(Grid.Buses.Count, "bus")}, {SummaryText.Count(Grid.Branches.Count, "branch")}"
            );
            yield return (
                "Meters",
                $"{Used:N0} of {meters.Count:N0} in use, for {Unknowns:N0} unknowns"
                    + (
                        Unread == 0
                            ? ""
                            : $"; {Unread:N0} left out for want of a value or sigma. Any numbers serve to judge a placement"
                    )
            );
            yield return (
                "Observable",
                $"{BusesWith(BusStatus.Ok).Count():N0} buses{(dark.Length > 0 ? $"; not bus {Spelling.List(dark)}" : "")}{(cut.Length > 0 ? $"; isolated: bus {Spelling.List(cut)}" : "")}"
            );
            yield return (
                "Islands",
                $"{observability.Islands.Length:N0}, of {Spelling.List(observability.Islands.Select(island => island.Length))} buses"
            );
            yield return (
                "Critical",
                observability.Critical.Length == 0 ? "no meter" : $"meter {Spelling.List(CriticalIds)}"
            );
            yield return ("To add", Wanted.Length == 0 ? "nothing" : Spelling.List(Wanted.Select(Describe)));
        }
    }

    private int Used => formulation.Observability.IsUsed.AsSpan(0, meters.Count).Count(true);

    private int Unread => meters.Count(meter => double.IsNaN(meter.Value));

    private int Unknowns => formulation.Observability.IsUsed.AsSpan().Count(true) - formulation.DegreesOfFreedom;

    private IEnumerable<string> CriticalIds => observability.Critical.Select(meter => meters[meter].Id);

    public string Text() =>
        string.Concat(Findings.Select(finding => SummaryText.Line(finding.Label, finding.Text)))
        + "\n"
        + Readable.Table(GraphHeadings, GraphCells)
        + "\nOn the scalar graph:\n"
        + string.Concat(Convergence.Findings.Select(finding => SummaryText.Line(finding.Label, finding.Text)));

    public JsonObject Summarise(string command)
    {
        JsonObject summary = Summary.Begin(command);
        (summary["case"], summary["observable"]) = (Grid.Name, !Statuses.Contains(BusStatus.Unobservable));
        (summary["meters_used"], summary["missing_readings"], summary["unknowns"]) = (Used, Unread, Unknowns);
        (summary["unobservable_buses"], summary["isolated_buses"]) = (
            Summary.List(BusesWith(BusStatus.Unobservable)),
            Summary.List(BusesWith(BusStatus.Isolated))
        );
        summary["islands"] = new JsonArray([
            .. observability.Islands.Select(island => Summary.List(island.Select(bus => Grid.Buses[bus].Number))),
        ]);
        summary["critical_meters"] = Summary.List(CriticalIds);
        summary["suggested_meters"] = new JsonArray([
            .. Wanted.Select(meter => new JsonObject
            {
                ["type"] = meter.Type.Code(),
                ["bus"] = meter.Bus,
                ["branch"] = meter.Branch,
            }),
        ]);
        summary["graphs"] = new JsonObject(
            graphs.Select(entry =>
                KeyValuePair.Create(
                    Names.Of(entry.Kind),
                    (JsonNode?)
                        new JsonObject
                        {
                            ["factors"] = entry.Graph.Counts.Factors,
                            ["variables"] = entry.Graph.Counts.Variables,
                            ["edges"] = entry.Graph.EdgeCount,
                            ["loops"] = LoopsOf(entry.Graph),
                        }
                )
            )
        );
        Convergence.Extend(summary);
        return summary;
    }

    public void WriteBuses(TextWriter writer)
    {
        Dictionary<int, int> islandOf = observability
            .Islands.SelectMany((island, k) => island.Select(bus => (bus, k + 1)))
            .ToDictionary();
        var csv = new CsvOutput(writer);
        csv.Header("bus", "island", "status").EndRow();
        foreach ((int index, Bus bus) in Grid.Buses.Index())
        {
            csv.Integer(bus.Number)
                .Integer(islandOf.TryGetValue(index, out int island) ? island : null)
                .Text(Names.Of(Statuses[index]))
                .EndRow();
        }
    }

    // Edges beyond those of a spanning forest.
    private static int LoopsOf(FactorGraph graph) => graph.EdgeCount - graph.Nodes.Count + graph.Components;

    private string Describe(Measurement meter) =>
        meter.Branch is { } branch
            ? $"p from bus {meter.Bus} to {Grid.Branches[branch - 1].To} (branch {branch})"
            : $"{meter.Type.Code()} at bus {meter.Bus}";

    private IEnumerable<int> BusesWith(BusStatus status) =>
        Grid.Buses.Where((_, bus) => Statuses[bus] == status).Select(bus => bus.Number);
}
