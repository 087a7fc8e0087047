using System.Text.Json.Nodes;
using ActorSE.Cli.Commands;
using ActorSE.Cli.Output;
using ActorSE.Cli.Reports;
using ActorSE.Formats.Pipes;
using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Pipes;
using ActorSE.Pipes.Estimation;
using ActorSE.Pipes.Model;
using OxyPlot;

namespace ActorSE.Cli.Studies;

/// <summary>Figure 7 of the paper on clustering: the error of the flows against the rounds, on each graph.</summary>
internal sealed class GasStudy : Study
{
    // The paper's bound on the mean square change of the flows from round T/2 to round T, in (1000 m³/h)².
    private const double Settled = 1e-10 / 40;
    private const double Solved = 1e-10;
    private const int MostSteps = 12;

    private static readonly (string Name, GraphKind Kind)[] Graphs =
    [
        ("naive", GraphKind.Scalar),
        ("clustered", GraphKind.Link),
        ("tree", GraphKind.Tree),
    ];

    private static readonly PaperCase[] PaperCases =
    [
        new("GasLib-40", null, 500, [("source_1", 60)], "about 50,000", "about 1,500"),
        new(
            "GasLib-134",
            "2011-11-01.scn",
            50,
            [("node_1", 55), ("node_20", 55), ("node_80", 43)],
            "no convergence",
            "55"
        ),
    ];

    private readonly Func<Invocation, string?> casePath;

    public GasStudy()
        : base("gas", "The error of a gas network's flows against the rounds, on the naive and the clustered graph.")
    {
        casePath = Flag(
            "--case",
            "FILE",
            "A GasLib network (the bundled gas.net). GasLib-40 and GasLib-134 get the paper's conditions unless others are given."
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

    protected override async Task<Findings> ConductAsync(Invocation invocation, RunSettings settings)
    {
        string? path = casePath(invocation);
        PaperCase? paper = PaperCases.FirstOrDefault(known =>
            Path.GetFileName(path)?.StartsWith(known.Name, StringComparison.OrdinalIgnoreCase) == true
        );
        GasConditions conditions = paper?.Complete(settings.Gas, path!) ?? settings.Gas;
        PipeNetwork network = path is not null
            ? PipeFile.Read(TextFile.Open(path), conditions)
            : GasLibReader.Read(
                Bundled.Open("gas.net"),
                conditions,
                conditions.Nomination is { } given ? TextFile.Open(given) : Bundled.Open("gas.scn")
            );
        PipeState truth = network.Medium.IsGas
            ? SteadyState.Solve(network, invocation.Cancellation)
            : throw new InputException(path!, null, "this is a water network. Give a GasLib .net file.");
        if (!truth.Run.Converged)
        {
            throw new InputException($"{network.Name} has no steady state to measure against. {truth.Run.Failure}");
        }

        int most = settings.Options.MaxInner ?? Math.Clamp(20_000_000 / network.Nodes.Length, 10_000, 500_000);
        Course[] courses = await RunAllAsync(
            invocation,
            settings,
            [
                .. Graphs.Select(graph =>
                    (Func<Course>)(
                        () =>
                            Follow(
                                graph.Name,
                                truth,
                                most,
                                new SolverOptions
                                {
                                    Graph = graph.Kind,
                                    Seed = settings.Options.Seed,
                                    Damping = graph.Kind == GraphKind.Scalar ? settings.Options.EffectiveDamping : null,
                                },
                                invocation.Cancellation
                            )
                    )
                ),
            ]
        );

        string Elsewhere(Func<PaperCase, string> figure) =>
            paper is null
                ? string.Join("; ", PaperCases.Select(known => $"{known.Name}: {figure(known)}"))
                : figure(paper);
        string[] papers = [Elsewhere(known => known.Naive), Elsewhere(known => known.Clustered), "-"];
        return new Findings(
            $"{network.Name}, {network.Nodes.Length} nodes and {network.Links.Length} links. {network.Simplifications[0]}",
            [
                .. courses.Zip(papers, (course, figure) =>
                    new Claim($"Rounds a step, {course.Graph} graph", figure, course.Verdict)
                ),
            ],
            new JsonObject(courses.Select(course => KeyValuePair.Create(course.Graph, (JsonNode?)course.Json)))
            {
                ["case"] = network.Name,
            },
            [
                new(
                    "errors.csv",
                    ["graph", "step", "iterations", "error"],
                    courses.SelectMany(course =>
                        course.Points.Select(point =>
                            new object?[] { course.Graph, point.Step, point.Rounds, point.Error }
                        )
                    )
                ),
                new(
                    "steps.csv",
                    ["graph", "step", "iterations", "converged"],
                    courses.SelectMany(course =>
                        course.Steps.Select(
                            (rounds, k) =>
                                new object?[]
                                {
                                    course.Graph,
                                    k + 1,
                                    rounds,
                                    course.Converged || k + 1 < course.Steps.Count,
                                }
                        )
                    )
                ),
            ],
            () =>
                [
                    Page.Section(
                        "Error against rounds",
                        "The mean square error of the flows. A dot marks the end of a Gauss-Newton step, and a sweep of the tree counts as one round.",
                        Errors(courses)
                    ),
                ]
        )
        {
            Notes =
            [
                "A step ends at round T when the flows have not changed since round T/2, as in the paper. For GasLib-134 the paper gives the round at which they stop changing, which is T/2.",
            ],
        };
    }

    private static Course Follow(
        string graph,
        PipeState truth,
        int mostRounds,
        SolverOptions options,
        CancellationToken cancellation
    )
    {
        var layout = new PipeLayout(truth.Network);
        double[] exact = [.. truth.Flows.Select(flow => flow.Value)],
            flows = FirstGuess(layout);
        double[] potentials =
        [
            .. layout
                .Offsets.SkipLast(1)
                .Select(layout.Start().ElementAt)
                .Select(scaled => scaled * layout.PotentialScale),
        ];
        var course = new Course(graph);
        long total = 0;
        for (bool settles = true; settles && course.Steps.Count < MostSteps && !course.Converged; )
        {
            var step = new NodalStep(layout, flows, potentials);
            var stepper = new Stepper(step.Problem, options);
            var earlier = new Queue<(int Rounds, double[] Flows)>();
            (int Rounds, double[]? Flows) half = default;
            int rounds = 0;
            do
            {
                cancellation.ThrowIfCancellationRequested();
                int batch = Math.Min(Math.Max(1, rounds / 100), mostRounds - rounds);
                potentials = stepper.Advance(batch);
                (rounds, total, flows) = (rounds + batch, total + batch, step.FlowsAt(potentials));
                course.Points.Add((course.Steps.Count + 1, total, FlowErrors.MeanSquare(flows, exact)));
                for (earlier.Enqueue((rounds, flows)); 2 * earlier.Peek().Rounds <= rounds; )
                {
                    half = earlier.Dequeue();
                }

                settles =
                    options.Graph == GraphKind.Tree
                    || (half.Flows is not null && FlowErrors.MeanSquare(flows, half.Flows) < Settled);
            } while (!settles && rounds < mostRounds && course.Points[^1].Error < 1e100);

            course.Steps.Add(rounds);
            course.Converged = settles && course.Points[^1].Error < Solved;
        }

        return course;
    }

    private static double[] FirstGuess(PipeLayout layout)
    {
        var formulation = new PipeFormulation(
            layout,
            [.. SteadyState.Conditions(layout, [])],
            new PipeOptions(),
            observability: PipeObservability.WithoutPotentialIn(layout, [])
        );
        double[] state = new Stepper(formulation.Problem, new SolverOptions()).Advance(1);
        return Array.ConvertAll(layout.VariableOf, variable => state[variable] * layout.FlowScale);
    }

    private static Html Errors(Course[] courses)
    {
        PlotModel model = Chart.Create(Chart.Logarithmic("rounds, over all steps"), Chart.Logarithmic("(1000 m³/h)²"));
        foreach ((int colour, Course course) in courses.Index())
        {
            static (double, double) Place((int Step, long Rounds, double Error) point) =>
                (point.Rounds, Math.Clamp(point.Error, 1e-20, 1e20));
            model.Series.Add(Chart.Line(course.Graph, colour, course.Points.Select(Place), marked: false));
            model.Series.Add(
                Chart.Dots(
                    null,
                    colour,
                    course.Points.GroupBy(point => point.Step, (_, points) => Place(points.Last()))
                )
            );
        }

        return model.Draw("Error against rounds", 420);
    }

    private sealed record PaperCase(
        string Name,
        string? Nomination,
        double Coefficient,
        (string, double)[] Pressures,
        string Naive,
        string Clustered
    )
    {
        public GasConditions Complete(GasConditions given, string path) =>
            new()
            {
                Nomination = given.Nomination
                    ?? (Nomination is null ? null : Path.Combine(Path.GetDirectoryName(path) ?? "", Nomination)),
                Coefficient = given.Coefficient ?? Coefficient,
                Pressures = given.Pressures.Count > 0 ? given.Pressures : Pressures,
            };
    }

    // How one graph fared.
    private sealed class Course(string graph)
    {
        public string Graph => graph;

        public List<(int Step, long Rounds, double Error)> Points { get; } = [];

        public List<int> Steps { get; } = [];

        public bool Converged { get; set; }

        public string Verdict =>
            Converged
                ? $"{Steps.Average():N0}{(Steps.Min() < Steps.Max() ? $" ({Steps.Min():N0} to {Steps.Max():N0})" : "")}, in {SummaryText.Count(Steps.Count, "step")}"
                : $"no convergence in {Steps.Sum():N0} rounds; error {Points[^1].Error:G2}";

        public JsonObject Json =>
            new()
            {
                ["converged"] = Converged,
                ["steps"] = Steps.Count,
                ["iterations_per_step"] = Converged ? Steps.Average() : null,
                ["error"] = Formats.Results.Summary.Number(Points[^1].Error),
            };
    }
}
