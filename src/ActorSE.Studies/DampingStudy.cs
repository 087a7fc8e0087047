using System.Text.Json.Nodes;
using ActorSE.CommandLine;
using ActorSE.Formats.Settings;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Reports.Pages;
using OxyPlot;

namespace ActorSE.Studies;

/// <summary>
/// Figures 18 and 19 and table I of the paper on GN-BP: failures and speed over the two parameters of the damping.
/// </summary>
internal sealed class DampingStudy : GridStudy
{
    private const int Steps = 9;
    private const double TrialsInPaper = 1000;

    // Of a larger sweep, only the baselines and the cells of the paper's table are listed.
    private const int MostCellsListed = 16;

    private static readonly double[] NoiseLevels = [Testbed.LowNoise, Testbed.HighNoise];

    private static readonly string[] Columns =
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
    ];

    // Table I: failures in 1,000 and the median MAD of step 9, at low and at high noise.
    private static readonly Dictionary<Damping, (int Failures, double Change)[]> PaperTable = new()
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
        probabilities = Numbers(
            "--probabilities",
            "The chances that a message is damped",
            least: 0,
            most: 1,
            usual: [0.2, 0.4, 0.6, 0.8, 1]
        );
        weights = Numbers(
            "--weights",
            "The weights of the previous message",
            least: 0,
            most: 0.999,
            usual: [0.1, 0.3, 0.5, 0.7, 0.9]
        );
        redundancy = Redundancy(3);
    }

    public override string Examples =>
        "actorse study damping --trials 5 --probabilities 0.4,0.8 --weights 0.5 --out out";

    protected override string Source => Papers.GaussNewton + ", figures 18 and 19 and table I";

    protected override string[] ResultNames => ["damping.csv"];

    protected override double SecondsPerBus => 0.15;

    protected override async Task<StudyResult> ConductAsync(
        Invocation invocation,
        RunSettings settings,
        Grid grid,
        int trials
    )
    {
        var testbed = new Testbed(grid, PowerModel.Ac, settings.Options.Seed, invocation.Cancellation);
        double metersPerUnknown = redundancy(invocation);

        GaussNewtonRun RunTrial(Variant variant, int trial)
        {
            var options = new SolverOptions
            {
                Graph = variant.IsTree ? GraphKind.Tree : GraphKind.Scalar,
                Damping = variant.Damping,
                Inner = InnerScheme.Exponential(),
                MaxOuter = Steps,
            };
            return testbed.RunTrial(metersPerUnknown, variant.Variance, trial, options);
        }

        Variant[] variants = [.. Variants(probabilities(invocation), weights(invocation))];
        var runs = await RunTrialsAsync(invocation, settings, variants, trials, RunTrial);
        Cell[] cells = [.. runs.Select(run => new Cell(run.Variant, run.Results))];
        bool IsListed(Cell cell) =>
            cells.Length <= MostCellsListed || !cell.Variant.IsDamped || InPaper(cell.Variant) is not null;

        return new StudyResult
        {
            Subject =
                $"Redundancy {metersPerUnknown}, {Steps} steps of ν⁴ rounds. "
                + "MAD is the mean absolute change of the state in the last step; "
                + "medians are over the runs that converge.",
            Claims = [.. cells.Where(IsListed).Select(ClaimOf)],
            Figures = new JsonObject { ["cells"] = new JsonArray([.. cells.Select(Figures)]) },
            Tables = [new StudyTable("damping.csv", Columns, cells.Select(Row))],
            Sections = cells.GroupBy(cell => cell.Variant.Variance).Select(Section),
            Notes =
            [
                Papers.DampingWeight,
                $"A run fails here if it ends more than {GaussNewtonRun.ConvergedDistance} from the optimum. "
                    + "The paper gives no rule, and its table is for IEEE 14.",
            ],
        };
    }

    /// <summary>At each level of noise: the tree, the undamped scalar graph, and each damping.</summary>
    private static IEnumerable<Variant> Variants(double[] probabilities, double[] weights)
    {
        IEnumerable<Damping> dampings =
            from weight in weights
            from probability in probabilities
            select new Damping(probability, weight);
        foreach (double variance in NoiseLevels)
        {
            yield return new Variant(variance, Damping: null);
            yield return new Variant(variance, Damping.None);
            foreach (Damping damping in dampings.Where(damping => damping.IsActive))
            {
                yield return new Variant(variance, damping);
            }
        }
    }

    private static (int Failures, double Change)? InPaper(Variant variant)
    {
        if (variant.Damping is not { } damping)
        {
            return null;
        }

        // The paper's table weighs the new message by α, where its equation 37 weighs the previous one.
        Damping asInPaper = damping with { Weight = Math.Round(1 - damping.Weight, 6) };
        return PaperTable.TryGetValue(asInPaper, out var row)
            ? row[Array.IndexOf(NoiseLevels, variant.Variance)]
            : null;
    }

    private static Claim ClaimOf(Cell cell)
    {
        string paper = InPaper(cell.Variant) switch
        {
            (int failures, double change) => $"{failures / TrialsInPaper:0.0%} fail; MAD {change:0.0e0}",
            null when cell.Variant.IsUndamped => "many fail",
            null => "-",
        };
        string measured = $"{cell.FailingShare:0.0%} fail";
        if (cell.FailingShare < 1)
        {
            measured += $"; MAD {cell.MedianChange(Steps):0.0e0}";
        }

        return new Claim($"Variance {cell.Variant.Variance:0e0}: {cell.Variant.Name}", paper, measured);
    }

    private static JsonObject Figures(Cell cell) =>
        JsonNumbers(
            ("variance", cell.Variant.Variance),
            ("probability", cell.Variant.Damping?.Probability ?? double.NaN),
            ("weight", cell.Variant.Damping?.Weight ?? double.NaN),
            ("not_converging", cell.FailingShare),
            ("mad", cell.MedianChange(Steps))
        );

    private static object?[] Row(Cell cell) =>
        [
            cell.Variant.Variance,
            cell.Variant.IsTree ? "tree" : "scalar",
            cell.Variant.Damping?.Probability,
            cell.Variant.Damping?.Weight,
            cell.Trials.Length,
            cell.Trials.Count(run => !run.Converges),
            cell.MedianChange(7),
            cell.MedianChange(8),
            cell.MedianChange(9),
        ];

    private static Html Section(IGrouping<double, Cell> level)
    {
        Cell tree = level.First(cell => cell.Variant.IsTree);
        Cell undamped = level.First(cell => cell.Variant.IsUndamped);
        ILookup<double, Cell> byWeight = level
            .Where(cell => cell.Variant.IsDamped)
            .ToLookup(cell => cell.Variant.Damping!.Weight);

        // One weight is enough to show the steps: the one nearest to a half.
        IEnumerable<Cell> middle = byWeight.MinBy(row => Math.Abs(row.Key - 0.5)) ?? Enumerable.Empty<Cell>();
        IEnumerable<TrialCurve> changes = middle
            .Append(tree)
            .Select(cell => StudyCharts.Changes(cell.Variant.Name, cell.Trials));
        return Page.Section(
            $"Variance {level.Key:0e0}",
            $"The share of runs that fail, and the steps of those that converge. {StudyCharts.Explanation}",
            FailureChart(undamped, byWeight).Draw($"Failures at variance {level.Key:0e0}"),
            StudyCharts.Bands($"MAD at variance {level.Key:0e0}", StudyCharts.StepAxis(), "MAD", changes)
        );
    }

    private static PlotModel FailureChart(Cell undamped, ILookup<double, Cell> byWeight)
    {
        PlotModel model = Chart.Create(
            Chart.Linear("chance that a message is damped", 0),
            Chart.Linear("runs that fail (%)", 0)
        );
        foreach ((int colour, IGrouping<double, Cell> row) in byWeight.Index())
        {
            IEnumerable<Cell> cells = row.Prepend(undamped);
            var points = cells.Select(cell => (cell.Variant.Damping!.Probability, 100 * cell.FailingShare));
            model.Series.Add(Chart.Line($"weight {row.Key}", colour, points.Order()));
        }

        return model;
    }

    /// <summary>A level of noise, and the damping of the scalar graph. With none given, it runs on the tree.</summary>
    private sealed record Variant(double Variance, Damping? Damping)
    {
        public bool IsTree => Damping is null;

        public bool IsDamped => Damping is { IsActive: true };

        public bool IsUndamped => Damping is { IsActive: false };

        public string Name =>
            Damping switch
            {
                null => "tree",
                { IsActive: true } => $"p {Damping.Probability}, weight {Damping.Weight}",
                _ => "undamped",
            };
    }

    private sealed record Cell(Variant Variant, GaussNewtonRun[] Trials)
    {
        public double FailingShare => Trials.Average(run => run.Converges ? 0.0 : 1);

        /// <summary>The median MAD of a step, counted from 1, over the runs that converge.</summary>
        public double MedianChange(int step) =>
            StudyCharts.Median(Trials.Where(run => run.Converges).Select(run => run.Steps[step - 1].Change));
    }
}
