using System.Text.Json.Nodes;
using ActorSE.CommandLine;
using ActorSE.Formats.Settings;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Reports.Pages;

namespace ActorSE.Studies;

/// <summary>
/// Figures 11 to 13, 20 and 21 of the paper on GN-BP: how fast the steps shrink under each inner scheme.
/// </summary>
internal sealed class InnerStudy : GridStudy
{
    private const string Exponential = "exponential";
    private const string Threshold = "threshold";
    private const string Tree = "tree";

    private static readonly string[] Schemes = [Exponential, Threshold, Tree];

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
            MaxOuter = steps(invocation),
            MaxInner = mostRounds(invocation),
        };
        double metersPerUnknown = redundancy(invocation);
        InnerScheme exponential = InnerScheme.Exponential(exponent(invocation));

        GaussNewtonRun RunTrial(Variant variant, int trial)
        {
            SolverOptions ofScheme = variant.Scheme switch
            {
                Tree => options with { Graph = GraphKind.Tree },
                Threshold => options with { Inner = InnerScheme.Threshold },
                _ => options with { Inner = exponential },
            };
            return testbed.RunTrial(metersPerUnknown, variant.Variance, trial, ofScheme);
        }

        Variant[] variants =
        [
            .. from variance in variances(invocation) from scheme in Schemes select new Variant(variance, scheme),
        ];
        var runs = await RunTrialsAsync(invocation, settings, variants, trials, RunTrial);
        Outcome[] outcomes =
        [
            .. runs.Select(run => new Outcome(run.Variant.Variance, run.Variant.Scheme, run.Results)),
        ];

        return new StudyResult
        {
            Subject =
                $"Redundancy {metersPerUnknown}, damping {options.Damping}. "
                + "MAD is the mean absolute change of the state; medians are over the runs that converge.",
            Claims = [.. outcomes.Select(outcome => ClaimOf(outcome, grid, options.MaxOuter))],
            Figures = new JsonObject { ["schemes"] = new JsonArray([.. outcomes.Select(Figures)]) },
            Tables =
            [
                new StudyTable(
                    "steps.csv",
                    ["variance", "scheme", "trial", "step", "mad", "iterations", "converged"],
                    outcomes.SelectMany(Rows)
                ),
            ],
            Sections = outcomes.GroupBy(outcome => outcome.Variance).Select(Section),
            Notes =
            [
                Papers.DampingWeight,
                $"A run fails here if it ends more than {GaussNewtonRun.ConvergedDistance} from the optimum. "
                    + "The paper gives no rule, and no limit on the rounds of a step, "
                    + $"where ours is {options.MaxInner:N0}.",
            ],
        };
    }

    private static Claim ClaimOf(Outcome outcome, Grid grid, int lastStep)
    {
        string paper = outcome.Scheme switch
        {
            Exponential when grid.Buses.Count <= 14 => "comparable to the centralised rate",
            Exponential => "converges, a little slower than on IEEE 14",
            Threshold => "almost the centralised rate; far fewer failures",
            _ => "the centralised rate",
        };
        string measured = $"{outcome.Failures} of {outcome.Trials.Length} fail";
        if (outcome.Failures < outcome.Trials.Length)
        {
            measured += $"; MAD {outcome.FinalChange:0.0e0} in step {lastStep}; {outcome.TotalRounds:N0} rounds";
        }

        return new Claim($"Variance {outcome.Variance:0e0}: {outcome.Scheme}", paper, measured);
    }

    private static JsonObject Figures(Outcome outcome)
    {
        JsonObject figures = JsonNumbers(
            ("variance", outcome.Variance),
            ("not_converging", outcome.Failures),
            ("mad", outcome.FinalChange),
            ("iterations", outcome.TotalRounds)
        );
        figures["scheme"] = outcome.Scheme;
        return figures;
    }

    private static IEnumerable<object?[]> Rows(Outcome outcome)
    {
        foreach ((int trial, GaussNewtonRun run) in outcome.Trials.Index())
        {
            foreach ((int index, StepRecord step) in run.Steps.Index())
            {
                yield return
                [
                    outcome.Variance,
                    outcome.Scheme,
                    trial + 1,
                    index + 1,
                    step.Change,
                    step.Rounds,
                    run.Converges,
                ];
            }
        }
    }

    private static Html Section(IGrouping<double, Outcome> level)
    {
        var changes = level.Select(outcome => StudyCharts.Changes(outcome.Scheme, outcome.Trials));
        var rounds = level.Select(outcome => StudyCharts.Rounds(outcome.Scheme, outcome.Trials));
        return Page.Section(
            $"Variance {level.Key:0e0}",
            StudyCharts.Explanation,
            StudyCharts.Bands($"MAD at variance {level.Key:0e0}", StudyCharts.StepAxis(), "MAD", changes),
            StudyCharts.Bands($"Rounds at variance {level.Key:0e0}", StudyCharts.StepAxis(), "rounds so far", rounds)
        );
    }

    private sealed record Variant(double Variance, string Scheme);

    /// <summary>The trials of one scheme at one variance. Its medians are over the runs that converge.</summary>
    private sealed record Outcome(double Variance, string Scheme, GaussNewtonRun[] Trials)
    {
        public int Failures => Trials.Count(run => !run.Converges);

        public double FinalChange => StudyCharts.Median(LastSteps.Select(step => step.Change));

        public double TotalRounds => StudyCharts.Median(LastSteps.Select(step => (double)step.Rounds));

        private IEnumerable<StepRecord> LastSteps => Trials.Where(run => run.Converges).Select(run => run.Steps[^1]);
    }
}
