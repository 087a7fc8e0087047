using System.Text.Json.Nodes;
using ActorSE.CommandLine;
using ActorSE.Formats.Settings;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Power;
using ActorSE.Power.Model;
using ActorSE.Reports.Pages;

namespace ActorSE.Studies;

/// <summary>
/// Figures 8 to 10 of the paper on GN-BP: the WRSS of AC-BP and GN-BP over that of the optimum, at equal numbers of
/// rounds.
/// </summary>
internal sealed class AccuracyStudy : GridStudy
{
    // 1⁴ + … + 6⁴ is the paper's 2,275 rounds.
    private const int Steps = 6;
    private const double NearPriorSigma = 0.01;
    private const double DivergedRatio = 1e3;
    private const double SmallestExcessDrawn = 1e-9;

    private const string AcBp = "ac-bp";
    private const string GnBp = "gn-bp";
    private const string Tree = "tree";

    private static readonly string[] Methods = [AcBp, GnBp, Tree];

    private static readonly long[] RoundsAfterStep =
    [
        .. Enumerable.Range(1, Steps).Select(step => Enumerable.Range(1, step).Sum(RoundsInStep)),
    ];

    private readonly Func<Invocation, double[]> variances;
    private readonly Func<Invocation, double> redundancy;
    private readonly Func<Invocation, Prior> prior;

    public AccuracyStudy()
        : base("accuracy", "The WRSS of AC-BP and GN-BP over that of the optimum, at four levels of noise.")
    {
        variances = Variances(Testbed.LowNoise, 1e-8, 1e-6, Testbed.HighNoise);

        // On IEEE 14, this is the paper's 61 meters.
        redundancy = Redundancy(2.26);
        prior = Choice<Prior>(
            "--prior",
            "Where AC-BP starts and which roots it takes: "
                + "the true state off by about 0.01, the true state, or a flat one."
        );
        AddSettings("damping");
    }

    private enum Prior
    {
        Near,
        True,
        Flat,
    }

    public override string Examples => "actorse study accuracy --trials 4 --variances 1e-8,1e-4 --out out";

    protected override string Source => Papers.GaussNewton + ", figures 8 to 10";

    protected override Damping PaperDamping => new(0.6, 0.5);

    protected override string[] ResultNames => ["wrss.csv"];

    protected override double SecondsPerBus => 0.08;

    protected override async Task<StudyResult> ConductAsync(
        Invocation invocation,
        RunSettings settings,
        Grid grid,
        int trials
    )
    {
        var testbed = new Testbed(grid, PowerModel.Ac, settings.Options.Seed, invocation.Cancellation);
        var options = new SolverOptions
        {
            Graph = GraphKind.Scalar,
            Damping = settings.Options.EffectiveDamping,
            Inner = InnerScheme.Exponential(),
            MaxOuter = Steps,
        };
        Reading[] meters = [.. testbed.Place(redundancy(invocation), 1, 0)];
        if (testbed.Pose(meters, 0).DegreesOfFreedom < 1)
        {
            throw new InputException(
                "--redundancy: with no meter to spare, the optimum has no WRSS to compare with. Give more, such as 2."
            );
        }

        Prior priorKind = prior(invocation);
        Dictionary<string, double[]> RunTrial(double variance, int trial)
        {
            IEnumerable<Reading> withNoise = meters.Select(meter => meter with { Sigma = Math.Sqrt(variance) });
            Problem problem = testbed.Pose(withNoise, trial).Problem;
            SolverOptions seeded = options with { Seed = testbed.SeedOf(trial) };
            return CostRatios(testbed, problem, priorKind, seeded, invocation.Cancellation);
        }

        var runs = await RunTrialsAsync(invocation, settings, variances(invocation), trials, RunTrial);
        NoiseLevel[] levels = [.. runs.Select(run => new NoiseLevel(run.Variant, run.Results))];

        return new StudyResult
        {
            Subject =
                $"{meters.Length} meters, damping {options.Damping}, prior {Names.Of(priorKind)}. "
                + "Each figure is the median WRSS over the optimum's, "
                + $"after {RoundsAfterStep[^1]:N0} rounds or {Steps} sweeps.",
            Claims = [.. levels.SelectMany(Claims)],
            Figures = new JsonObject { ["levels"] = new JsonArray([.. levels.Select(Figures)]) },
            Tables =
            [
                new StudyTable(
                    "wrss.csv",
                    ["variance", "trial", "method", "step", "iterations", "normalized_wrss"],
                    levels.SelectMany(Rows)
                ),
            ],
            Sections = levels.Select(Section),
            Notes =
            [
                "The paper does not list its 61 meters or give the prior of AC-BP. "
                    + "Here the meters are one random set, which the seed chooses, and the figures depend much on it.",
            ],
        };
    }

    private static long RoundsInStep(int step) => (long)Math.Pow(step, 4);

    // The tree takes one sweep for each step.
    private static long IterationsAfter(int step, string method) => method == Tree ? step + 1 : RoundsAfterStep[step];

    /// <summary>For each method, its WRSS over that of the optimum after each step.</summary>
    private static Dictionary<string, double[]> CostRatios(
        Testbed testbed,
        Problem problem,
        Prior prior,
        SolverOptions options,
        CancellationToken cancellation
    )
    {
        double[]? optimum = testbed.OptimumOf(problem);
        double optimalCost = optimum is null ? double.NaN : problem.CostAt(optimum);
        double[] Ratios(GaussNewtonRun run) => [.. run.Steps.Select(step => step.Cost / optimalCost)];

        double[] start = prior == Prior.Flat ? problem.Start : AroundTruth(testbed.Truth, prior, options.Seed);
        return new()
        {
            [AcBp] = [.. CostsOfAcBp(problem, start, options).Select(cost => cost / optimalCost)],
            [GnBp] = Ratios(GaussNewtonRun.OnScalarGraph(problem, optimum, options, cancellation)),
            [Tree] = Ratios(GaussNewtonRun.OnTree(problem, optimum, Steps)),
        };
    }

    private static double[] AroundTruth(double[] truth, Prior prior, int seed)
    {
        double Offset(int variable) => prior == Prior.Near ? NearPriorSigma * Hashed.Normal(seed, -1, variable) : 0;
        return [.. truth.Select((value, variable) => value + Offset(variable))];
    }

    // AC-BP has no outer steps, so it is sampled at the rounds where those of GN-BP end.
    private static double[] CostsOfAcBp(Problem problem, double[] start, SolverOptions options)
    {
        var stepper = new Stepper(problem with { Start = start, InvertsRows = true }, options);
        double[] costs = new double[Steps];
        for (int step = 0; step < Steps; step++)
        {
            double[] state = stepper.Advance((int)RoundsInStep(step + 1));
            costs[step] = problem.CostAt(state);
        }

        return costs;
    }

    private static IEnumerable<Claim> Claims(NoiseLevel level)
    {
        foreach (string method in Methods)
        {
            string paper = (level.Variance, method) switch
            {
                (Testbed.LowNoise, AcBp) => "1, and sooner than GN-BP",
                (Testbed.HighNoise, AcBp) => "stays above 1",
                (Testbed.LowNoise or Testbed.HighNoise, GnBp) => "tends to 1",
                _ => "-",
            };
            double ratio = level.FinalRatio(method);
            string measured = ratio < DivergedRatio ? $"{ratio:G7}" : $"does not converge ({ratio:0.0e0})";
            yield return new Claim($"Variance {level.Variance:0e0}: {method}", paper, measured);
        }
    }

    private static JsonObject Figures(NoiseLevel level)
    {
        var ratios = Methods.Select(method => (method.Replace('-', '_'), level.FinalRatio(method)));
        return JsonNumbers([("variance", level.Variance), .. ratios]);
    }

    private static IEnumerable<object?[]> Rows(NoiseLevel level)
    {
        for (int trial = 0; trial < level.Trials.Length; trial++)
        {
            foreach (string method in Methods)
            {
                foreach ((int step, double ratio) in level.Trials[trial][method].Index())
                {
                    yield return [level.Variance, trial + 1, method, step + 1, IterationsAfter(step, method), ratio];
                }
            }
        }
    }

    private static Html Section(NoiseLevel level)
    {
        Html chart = StudyCharts.Bands(
            $"WRSS at variance {level.Variance:0e0}",
            Chart.Logarithmic("rounds, or sweeps of the tree"),
            "WRSS over the optimum's, less 1",
            Methods.Select(method => ExcessCost(level, method))
        );
        return Page.Section($"Variance {level.Variance:0e0}", StudyCharts.Explanation, chart);
    }

    private static TrialCurve ExcessCost(NoiseLevel level, string method)
    {
        TrialPoint After(int step) =>
            new(
                IterationsAfter(step, method),
                level.Trials.Select(trial => Math.Max(trial[method][step] - 1, SmallestExcessDrawn))
            );
        return new TrialCurve(method, Enumerable.Range(0, Steps).Select(After));
    }

    /// <summary>The trials at one variance. Each holds its cost ratios by method, then by step.</summary>
    private sealed record NoiseLevel(double Variance, Dictionary<string, double[]>[] Trials)
    {
        public double FinalRatio(string method) => StudyCharts.Median(Trials.Select(trial => trial[method][^1]));
    }
}
