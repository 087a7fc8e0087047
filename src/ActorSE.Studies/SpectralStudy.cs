using System.Text.Json.Nodes;
using ActorSE.CommandLine;
using ActorSE.Formats.Settings;
using ActorSE.Inference;
using ActorSE.Inference.Analysis;
using ActorSE.Power;
using ActorSE.Reports.Pages;
using OxyPlot;

namespace ActorSE.Studies;

/// <summary>Figure 6 of the paper on GN-BP: the spectral radius of DC-BP on random sets of meters.</summary>
internal sealed class SpectralStudy : GridStudy
{
    private const double ExactError = 1e-9;
    private const int MostTrialsMarked = 29;

    private readonly Func<Invocation, double[]> redundancies;

    public SpectralStudy()
        : base(
            "spectral",
            "The spectral radius of DC-BP with and without randomised damping, on random sets of meters."
        )
    {
        redundancies = Numbers("--redundancy", "Meters for each unknown", least: 1, most: 100, usual: [2, 3]);
        AddSettings("damping");
    }

    public override string Examples => "actorse study spectral --trials 20 --damping 0.8,0.4 --out out";

    protected override string Source => Papers.GaussNewton + ", figure 6";

    protected override Damping PaperDamping => new(0.6, 0.5);

    protected override string[] ResultNames => ["radii.csv"];

    protected override double SecondsPerBus => 0.003;

    protected override async Task<StudyResult> ConductAsync(
        Invocation invocation,
        RunSettings settings,
        Grid grid,
        int trials
    )
    {
        var testbed = new Testbed(grid, PowerModel.Dc, settings.Options.Seed, invocation.Cancellation);
        Damping damping = settings.Options.EffectiveDamping;

        Radii RunTrial(double redundancy, int trial)
        {
            Problem problem = testbed.Pose(testbed.Place(redundancy, Testbed.HighNoise, trial), trial).Problem;
            var stability = new Stability(problem, problem.Start, invocation.Cancellation);
            int seed = testbed.SeedOf(trial);
            return new Radii(
                Undamped: stability.RadiusWith(Damping.None, seed).Value,
                Damped: stability.RadiusWith(damping, seed).Value,
                Rate: stability.RateWith(damping, seed).Value,
                TreeError: GaussNewtonRun.OnTree(problem, testbed.OptimumOf(problem), steps: 1).Error
            );
        }

        var runs = await RunTrialsAsync(invocation, settings, redundancies(invocation), trials, RunTrial);
        Outcome[] outcomes = [.. runs.Select(run => new Outcome(run.Variant, run.Results))];
        return new StudyResult
        {
            Subject = $"DC model, damping {damping}.",
            Claims = [.. outcomes.SelectMany(outcome => Claims(outcome, grid))],
            Figures = new JsonObject { ["sets"] = new JsonArray([.. outcomes.Select(Figures)]) },
            Tables =
            [
                new StudyTable(
                    "radii.csv",
                    ["redundancy", "trial", "radius", "damped_radius", "damped_rate", "tree_error"],
                    outcomes.SelectMany(Rows)
                ),
            ],
            Sections = outcomes.Select(Section),
            Notes =
            [
                "The paper's damped radius keeps one draw of the damped messages for all rounds. "
                    + "A run of ours draws afresh in each.",
            ],
        };
    }

    private static Claim[] Claims(Outcome outcome, Grid grid)
    {
        string subject = $"Redundancy {outcome.Redundancy}";
        string paperGrid = grid.Buses.Count == 118 ? "" : "on IEEE 118, ";
        string Describe(Func<Radii, double> radius)
        {
            double median = StudyCharts.Median(outcome.Trials.Select(radius));
            return $"{outcome.ShareConverging(radius):0.0%}, median radius {median:F4}";
        }

        return
        [
            new($"{subject}: converge undamped", $"{paperGrid}none", Describe(trial => trial.Undamped)),
            new($"{subject}: converge damped", $"{paperGrid}above 90%", Describe(trial => trial.Damped)),
            new($"{subject}: converge with fresh draws", "-", $"{outcome.ShareConverging(trial => trial.Rate):0.0%}"),
            new($"{subject}: exact in one sweep of the tree", "-", $"{outcome.ShareExactOnTree:0.0%}"),
        ];
    }

    private static JsonObject Figures(Outcome outcome) =>
        JsonNumbers(
            ("redundancy", outcome.Redundancy),
            ("undamped_converging", outcome.ShareConverging(trial => trial.Undamped)),
            ("damped_converging", outcome.ShareConverging(trial => trial.Damped)),
            ("fresh_draws_converging", outcome.ShareConverging(trial => trial.Rate)),
            ("tree_exact", outcome.ShareExactOnTree)
        );

    private static IEnumerable<object?[]> Rows(Outcome outcome)
    {
        foreach ((int trial, Radii radii) in outcome.Trials.Index())
        {
            yield return [outcome.Redundancy, trial + 1, radii.Undamped, radii.Damped, radii.Rate, radii.TreeError];
        }
    }

    private static Html Section(Outcome outcome) =>
        Page.Section(
            $"Redundancy {outcome.Redundancy}",
            "The trials in rising order of each radius. Below 1, the means converge.",
            SortedRadii($"Radii at redundancy {outcome.Redundancy}", outcome.Trials)
        );

    private static Html SortedRadii(string name, Radii[] trials)
    {
        PlotModel model = Chart.Create(Chart.Linear("share of the trials", 0), Chart.Linear("spectral radius"));
        model.Series.Add(Chart.Line(title: null, colour: 7, [(0, 1), (1, 1)], marked: false));
        (string Name, Func<Radii, double> Of)[] curves =
        [
            ("undamped", trial => trial.Undamped),
            ("damped", trial => trial.Damped),
            ("damped, with fresh draws", trial => trial.Rate),
        ];
        foreach ((int colour, (string title, Func<Radii, double> radius)) in curves.Index())
        {
            var points = trials.Select(radius).Order().Select((value, rank) => ((rank + 0.5) / trials.Length, value));
            model.Series.Add(Chart.Line(title, colour, points, marked: trials.Length <= MostTrialsMarked));
        }

        return model.Draw(name);
    }

    /// <summary>One trial.</summary>
    /// <param name="Undamped">The spectral radius with no damping.</param>
    /// <param name="Damped">The radius with one draw of the damped messages, kept for all rounds.</param>
    /// <param name="Rate">The rate of contraction with a fresh draw in each round.</param>
    /// <param name="TreeError">The distance from the optimum after one sweep of the tree.</param>
    private sealed record Radii(double Undamped, double Damped, double Rate, double TreeError);

    /// <summary>The trials at one redundancy.</summary>
    private sealed record Outcome(double Redundancy, Radii[] Trials)
    {
        public double ShareExactOnTree => Trials.Average(trial => trial.TreeError < ExactError ? 1.0 : 0);

        public double ShareConverging(Func<Radii, double> radius) =>
            Trials.Average(trial => radius(trial) < 1 ? 1.0 : 0);
    }
}
