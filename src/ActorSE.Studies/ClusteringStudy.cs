using System.Text.Json.Nodes;
using ActorSE.CommandLine;
using ActorSE.Formats.Results;
using ActorSE.Formats.Settings;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using ActorSE.Reports.Pages;
using OxyPlot;

namespace ActorSE.Studies;

/// <summary>
/// Figures 5 and 6 of the paper on clustering: the errors of the flows' means and deviations, round by round.
/// </summary>
internal sealed class ClusteringStudy : GridStudy
{
    private const double PowerVariance = 1e-3;
    private const double AngleVariance = 1e-6;

    private static readonly Variant[] Variants =
    [
        .. PaperGraph.All.Select(graph => new Variant(HasAngles: true, graph)),
        .. PaperGraph.All.Select(graph => new Variant(HasAngles: false, graph)),
    ];

    private readonly Func<Invocation, int> mostRounds;
    private readonly Func<Invocation, double> threshold;

    public ClusteringStudy()
        : base(
            "clustering",
            "The errors of the flows' means and deviations on the naive, clustered and flow-only graphs, "
                + "with and without angle meters."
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

    protected override async Task<StudyResult> ConductAsync(
        Invocation invocation,
        RunSettings settings,
        Grid grid,
        int trials
    )
    {
        var testbed = new Testbed(grid, PowerModel.Dc, settings.Options.Seed, invocation.Cancellation);
        Damping damping = settings.Options.EffectiveDamping;
        int roundLimit = mostRounds(invocation);
        double errorLimit = threshold(invocation);

        List<FlowError> RunTrial(Variant variant, int trial)
        {
            List<Reading> meters = Meters(grid, testbed.Truth, variant.HasAngles);
            Formulation formulation = testbed.Pose(
                meters,
                trial,
                testbed.Options with
                {
                    Reference = ReferenceRule.Auto,
                }
            );
            SolverOptions options = variant.Graph.Options(damping, testbed.SeedOf(trial)) with
            {
                MaxInner = variant.Graph == PaperGraph.Tree ? 1 : roundLimit,
            };
            return new FlowErrors(formulation, invocation.Cancellation).Measure(options, invocation.Cancellation);
        }

        var runs = await RunTrialsAsync(invocation, settings, Variants, trials, RunTrial);
        Curve[] curves = [.. runs.Select(run => new Curve(run.Variant, Average(run.Results), errorLimit))];
        Curve[] withAngles = [.. curves.Where(curve => curve.Variant.HasAngles)];
        Curve[] withoutAngles = [.. curves.Where(curve => !curve.Variant.HasAngles)];

        return new StudyResult
        {
            Subject = $"DC model, naive graph damped by {damping}. The paper's figures are for IEEE 300.",
            Claims = [SpeedUpClaim(withAngles, roundLimit), .. curves.Select(CurveClaim), FlowOnlyClaim(withoutAngles)],
            Figures = new JsonObject
            {
                ["iteration_ratio"] = Summary.Number(SpeedUp(withAngles)),
                ["threshold"] = errorLimit,
                ["with_angles"] = Figures(withAngles),
                ["without_angles"] = Figures(withoutAngles),
            },
            Tables =
            [
                new StudyTable(
                    "errors.csv",
                    ["angle_meters", "graph", "iterations", "mean_error", "deviation_error"],
                    curves.SelectMany(Rows)
                ),
            ],
            Sections = new[] { withAngles, withoutAngles }.Select(Section),
            Notes =
            [
                $"The means count as converged once their error is below {errorLimit:0e0}. "
                    + "The paper gives no threshold, and damps variances too.",
            ],
        };
    }

    /// <summary>Every injection, every angle if asked for, and the flow at the from end of every branch.</summary>
    private static List<Reading> Meters(Grid grid, double[] angles, bool hasAngles)
    {
        double powerSigma = Math.Sqrt(PowerVariance);
        double angleSigma = Math.Sqrt(AngleVariance);
        bool IsConnected(int bus) => double.IsFinite(angles[bus]) && grid.Topology.EndsAt[bus].Length > 0;
        int[] buses = [.. Enumerable.Range(0, angles.Length).Where(IsConnected)];

        List<Reading> meters = [.. buses.Select(bus => new Reading(MeterType.ActivePower, bus, -1, 0, powerSigma))];
        if (hasAngles)
        {
            meters.AddRange(buses.Select(bus => new Reading(MeterType.VoltageAngle, bus, -1, 0, angleSigma)));
        }

        IEnumerable<int> fromEnds = buses.SelectMany(bus => grid.Topology.EndsAt[bus]).Where(Topology.IsFromEnd);
        foreach (int end in fromEnds.Order())
        {
            meters.Add(new Reading(MeterType.ActivePower, grid.Topology.Ends[end].Near, end, 0, powerSigma));
        }

        return meters;
    }

    // A trial that ended early keeps its last error.
    private static FlowError[] Average(List<FlowError>[] trials)
    {
        List<FlowError> longest = trials.MaxBy(errors => errors.Count)!;
        var averages = new FlowError[longest.Count];
        for (int k = 0; k < averages.Length; k++)
        {
            FlowError[] errors = [.. trials.Select(trial => trial[Math.Min(k, trial.Count - 1)])];
            averages[k] = new FlowError(
                longest[k].Rounds,
                errors.Average(error => error.Mean),
                errors.Average(error => error.Deviation)
            );
        }

        return averages;
    }

    private static Curve On(PaperGraph graph, Curve[] curves) => curves.First(curve => curve.Variant.Graph == graph);

    private static double SpeedUp(Curve[] curves) =>
        On(PaperGraph.Naive, curves).RoundsToConverge / On(PaperGraph.Clustered, curves).RoundsToConverge;

    private static Claim SpeedUpClaim(Curve[] withAngles, int roundLimit)
    {
        bool RanOutOfRounds(PaperGraph graph) => On(graph, withAngles).Last.Rounds == roundLimit;
        string whyNot =
            RanOutOfRounds(PaperGraph.Naive) || RanOutOfRounds(PaperGraph.Clustered)
                ? "raise --max-inner"
                : "a run stands still or diverges above --threshold";
        double ratio = SpeedUp(withAngles);
        return new Claim(
            "Rounds, naive over clustered, with angle meters",
            "about 400",
            double.IsFinite(ratio) ? $"{ratio:N0}" : $"not reached: {whyNot}"
        );
    }

    private static Claim CurveClaim(Curve curve)
    {
        Variant variant = curve.Variant;
        string paper = variant.Graph.Kind switch
        {
            GraphKind.Scalar when variant.HasAngles => "exact means; deviations worse than clustered",
            GraphKind.Scalar => "about 1,000,000 rounds",
            GraphKind.Link => "exact means, quickly; the best deviations",
            GraphKind.Flow => "the worst deviations",
            _ => "-",
        };
        string means = double.IsNaN(curve.RoundsToConverge)
            ? $"means off by {curve.Last.Mean:0.0e0} at round {curve.Last.Rounds:N0}"
            : $"means converge at round {curve.RoundsToConverge:N0}";
        string deviations =
            variant.Graph == PaperGraph.Tree
                ? "its deviations are the yardstick"
                : $"deviations off by {curve.Last.Deviation:0.0e0}";
        return new Claim($"{variant.Metering}: {variant.Graph.Name}", paper, $"{means}; {deviations}");
    }

    private static Claim FlowOnlyClaim(Curve[] withoutAngles)
    {
        double flowOnlyError = On(PaperGraph.FlowOnly, withoutAngles).Last.Mean;
        Curve naive = On(PaperGraph.Naive, withoutAngles);
        FlowError lastBehind = naive.Errors.LastOrDefault(error => !(error.Mean <= flowOnlyError));
        return new Claim(
            "Without angle meters: flow-only beats naive",
            "in practice, always",
            $"until round {lastBehind.Rounds:N0} of {naive.Last.Rounds:N0}"
        );
    }

    private static JsonObject Figures(Curve[] curves)
    {
        JsonObject figures = [];
        foreach (Curve curve in curves)
        {
            figures[curve.Variant.Graph.Name.Replace('-', '_')] = JsonNumbers(
                ("iterations", curve.RoundsToConverge),
                ("mean_error", curve.Last.Mean),
                ("deviation_error", curve.Last.Deviation)
            );
        }

        return figures;
    }

    private static IEnumerable<object?[]> Rows(Curve curve)
    {
        foreach (FlowError error in curve.Errors)
        {
            yield return [curve.Variant.HasAngles, curve.Variant.Graph.Name, error.Rounds, error.Mean, error.Deviation];
        }
    }

    private static Html Section(Curve[] curves)
    {
        string title = curves[0].Variant.Metering;
        return Page.Section(
            title,
            "Mean square errors of the flows against the centralised result, averaged over the trials. "
                + "A sweep of the tree counts as one round.",
            Plot(title, "error of the means (p.u.²)", curves, error => error.Mean),
            Plot(title, "error of the deviations (p.u.²)", curves, error => error.Deviation)
        );
    }

    private static Html Plot(string title, string quantity, Curve[] curves, Func<FlowError, double> figure)
    {
        PlotModel model = Chart.Create(Chart.Logarithmic("rounds"), Chart.Logarithmic(quantity));
        foreach ((int colour, Curve curve) in curves.Index())
        {
            var points = curve.Errors.Select(error => ((double)error.Rounds, StudyCharts.Drawable(figure(error))));
            model.Series.Add(Chart.Line(curve.Variant.Graph.Name, colour, points, marked: curve.Errors.Length == 1));
        }

        return model.Draw($"{title}: {quantity}");
    }

    private sealed record Variant(bool HasAngles, PaperGraph Graph)
    {
        public string Metering => HasAngles ? "With angle meters" : "Without angle meters";
    }

    /// <summary>The errors of one variant, averaged over its trials.</summary>
    private sealed record Curve(Variant Variant, FlowError[] Errors, double Threshold)
    {
        public FlowError Last => Errors[^1];

        /// <summary>The round from which the means stay within the threshold, or NaN.</summary>
        public double RoundsToConverge
        {
            get
            {
                int lastOutside = Array.FindLastIndex(Errors, error => !(error.Mean <= Threshold));
                return lastOutside + 1 < Errors.Length ? Errors[lastOutside + 1].Rounds : double.NaN;
            }
        }
    }
}
