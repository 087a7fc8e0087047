using System.Text.Json.Nodes;
using ActorSE.CommandLine;
using ActorSE.Formats.Pipes;
using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Inference;
using ActorSE.Pipes;
using ActorSE.Reports.Pages;
using OxyPlot;

namespace ActorSE.Studies;

/// <summary>Figure 7 of the paper on clustering: the error of the flows against the rounds, on each graph.</summary>
internal sealed class GasStudy : Study
{
    // The default of --max-inner keeps the work of a step about the same on networks of any size.
    private const int NodeRoundsPerStep = 20_000_000;

    private static readonly PaperGraph[] Graphs = [PaperGraph.Naive, PaperGraph.Clustered, PaperGraph.Tree];

    private static readonly PaperCase[] PaperCases =
    [
        new(
            "GasLib-40",
            Nomination: null,
            Coefficient: 500,
            Pressures: [("source_1", 60)],
            NaiveRounds: "about 50,000",
            ClusteredRounds: "about 1,500"
        ),
        new(
            "GasLib-134",
            Nomination: "2011-11-01.scn",
            Coefficient: 50,
            Pressures: [("node_1", 55), ("node_20", 55), ("node_80", 43)],
            NaiveRounds: "no convergence",
            ClusteredRounds: "55"
        ),
    ];

    private readonly Func<Invocation, string?> casePath;

    public GasStudy()
        : base("gas", "The error of a gas network's flows against the rounds, on the naive and the clustered graph.")
    {
        casePath = Flag(
            "--case",
            "FILE",
            "A GasLib network (the bundled gas.net). "
                + "GasLib-40 and GasLib-134 get the paper's conditions unless others are given."
        );
        AddSettings("nomination", "pressure", "coefficient", "damping", "max-inner", "seed", "threads");
    }

    public override string Examples =>
        """
            actorse study gas --out out
            actorse study gas --case GasLib-40.net --out out
            """;

    protected override string Source => Papers.Clustering + ", figure 7";

    protected override Damping PaperDamping => new(0.5, 0.5);

    protected override string[] ResultNames => ["errors.csv", "steps.csv"];

    protected override IEnumerable<string?> Inputs(Invocation invocation) => [casePath(invocation)];

    protected override async Task<StudyResult> ConductAsync(Invocation invocation, RunSettings settings)
    {
        string? path = casePath(invocation);
        PaperCase? paper = PaperCases.FirstOrDefault(known =>
            Path.GetFileName(path)?.StartsWith(known.Name, StringComparison.OrdinalIgnoreCase) == true
        );
        GasConditions conditions = paper?.Complete(settings.Gas, path!) ?? settings.Gas;
        PipeNetwork network = ReadNetwork(path, conditions);
        PipeEstimate truth = SteadyState.Solve(network, invocation.Cancellation);
        if (!truth.Run.Converged)
        {
            throw new InputException($"{network.Name} has no steady state to measure against. {truth.Run.Failure}");
        }

        int mostRounds = settings.Options.MaxInner
            ?? Math.Clamp(NodeRoundsPerStep / network.Nodes.Length, 10_000, 500_000);
        GasRun RunOn(PaperGraph graph)
        {
            SolverOptions options = graph.Options(settings.Options.EffectiveDamping, settings.Options.Seed);
            return GasRun.Solve(graph, truth, options, mostRounds, invocation.Cancellation);
        }

        GasRun[] runs = await RunAllAsync(invocation, settings, Graphs, RunOn);
        return new StudyResult
        {
            Subject =
                $"{network.Name}, {network.Nodes.Length} nodes and {network.Links.Length} links. "
                + network.Simplifications[0],
            Claims = [.. runs.Select(run => ClaimOf(run, paper))],
            Figures = Figures(runs, network),
            Tables =
            [
                new StudyTable("errors.csv", ["graph", "step", "iterations", "error"], runs.SelectMany(ErrorRows)),
                new StudyTable("steps.csv", ["graph", "step", "iterations", "converged"], runs.SelectMany(StepRows)),
            ],
            Sections = Sections(runs),
            Notes =
            [
                "A step ends at round T when the flows have not changed since round T/2, as in the paper. "
                    + "For GasLib-134 the paper gives the round at which they stop changing, which is T/2.",
            ],
        };
    }

    private static PipeNetwork ReadNetwork(string? path, GasConditions conditions)
    {
        if (path is null)
        {
            return GasLibReader.Read(
                Bundled.Open("gas.net"),
                conditions,
                conditions.Nomination is { } given ? TextFile.Open(given) : Bundled.Open("gas.scn")
            );
        }

        PipeNetwork network = PipeFile.Read(TextFile.Open(path), conditions);
        if (!network.Medium.IsGas)
        {
            throw new InputException(path, null, "this is a water network. Give a GasLib .net file.");
        }

        return network;
    }

    private static Claim ClaimOf(GasRun run, PaperCase? paper) =>
        new($"Rounds a step, {run.Graph.Name} graph", RoundsInPaper(run.Graph, paper), DescribeRounds(run));

    // For a network that the paper does not have, its figures for both of its own are shown.
    private static string RoundsInPaper(PaperGraph graph, PaperCase? paper)
    {
        if (graph == PaperGraph.Tree)
        {
            return "-";
        }

        string Rounds(PaperCase known) => graph == PaperGraph.Naive ? known.NaiveRounds : known.ClusteredRounds;
        return paper is null
            ? string.Join("; ", PaperCases.Select(known => $"{known.Name}: {Rounds(known)}"))
            : Rounds(paper);
    }

    private static string DescribeRounds(GasRun run)
    {
        List<int> rounds = run.RoundsByStep;
        if (!run.Converged)
        {
            return $"no convergence in {rounds.Sum():N0} rounds; error {run.Error:G2}";
        }

        string range = rounds.Min() < rounds.Max() ? $" ({rounds.Min():N0} to {rounds.Max():N0})" : "";
        return $"{rounds.Average():N0}{range}, in {Plural.Count(rounds.Count, "step")}";
    }

    private static JsonObject Figures(GasRun[] runs, PipeNetwork network)
    {
        JsonObject figures = [];
        foreach (GasRun run in runs)
        {
            figures[run.Graph.Name] = new JsonObject
            {
                ["converged"] = run.Converged,
                ["steps"] = run.RoundsByStep.Count,
                ["iterations_per_step"] = run.Converged ? run.RoundsByStep.Average() : null,
                ["error"] = Formats.Results.Summary.Number(run.Error),
            };
        }

        figures["case"] = network.Name;
        return figures;
    }

    private static IEnumerable<object?[]> ErrorRows(GasRun run) =>
        run.Samples.Select(sample => new object?[] { run.Graph.Name, sample.Step, sample.Rounds, sample.Error });

    private static IEnumerable<object?[]> StepRows(GasRun run)
    {
        for (int step = 1; step <= run.RoundsByStep.Count; step++)
        {
            bool settled = run.Converged || step < run.RoundsByStep.Count;
            yield return [run.Graph.Name, step, run.RoundsByStep[step - 1], settled];
        }
    }

    private static IEnumerable<Html> Sections(GasRun[] runs)
    {
        static (double, double) Point(GasSample sample) => (sample.Rounds, Math.Clamp(sample.Error, 1e-20, 1e20));

        PlotModel model = Chart.Create(Chart.Logarithmic("rounds, over all steps"), Chart.Logarithmic("(1000 m³/h)²"));
        foreach ((int colour, GasRun run) in runs.Index())
        {
            IEnumerable<GasSample> stepEnds = run.Samples.GroupBy(sample => sample.Step).Select(step => step.Last());
            model.Series.Add(Chart.Line(run.Graph.Name, colour, run.Samples.Select(Point), marked: false));
            model.Series.Add(Chart.Dots(null, colour, stepEnds.Select(Point)));
        }

        yield return Page.Section(
            "Error against rounds",
            "The mean square error of the flows. "
                + "A dot marks the end of a Gauss-Newton step, and a sweep of the tree counts as one round.",
            model.Draw("Error against rounds", height: 420)
        );
    }

    /// <summary>A network of the paper: its conditions, and the rounds that a step took there.</summary>
    private sealed record PaperCase(
        string Name,
        string? Nomination,
        double Coefficient,
        (string Node, double Bar)[] Pressures,
        string NaiveRounds,
        string ClusteredRounds
    )
    {
        /// <summary>The conditions given, with the paper's in place of those left out.</summary>
        public GasConditions Complete(GasConditions given, string casePath)
        {
            string folder = Path.GetDirectoryName(casePath) ?? "";
            string? nominationPath = Nomination is null ? null : Path.Combine(folder, Nomination);
            return new GasConditions
            {
                Nomination = given.Nomination ?? nominationPath,
                Coefficient = given.Coefficient ?? Coefficient,
                Pressures = given.Pressures.Count > 0 ? given.Pressures : Pressures,
            };
        }
    }
}
