using System.Text.Json.Nodes;
using ActorSE.Cli.Commands;
using ActorSE.Cli.Reports;
using ActorSE.Formats.Settings;
using ActorSE.Inference;
using ActorSE.Power;

namespace ActorSE.Cli.Studies;

/// <summary>Figures 11 to 13, 20 and 21 of the paper on GN-BP: how fast the steps shrink under each inner scheme.</summary>
internal sealed class InnerStudy : GridStudy
{
    private static readonly string[] Schemes = ["exponential", "threshold", "tree"];

    private readonly Func<Invocation, double[]> variances;
    private readonly Func<Invocation, double> redundancy;
    private readonly Func<Invocation, double> exponent;
    private readonly Func<Invocation, int> steps;
    private readonly Func<Invocation, int> mostRounds;

    public InnerStudy()
        : base("inner", "The exponential against the threshold scheme for the rounds of a Gauss-Newton step.")
    {
        variances = Variances(Testbed.LowNoise, Testbed.HighNoise);
        redundancy = Redundancy(3);
        exponent = Flag(
            "--exponent",
            "E",
            "The exponential scheme gives step ν its ν^E rounds (4).",
            text => SettingValues.Number(text, 0.1, 10),
            4
        );
        steps = Flag("--max-outer", "N", "The Gauss-Newton steps (9).", text => SettingValues.Integer(text, 1, 100), 9);
        mostRounds = Flag(
            "--max-inner",
            "N",
            "The most rounds in a step (10000).",
            text => SettingValues.Integer(text, 1),
            10_000
        );
        AddSettings("damping");
    }

    public override string Examples => "actorse study inner --trials 10 --exponent 3 --out out";

    protected override string Source => Papers.GaussNewton + ", figures 11 to 13, 20 and 21";

    protected override Damping PaperDamping => new(0.4, 0.7);

    protected override string[] ResultNames => ["steps.csv"];

    protected override double SecondsPerBus => 0.028;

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
            MaxOuter = steps(invocation),
            MaxInner = mostRounds(invocation),
        };
        (double meters, InnerScheme exponential) = (
            redundancy(invocation),
            InnerScheme.Exponential(exponent(invocation))
        );
        ((double Variance, string Scheme) Variant, GaussNewtonCourse[] Trials)[] runs = await RunTrialsAsync(
            invocation,
            settings,
            [
                .. variances(invocation)
                    .SelectMany(variance => Schemes.Select(scheme => (Variance: variance, Scheme: scheme))),
            ],
            trials,
            (variant, trial) =>
                testbed.Follow(
                    meters,
                    variant.Variance,
                    trial,
                    variant.Scheme switch
                    {
                        "tree" => options with { Graph = GraphKind.Tree },
                        "threshold" => options with { Inner = InnerScheme.Threshold },
                        _ => options with { Inner = exponential },
                    }
                )
        );

        static int Failures(GaussNewtonCourse[] courses) => courses.Count(course => !course.Converges);
        static double Last(GaussNewtonCourse[] courses, Func<CourseStep, double> figure) =>
            StudyCharts.Median(courses.Where(course => course.Converges).Select(course => figure(course.Steps[^1])));
        string Paper(string scheme) =>
            scheme switch
            {
                "exponential" => grid.Buses.Count <= 14
                    ? "comparable to the centralised rate"
                    : "converges, a little slower than on IEEE 14",
                "threshold" => "almost the centralised rate; far fewer failures",
                _ => "the centralised rate",
            };
        return new Findings(
            $"Redundancy {meters}, damping {options.Damping}. MAD is the mean absolute change of the state; medians are over the runs that converge.",
            [
                .. runs.Select(run => new Claim(
                    $"Variance {run.Variant.Variance:0e0}: {run.Variant.Scheme}",
                    Paper(run.Variant.Scheme),
                    $"{Failures(run.Trials)} of {trials} fail"
                        + (
                            Failures(run.Trials) == trials
                                ? ""
                                : $"; MAD {Last(run.Trials, step => step.Change):0.0e0} in step {options.MaxOuter}; {Last(run.Trials, step => step.Rounds):N0} rounds"
                        )
                )),
            ],
            new JsonObject
            {
                ["schemes"] = new JsonArray([
                    .. runs.Select(run =>
                    {
                        JsonObject figures = Object(
                            ("variance", run.Variant.Variance),
                            ("not_converging", Failures(run.Trials)),
                            ("mad", Last(run.Trials, step => step.Change)),
                            ("iterations", Last(run.Trials, step => step.Rounds))
                        );
                        figures["scheme"] = run.Variant.Scheme;
                        return figures;
                    }),
                ]),
            },
            [
                new(
                    "steps.csv",
                    ["variance", "scheme", "trial", "step", "mad", "iterations", "converged"],
                    runs.SelectMany(run =>
                        run.Trials.SelectMany(
                            (course, trial) =>
                                course.Steps.Select(
                                    (step, index) =>
                                        new object?[]
                                        {
                                            run.Variant.Variance,
                                            run.Variant.Scheme,
                                            trial + 1,
                                            index + 1,
                                            step.Change,
                                            step.Rounds,
                                            course.Converges,
                                        }
                                )
                        )
                    )
                ),
            ],
            () =>
                [
                    .. runs.GroupBy(run => run.Variant.Variance)
                        .Select(level =>
                            Page.Section(
                                $"Variance {level.Key:0e0}",
                                StudyCharts.Explanation,
                                StudyCharts.Bands(
                                    $"MAD at variance {level.Key:0e0}",
                                    StudyCharts.Steps(),
                                    "MAD",
                                    level.Select(run => StudyCharts.Changes(run.Variant.Scheme, run.Trials))
                                ),
                                StudyCharts.Bands(
                                    $"Rounds at variance {level.Key:0e0}",
                                    StudyCharts.Steps(),
                                    "rounds so far",
                                    level.Select(run => new Spread(
                                        run.Variant.Scheme,
                                        Enumerable
                                            .Range(0, options.MaxOuter)
                                            .Select(step =>
                                                (
                                                    step + 1.0,
                                                    run.Trials.Select(course => (double)course.Steps[step].Rounds)
                                                )
                                            )
                                    ))
                                )
                            )
                        ),
                ]
        )
        {
            Notes =
            [
                Papers.DampingWeight,
                $"A run fails here if it ends more than {GaussNewtonCourse.Near} from the optimum. The paper gives no rule, and no limit on the rounds of a step, where ours is {options.MaxInner:N0}.",
            ],
        };
    }
}
