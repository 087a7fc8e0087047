using System.Text.Json.Nodes;
using ActorSE.Cli.Commands;
using ActorSE.Cli.Reports;
using ActorSE.Formats.Results;
using ActorSE.Formats.Settings;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Model;
using OxyPlot;

namespace ActorSE.Cli.Studies;

/// <summary>Figures 5 and 6 of the paper on clustering: the errors of the flows' means and deviations, round by round.</summary>
internal sealed class ClusteringStudy : GridStudy
{
    private const double PowerVariance = 1e-3;
    private const double AngleVariance = 1e-6;

    private static readonly (string Name, GraphKind Kind)[] Graphs =
    [
        ("naive", GraphKind.Scalar),
        ("clustered", GraphKind.Link),
        ("flow-only", GraphKind.Flow),
        ("tree", GraphKind.Tree),
    ];

    private readonly Func<Invocation, int> mostRounds;
    private readonly Func<Invocation, double> threshold;

    public ClusteringStudy()
        : base(
            "clustering",
            "The errors of the flows' means and deviations on the naive, clustered and flow-only graphs, with and without angle meters."
        )
    {
        mostRounds = Flag(
            "--max-inner",
            "N",
            "The most rounds (100000).",
            text => SettingValues.Integer(text, 1),
            100_000
        );
        threshold = Flag(
            "--threshold",
            "NUMBER",
            "The mean square error of the flows, in p.u., that counts as converged (1e-10).",
            text => SettingValues.Number(text, 1e-14),
            1e-10
        );
        AddSettings("damping");
    }

    public override string Examples =>
        """
            actorse study clustering --trials 5 --out out
            actorse study clustering --case case300.m --out out
            """;

    protected override string Source => Papers.Clustering + ", figures 5 and 6";

    protected override Damping PaperDamping => new(0.5, 0.5);

    protected override string[] ResultNames => ["errors.csv"];

    protected override int PaperTrials => 100;

    protected override double SecondsPerBus => 0.012;

    protected override async Task<Findings> ConductAsync(
        Invocation invocation,
        RunSettings settings,
        Grid grid,
        int trials
    )
    {
        var testbed = new Testbed(grid, PowerModel.Dc, settings.Options.Seed, invocation.Cancellation);
        Damping damping = settings.Options.EffectiveDamping;
        (int most, double settled) = (mostRounds(invocation), threshold(invocation));
        Curve[] curves =
        [
            .. (
                await RunTrialsAsync(
                    invocation,
                    settings,
                    [
                        .. ((bool[])[true, false]).SelectMany(hasAngles =>
                            Graphs.Select(graph => (HasAngles: hasAngles, graph.Name, graph.Kind))
                        ),
                    ],
                    trials,
                    (variant, trial) =>
                        new FlowErrors(
                            testbed.Pose(
                                Meters(grid, testbed.Truth, variant.HasAngles),
                                trial,
                                testbed.Options with
                                {
                                    Reference = ReferenceRule.Auto,
                                }
                            ),
                            invocation.Cancellation
                        ).Follow(
                            new SolverOptions
                            {
                                Graph = variant.Kind,
                                Damping = variant.Kind == GraphKind.Scalar ? damping : null,
                                MaxInner = variant.Kind == GraphKind.Tree ? 1 : most,
                                Seed = testbed.SeedOf(trial),
                            },
                            invocation.Cancellation
                        )
                )
            ).Select(run => new Curve(run.Variant.HasAngles, run.Variant.Name, Average(run.Results), settled)),
        ];

        Curve Of(bool hasAngles, string graph) =>
            curves.First(curve => curve.HasAngles == hasAngles && curve.Graph == graph);
        double ratio = Of(true, "naive").Rounds / Of(true, "clustered").Rounds;
        static string Paper(Curve curve) =>
            (curve.Graph, curve.HasAngles) switch
            {
                ("naive", true) => "exact means; deviations worse than clustered",
                ("naive", false) => "about 1,000,000 rounds",
                ("clustered", _) => "exact means, quickly; the best deviations",
                ("flow-only", _) => "the worst deviations",
                _ => "-",
            };
        return new Findings(
            $"DC model, naive graph damped by {damping}. The paper's figures are for IEEE 300.",
            [
                new(
                    "Rounds, naive over clustered, with angle meters",
                    "about 400",
                    double.IsFinite(ratio) ? $"{ratio:N0}"
                        : Of(true, "naive").Errors[^1].Rounds == most || Of(true, "clustered").Errors[^1].Rounds == most
                            ? "not reached: raise --max-inner"
                        : "not reached: a run stands still or diverges above --threshold"
                ),
                .. curves.Select(curve => new Claim(
                    $"{(curve.HasAngles ? "With" : "Without")} angle meters: {curve.Graph}",
                    Paper(curve),
                    curve.Verdict
                )),
                new(
                    "Without angle meters: flow-only beats naive",
                    "in practice, always",
                    Lead(Of(false, "flow-only"), Of(false, "naive"))
                ),
            ],
            new JsonObject
            {
                ["iteration_ratio"] = Summary.Number(ratio),
                ["threshold"] = settled,
                ["with_angles"] = Figures(curves.Where(curve => curve.HasAngles)),
                ["without_angles"] = Figures(curves.Where(curve => !curve.HasAngles)),
            },
            [
                new(
                    "errors.csv",
                    ["angle_meters", "graph", "iterations", "mean_error", "deviation_error"],
                    curves.SelectMany(curve =>
                        curve.Errors.Select(error =>
                            new object?[] { curve.HasAngles, curve.Graph, error.Rounds, error.Mean, error.Deviation }
                        )
                    )
                ),
            ],
            () =>
                [
                    .. curves
                        .GroupBy(
                            curve => curve.HasAngles,
                            (hasAngles, group) =>
                                (Title: $"{(hasAngles ? "With" : "Without")} angle meters", Curves: group)
                        )
                        .Select(set =>
                            Page.Section(
                                set.Title,
                                "Mean square errors of the flows against the centralised result, averaged over the trials. A sweep of the tree counts as one round.",
                                Plot(set.Title, "error of the means (p.u.²)", set.Curves, error => error.Mean),
                                Plot(set.Title, "error of the deviations (p.u.²)", set.Curves, error => error.Deviation)
                            )
                        ),
                ]
        )
        {
            Notes =
            [
                $"The means count as converged once their error is below {settled:0e0}. The paper gives no threshold, and damps variances too.",
            ],
        };
    }

    private static IEnumerable<Reading> Meters(Grid grid, double[] angles, bool hasAngles)
    {
        IEnumerable<int> buses = Enumerable
            .Range(0, angles.Length)
            .Where(bus => double.IsFinite(angles[bus]) && grid.Topology.EndsAt[bus].Length > 0);
        return
        [
            .. buses.Select(bus => new Reading(MeterType.ActivePower, bus, -1, 0, Math.Sqrt(PowerVariance))),
            .. buses
                .Where(_ => hasAngles)
                .Select(bus => new Reading(MeterType.VoltageAngle, bus, -1, 0, Math.Sqrt(AngleVariance))),
            .. buses
                .SelectMany(bus => grid.Topology.EndsAt[bus])
                .Where(end => end % 2 == 0)
                .Order()
                .Select(end => new Reading(
                    MeterType.ActivePower,
                    grid.Topology.Ends[end].Near,
                    end,
                    0,
                    Math.Sqrt(PowerVariance)
                )),
        ];
    }

    private static string Lead(Curve flowOnly, Curve naive) =>
        $"until round {naive.Errors.LastOrDefault(error => !(error.Mean <= flowOnly.Errors[^1].Mean)).Rounds:N0} of {naive.Errors[^1].Rounds:N0}";

    // A trial that ended early keeps its last error.
    private static FlowError[] Average(List<FlowError>[] trials) =>
        [
            .. trials
                .MaxBy(errors => errors.Count)!
                .Select(
                    (longest, k) =>
                        new FlowError(
                            longest.Rounds,
                            trials.Average(errors => errors[Math.Min(k, errors.Count - 1)].Mean),
                            trials.Average(errors => errors[Math.Min(k, errors.Count - 1)].Deviation)
                        )
                ),
        ];

    private static JsonObject Figures(IEnumerable<Curve> curves) =>
        new(
            curves.Select(curve =>
                KeyValuePair.Create(
                    curve.Graph.Replace('-', '_'),
                    (JsonNode?)Object(
                        ("iterations", curve.Rounds),
                        ("mean_error", curve.Errors[^1].Mean),
                        ("deviation_error", curve.Errors[^1].Deviation)
                    )
                )
            )
        );

    private static Html Plot(string title, string quantity, IEnumerable<Curve> curves, Func<FlowError, double> select)
    {
        PlotModel model = Chart.Create(Chart.Logarithmic("rounds"), Chart.Logarithmic(quantity));
        foreach ((int colour, Curve curve) in curves.Index())
        {
            model.Series.Add(
                Chart.Line(
                    curve.Graph,
                    colour,
                    curve.Errors.Select(error => ((double)error.Rounds, Math.Clamp(select(error), 1e-17, 1e17))),
                    marked: curve.Errors.Length == 1
                )
            );
        }

        return model.Draw($"{title}: {quantity}");
    }

    private sealed record Curve(bool HasAngles, string Graph, FlowError[] Errors, double Threshold)
    {
        /// <summary>The round from which the means stay within the threshold, or NaN.</summary>
        public double Rounds =>
            Array.FindLastIndex(Errors, error => !(error.Mean <= Threshold)) + 1 is var first && first < Errors.Length
                ? Errors[first].Rounds
                : double.NaN;

        public string Verdict =>
            (
                double.IsNaN(Rounds)
                    ? $"means off by {Errors[^1].Mean:0.0e0} at round {Errors[^1].Rounds:N0}"
                    : $"means converge at round {Rounds:N0}"
            )
            + (
                Graph == "tree"
                    ? "; its deviations are the yardstick"
                    : $"; deviations off by {Errors[^1].Deviation:0.0e0}"
            );
    }
}
