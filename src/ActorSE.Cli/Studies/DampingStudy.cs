using System.Text.Json.Nodes;
using ActorSE.Cli.Commands;
using ActorSE.Cli.Reports;
using ActorSE.Formats.Settings;
using ActorSE.Inference;
using ActorSE.Power;
using OxyPlot;

namespace ActorSE.Cli.Studies;

/// <summary>Figures 18 and 19 and table I of the paper on GN-BP: failures and speed over the two parameters of the damping.</summary>
internal sealed class DampingStudy : GridStudy
{
    private const int Steps = 9;

    private static readonly double[] NoiseLevels = [Testbed.LowNoise, Testbed.HighNoise];

    // Table I: failures in 1,000 and the median MAD of step 9, at low and at high noise.
    private static readonly Dictionary<Damping, (int Failures, double Change)[]> Table = new()
    {
        [new(0.4, 0.1)] = [(8, 9.9e-11), (33, 1.0e-7)],
        [new(0.4, 0.3)] = [(9, 6.7e-11), (31, 6.6e-8)],
        [new(0.6, 0.5)] = [(9, 7.4e-11), (33, 6.9e-8)],
        [new(0.8, 0.5)] = [(9, 1.4e-10), (32, 1.4e-7)],
        [new(1, 0.7)] = [(8, 7.1e-11), (32, 7.1e-8)],
    };

    private readonly Func<Invocation, double[]> probabilities;
    private readonly Func<Invocation, double[]> weights;
    private readonly Func<Invocation, double> redundancy;

    public DampingStudy()
        : base(
            "damping",
            "Runs of GN-BP that do not converge, and the speed of the others, over the two parameters of the damping."
        )
    {
        probabilities = Numbers("--probabilities", "The chances that a message is damped", 0, 1, 0.2, 0.4, 0.6, 0.8, 1);
        weights = Numbers("--weights", "The weights of the previous message", 0, 0.999, 0.1, 0.3, 0.5, 0.7, 0.9);
        redundancy = Redundancy(3);
    }

    public override string Examples =>
        "actorse study damping --trials 5 --probabilities 0.4,0.8 --weights 0.5 --out out";

    protected override string Source => Papers.GaussNewton + ", figures 18 and 19 and table I";

    protected override string[] ResultNames => ["damping.csv"];

    protected override double SecondsPerBus => 0.15;

    protected override async Task<Findings> ConductAsync(
        Invocation invocation,
        RunSettings settings,
        Grid grid,
        int trials
    )
    {
        var testbed = new Testbed(grid, PowerModel.Ac, settings.Options.Seed, invocation.Cancellation);
        double meters = redundancy(invocation);

        // With no damping, the run is on the tree.
        Damping?[] dampings =
        [
            null,
            Damping.None,
            .. weights(invocation)
                .SelectMany(weight => probabilities(invocation).Select(chance => new Damping(chance, weight)))
                .Where(damping => damping.IsActive),
        ];
        Cell[] cells =
        [
            .. (
                await RunTrialsAsync(
                    invocation,
                    settings,
                    [
                        .. NoiseLevels.SelectMany(variance =>
                            dampings.Select(damping => (Variance: variance, Damping: damping))
                        ),
                    ],
                    trials,
                    (variant, trial) =>
                        testbed.Follow(
                            meters,
                            variant.Variance,
                            trial,
                            new SolverOptions
                            {
                                Graph = variant.Damping is null ? GraphKind.Tree : GraphKind.Scalar,
                                Damping = variant.Damping,
                                Inner = InnerScheme.Exponential(),
                                MaxOuter = Steps,
                            }
                        )
                )
            ).Select(run => new Cell(run.Variant.Variance, run.Variant.Damping, run.Results)),
        ];

        // The paper's table weighs the new message by α, where its equation 37 weighs the previous one.
        (int Failures, double Change)? InTable(Cell cell) =>
            cell.Damping is { } damping
            && Table.TryGetValue(damping with { Weight = Math.Round(1 - damping.Weight, 6) }, out var row)
                ? row[Array.IndexOf(NoiseLevels, cell.Variance)]
                : null;
        string Paper(Cell cell) =>
            InTable(cell) is (int failures, double change) ? $"{failures / 1000.0:0.0%} fail; MAD {change:0.0e0}"
            : cell.Damping is { IsActive: false } ? "many fail"
            : "-";
        return new Findings(
            $"Redundancy {meters}, {Steps} steps of ν⁴ rounds. MAD is the mean absolute change of the state in the last step; medians are over the runs that converge.",
            [
                .. cells
                    .Where(cell => cell.Damping?.IsActive != true || InTable(cell) is not null || cells.Length <= 16)
                    .Select(cell => new Claim(
                        $"Variance {cell.Variance:0e0}: {cell.Name}",
                        Paper(cell),
                        $"{cell.Failing:0.0%} fail{(cell.Failing < 1 ? $"; MAD {cell.Change(Steps):0.0e0}" : "")}"
                    )),
            ],
            new JsonObject
            {
                ["cells"] = new JsonArray([
                    .. cells.Select(cell =>
                        Object(
                            ("variance", cell.Variance),
                            ("probability", cell.Damping?.Probability ?? double.NaN),
                            ("weight", cell.Damping?.Weight ?? double.NaN),
                            ("not_converging", cell.Failing),
                            ("mad", cell.Change(Steps))
                        )
                    ),
                ]),
            },
            [
                new(
                    "damping.csv",
                    [
                        "variance",
                        "graph",
                        "probability",
                        "weight",
                        "trials",
                        "not_converging",
                        "mad_7",
                        "mad_8",
                        "mad_9",
                    ],
                    cells.Select(cell =>
                        new object?[]
                        {
                            cell.Variance,
                            cell.Damping is null ? "tree" : "scalar",
                            cell.Damping?.Probability,
                            cell.Damping?.Weight,
                            trials,
                            cell.Trials.Count(course => !course.Converges),
                            cell.Change(7),
                            cell.Change(8),
                            cell.Change(9),
                        }
                    )
                ),
            ],
            () => [.. cells.GroupBy(cell => cell.Variance).Select(level => Section([.. level]))]
        )
        {
            Notes =
            [
                Papers.DampingWeight,
                $"A run fails here if it ends more than {GaussNewtonCourse.Near} from the optimum. The paper gives no rule, and its table is for IEEE 14.",
            ],
        };
    }

    private static Html Section(Cell[] level)
    {
        PlotModel model = Chart.Create(
            Chart.Linear("chance that a message is damped", 0),
            Chart.Linear("runs that fail (%)", 0)
        );
        IGrouping<double, Cell>[] byWeight =
        [
            .. level.Where(cell => cell.Damping?.IsActive == true).GroupBy(cell => cell.Damping!.Weight),
        ];
        foreach ((int colour, IGrouping<double, Cell> row) in byWeight.Index())
        {
            model.Series.Add(
                Chart.Line(
                    $"weight {row.Key}",
                    colour,
                    row.Prepend(level[1]).Select(cell => (cell.Damping!.Probability, 100 * cell.Failing)).Order()
                )
            );
        }

        IEnumerable<Cell> middle = byWeight.MinBy(row => Math.Abs(row.Key - 0.5)) ?? Enumerable.Empty<Cell>();
        return Page.Section(
            $"Variance {level[0].Variance:0e0}",
            $"The share of runs that fail, and the steps of those that converge. {StudyCharts.Explanation}",
            model.Draw($"Failures at variance {level[0].Variance:0e0}"),
            StudyCharts.Bands(
                $"MAD at variance {level[0].Variance:0e0}",
                StudyCharts.Steps(),
                "MAD",
                middle.Append(level[0]).Select(cell => StudyCharts.Changes(cell.Name, cell.Trials))
            )
        );
    }

    private sealed record Cell(double Variance, Damping? Damping, GaussNewtonCourse[] Trials)
    {
        public string Name =>
            Damping is null ? "tree"
            : Damping.IsActive ? $"p {Damping.Probability}, weight {Damping.Weight}"
            : "undamped";

        public double Failing => Trials.Average(course => course.Converges ? 0.0 : 1);

        public double Change(int step) =>
            StudyCharts.Median(
                Trials.Where(course => course.Converges).Select(course => course.Steps[step - 1].Change)
            );
    }
}
