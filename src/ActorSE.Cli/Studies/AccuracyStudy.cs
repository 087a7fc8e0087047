using System.Text.Json.Nodes;
using ActorSE.Cli.Commands;
using ActorSE.Cli.Reports;
using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Cli.Studies;

/// <summary>Figures 8 to 10 of the paper on GN-BP: the WRSS of AC-BP and GN-BP over that of the optimum, at equal numbers of rounds.</summary>
internal sealed class AccuracyStudy : GridStudy
{
    // 1⁴ + … + 6⁴ is the paper's 2,275 rounds.
    private const int Steps = 6;

    private static readonly string[] Methods = ["ac-bp", "gn-bp", "tree"];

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
            "Where AC-BP starts and which roots it takes: the true state off by about 0.01, the true state, or a flat one."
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

    protected override async Task<Findings> ConductAsync(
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

        long[] rounds =
        [
            .. Enumerable.Range(1, Steps).Select(step => Enumerable.Range(1, step).Sum(k => (long)Math.Pow(k, 4))),
        ];
        Prior kind = prior(invocation);

        // For each trial: by method, then by step.
        (double Variance, double[][][] Trials)[] levels = await RunTrialsAsync(
            invocation,
            settings,
            variances(invocation),
            trials,
            (variance, trial) =>
            {
                Problem problem = testbed
                    .Pose(meters.Select(meter => meter with { Sigma = Math.Sqrt(variance) }), trial)
                    .Problem;
                double[]? optimum = testbed.OptimumOf(problem);
                SolverOptions seeded = options with { Seed = testbed.SeedOf(trial) };
                double[] start =
                    kind == Prior.Flat
                        ? problem.Start
                        :
                        [
                            .. testbed.Truth.Select(
                                (value, variable) =>
                                    value + (kind == Prior.Near ? 0.01 * Hashed.Normal(seeded.Seed, -1, variable) : 0)
                            ),
                        ];
                var native = new Stepper(problem with { Start = start, InvertsRows = true }, seeded);
                IEnumerable<double>[] costs =
                [
                    rounds.Zip(rounds.Prepend(0), (total, before) =>
                        problem.CostAt(native.Advance((int)(total - before)))
                    ),
                    GaussNewtonCourse
                        .OnScalarGraph(problem, optimum, seeded, invocation.Cancellation)
                        .Steps.Select(step => step.Cost),
                    GaussNewtonCourse.OnTree(problem, optimum, Steps).Steps.Select(step => step.Cost),
                ];
                double least = optimum is null ? double.NaN : problem.CostAt(optimum);
                return Array.ConvertAll(costs, method => method.Select(cost => cost / least).ToArray());
            }
        );

        static double Final(double[][][] results, int method) =>
            StudyCharts.Median(results.Select(trial => trial[method][^1]));
        static string Verdict(double ratio) => ratio < 1e3 ? $"{ratio:G7}" : $"does not converge ({ratio:0.0e0})";
        static string Paper(double variance, int method) =>
            (variance, method) switch
            {
                (Testbed.LowNoise, 0) => "1, and sooner than GN-BP",
                (Testbed.HighNoise, 0) => "stays above 1",
                (Testbed.LowNoise or Testbed.HighNoise, 1) => "tends to 1",
                _ => "-",
            };
        return new Findings(
            $"{meters.Length} meters, damping {options.Damping}, prior {Names.Of(kind)}. Each figure is the median WRSS over the optimum's, after {rounds[^1]:N0} rounds or {Steps} sweeps.",
            [
                .. levels.SelectMany(level =>
                    Methods.Select(
                        (name, method) =>
                            new Claim(
                                $"Variance {level.Variance:0e0}: {name}",
                                Paper(level.Variance, method),
                                Verdict(Final(level.Trials, method))
                            )
                    )
                ),
            ],
            new JsonObject
            {
                ["levels"] = new JsonArray([
                    .. levels.Select(level =>
                        Object([
                            ("variance", level.Variance),
                            .. Methods.Select((name, method) => (name.Replace('-', '_'), Final(level.Trials, method))),
                        ])
                    ),
                ]),
            },
            [
                new(
                    "wrss.csv",
                    ["variance", "trial", "method", "step", "iterations", "normalized_wrss"],
                    levels.SelectMany(level =>
                        level.Trials.SelectMany(
                            (result, trial) =>
                                Methods.SelectMany(
                                    (name, method) =>
                                        result[method]
                                            .Select(
                                                (ratio, step) =>
                                                    new object?[]
                                                    {
                                                        level.Variance,
                                                        trial + 1,
                                                        name,
                                                        step + 1,
                                                        name == "tree" ? step + 1 : rounds[step],
                                                        ratio,
                                                    }
                                            )
                                )
                        )
                    )
                ),
            ],
            () =>
                [
                    .. levels.Select(level =>
                        Page.Section(
                            $"Variance {level.Variance:0e0}",
                            StudyCharts.Explanation,
                            StudyCharts.Bands(
                                $"WRSS at variance {level.Variance:0e0}",
                                Chart.Logarithmic("rounds, or sweeps of the tree"),
                                "WRSS over the optimum's, less 1",
                                Methods.Select(
                                    (name, method) =>
                                        new Spread(
                                            name,
                                            rounds.Select(
                                                (total, step) =>
                                                    (
                                                        name == "tree" ? step + 1.0 : total,
                                                        level.Trials.Select(trial =>
                                                            Math.Max(trial[method][step] - 1, 1e-9)
                                                        )
                                                    )
                                            )
                                        )
                                )
                            )
                        )
                    ),
                ]
        )
        {
            Notes =
            [
                "The paper does not list its 61 meters or give the prior of AC-BP. Here the meters are one random set, which the seed chooses, and the figures depend much on it.",
            ],
        };
    }
}
