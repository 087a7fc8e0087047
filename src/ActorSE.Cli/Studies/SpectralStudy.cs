using System.Text.Json.Nodes;
using ActorSE.Cli.Commands;
using ActorSE.Cli.Reports;
using ActorSE.Formats.Settings;
using ActorSE.Inference;
using ActorSE.Inference.Analysis;
using ActorSE.Power;
using OxyPlot;

namespace ActorSE.Cli.Studies;

/// <summary>Figure 6 of the paper on GN-BP: the spectral radius of DC-BP on random sets of meters.</summary>
internal sealed class SpectralStudy : GridStudy
{
    private readonly Func<Invocation, double[]> redundancies;

    public SpectralStudy()
        : base(
            "spectral",
            "The spectral radius of DC-BP with and without randomised damping, on random sets of meters."
        )
    {
        redundancies = Numbers("--redundancy", "Meters for each unknown", 1, 100, 2, 3);
        AddSettings("damping");
    }

    public override string Examples => "actorse study spectral --trials 20 --damping 0.8,0.4 --out out";

    protected override string Source => Papers.GaussNewton + ", figure 6";

    protected override Damping PaperDamping => new(0.6, 0.5);

    protected override string[] ResultNames => ["radii.csv"];

    protected override double SecondsPerBus => 0.003;

    protected override async Task<Findings> ConductAsync(
        Invocation invocation,
        RunSettings settings,
        Grid grid,
        int trials
    )
    {
        var testbed = new Testbed(grid, PowerModel.Dc, settings.Options.Seed, invocation.Cancellation);
        Damping damping = settings.Options.EffectiveDamping;
        (double Redundancy, Radii[] Trials)[] sets = await RunTrialsAsync(
            invocation,
            settings,
            redundancies(invocation),
            trials,
            (redundancy, trial) =>
            {
                Problem problem = testbed.Pose(testbed.Place(redundancy, Testbed.HighNoise, trial), trial).Problem;
                var stability = new Stability(problem, problem.Start, invocation.Cancellation);
                int seed = testbed.SeedOf(trial);
                return new Radii(
                    stability.RadiusWith(Damping.None, seed).Value,
                    stability.RadiusWith(damping, seed).Value,
                    stability.RateWith(damping, seed).Value,
                    GaussNewtonCourse.OnTree(problem, testbed.OptimumOf(problem), 1).Error
                );
            }
        );

        static double Share(Radii[] radii, Func<Radii, bool> holds) => radii.Average(trial => holds(trial) ? 1.0 : 0);
        (string undamped, string damped) =
            grid.Buses.Count == 118 ? ("none", "above 90%") : ("on IEEE 118, none", "on IEEE 118, above 90%");
        return new Findings(
            $"DC model, damping {damping}.",
            [
                .. sets.SelectMany(set =>
                    new Claim[]
                    {
                        new(
                            $"Redundancy {set.Redundancy}: converge undamped",
                            undamped,
                            $"{Share(set.Trials, trial => trial.Undamped < 1):0.0%}, median radius {StudyCharts.Median(set.Trials.Select(trial => trial.Undamped)):F4}"
                        ),
                        new(
                            $"Redundancy {set.Redundancy}: converge damped",
                            damped,
                            $"{Share(set.Trials, trial => trial.Damped < 1):0.0%}, median radius {StudyCharts.Median(set.Trials.Select(trial => trial.Damped)):F4}"
                        ),
                        new(
                            $"Redundancy {set.Redundancy}: converge with fresh draws",
                            "-",
                            $"{Share(set.Trials, trial => trial.Rate < 1):0.0%}"
                        ),
                        new(
                            $"Redundancy {set.Redundancy}: exact in one sweep of the tree",
                            "-",
                            $"{Share(set.Trials, trial => trial.TreeError < 1e-9):0.0%}"
                        ),
                    }
                ),
            ],
            new JsonObject
            {
                ["sets"] = new JsonArray([
                    .. sets.Select(set =>
                        Object(
                            ("redundancy", set.Redundancy),
                            ("undamped_converging", Share(set.Trials, trial => trial.Undamped < 1)),
                            ("damped_converging", Share(set.Trials, trial => trial.Damped < 1)),
                            ("fresh_draws_converging", Share(set.Trials, trial => trial.Rate < 1)),
                            ("tree_exact", Share(set.Trials, trial => trial.TreeError < 1e-9))
                        )
                    ),
                ]),
            },
            [
                new(
                    "radii.csv",
                    ["redundancy", "trial", "radius", "damped_radius", "damped_rate", "tree_error"],
                    sets.SelectMany(set =>
                        set.Trials.Select(
                            (radii, trial) =>
                                new object?[]
                                {
                                    set.Redundancy,
                                    trial + 1,
                                    radii.Undamped,
                                    radii.Damped,
                                    radii.Rate,
                                    radii.TreeError,
                                }
                        )
                    )
                ),
            ],
            () =>
                [
                    .. sets.Select(set =>
                        Page.Section(
                            $"Redundancy {set.Redundancy}",
                            "The trials in rising order of each radius. Below 1, the means converge.",
                            Sorted($"Radii at redundancy {set.Redundancy}", set.Trials)
                        )
                    ),
                ]
        )
        {
            Notes =
            [
                "The paper's damped radius keeps one draw of the damped messages for all rounds. A run of ours draws afresh in each.",
            ],
        };
    }

    private static Html Sorted(string name, Radii[] trials)
    {
        PlotModel model = Chart.Create(Chart.Linear("share of the trials", 0), Chart.Linear("spectral radius"));
        model.Series.Add(Chart.Line(null, 7, [(0, 1), (1, 1)], marked: false));
        (string Name, Func<Radii, double> Of)[] curves =
        [
            ("undamped", trial => trial.Undamped),
            ("damped", trial => trial.Damped),
            ("damped, with fresh draws", trial => trial.Rate),
        ];
        foreach ((int colour, (string title, Func<Radii, double> radius)) in curves.Index())
        {
            model.Series.Add(
                Chart.Line(
                    title,
                    colour,
                    trials.Select(radius).Order().Select((value, rank) => ((rank + 0.5) / trials.Length, value)),
                    marked: trials.Length < 30
                )
            );
        }

        return model.Draw(name);
    }

    private sealed record Radii(double Undamped, double Damped, double Rate, double TreeError);
}
