using System.Text.Json.Nodes;
using ActorSE.Formats.Results;
using ActorSE.Formats.Text;
using ActorSE.Inference;
using ActorSE.Inference.Analysis;
using ActorSE.Inference.Control;
using ActorSE.Power;
using ActorSE.Power.Estimation;
using MathNet.Numerics.Statistics;

namespace ActorSE.Cli.Output;

/// <summary>What `analyze` finds of the scalar graph, linearised at the estimate: where its variances settle, and whether its means converge.</summary>
internal sealed class ConvergenceAnalysis
{
    public const string FileName = "deviations.csv";

    private readonly Formulation formulation;
    private readonly Solution exact;
    private readonly Stability stability;
    private readonly Radius undamped;
    private readonly Radius damped;
    private readonly Radius rate;
    private readonly double deviationShare;

    public ConvergenceAnalysis(Formulation formulation, CancellationToken cancellation)
    {
        (this.formulation, Damping, int seed) = (
            formulation,
            formulation.Options.EffectiveDamping,
            formulation.Options.Seed
        );
        Problem problem = formulation.Problem;
        exact = TreeSolver.Solve(problem, formulation.Options, withVariances: true, cancellation);
        stability = new Stability(
            problem,
            [.. exact.State.Zip(problem.Start, (found, start) => double.IsNaN(found) ? start : found)],
            cancellation
        );
        (undamped, damped, rate) = (
            stability.RadiusWith(Damping.None, seed),
            stability.RadiusWith(Damping, seed),
            stability.RateWith(Damping, seed)
        );
        deviationShare = exact
            .Variances.Zip(stability.Variances, (truth, belief) => Math.Sqrt(belief / truth))
            .Where(double.IsFinite)
            .Median();
    }

    public Damping Damping { get; }

    public IEnumerable<(string Label, string Text)> Findings =>
        formulation.Problem.Terms.Length == 0
            ? [("Messages", "none, since the meters determine no bus")]
            :
            [
                (
                    "Variances",
                    $"{(stability.VariancesSettle ? "settle in" : "still move after")} {SummaryText.Count(stability.VarianceRounds, "round")}"
                        + (
                            exact.Failure is not null ? "; linearised at the start, since there is no estimate"
                            : double.IsNaN(deviationShare) ? ""
                            : $"; the median deviation is {100 * deviationShare:0.#}% of the true one"
                        )
                ),
                ("Undamped", $"spectral radius {Show(undamped)}: {Verdict(undamped)}"),
                (
                    "Damped",
                    $"by {Damping}: spectral radius {Show(damped)} with one draw for all rounds; {Show(rate)} a round with fresh draws, as in a run: {Verdict(rate)}"
                ),
            ];

    public void Extend(JsonObject summary)
    {
        (summary["spectral_radius"], summary["spectral_radius_uncertainty"]) = (
            Summary.Number(undamped.Value),
            Summary.Number(undamped.Uncertainty)
        );
        (summary["damped_spectral_radius"], summary["damped_spectral_radius_uncertainty"]) = (
            Summary.Number(damped.Value),
            Summary.Number(damped.Uncertainty)
        );
        summary["damped_rate"] = Summary.Number(rate.Value);
        summary["variances"] = new JsonObject
        {
            ["settled"] = stability.VariancesSettle,
            ["rounds"] = stability.VarianceRounds,
            ["median_deviation_share"] = Summary.Number(deviationShare),
        };
    }

    public void WriteDeviations(TextWriter writer)
    {
        var csv = new CsvOutput(writer);
        csv.Header("bus", "vm_sd_pu", "va_sd_deg", "exact_vm_sd_pu", "exact_va_sd_deg").EndRow();
        foreach (
            (int index, Bus bus) in formulation
                .Grid.Buses.Index()
                .Where(bus => formulation.Observability.IsKnown[bus.Index])
        )
        {
            int angle = formulation.Problem.Offsets[index];
            csv.Integer(bus.Number);
            foreach (double[] variances in (double[][])[stability.Variances, exact.Variances])
            {
                csv.Number(
                        formulation.Options.Model == PowerModel.Ac ? Math.Sqrt(variances[angle + 1]) : 0,
                        ResultTable.DeviationDigits
                    )
                    .Number(double.RadiansToDegrees(Math.Sqrt(variances[angle])), ResultTable.DeviationDigits);
            }

            csv.EndRow();
        }
    }

    private static string Show(Radius radius) =>
        $"{radius.Value:0.######}{(radius.Uncertainty > 1e-6 ? $" ± {radius.Uncertainty:0e0}" : "")}";

    private static string Verdict(Radius radius) =>
        double.IsNaN(radius.Value) ? "not known"
        : Math.Abs(radius.Value - 1) <= Math.Max(radius.Uncertainty, 1e-6) ? "too near 1 to converge in practice"
        : radius.Value > 1 ? "diverges"
        : $"converges, a digit in {SummaryText.Count((long)Math.Ceiling(Math.Max(1, -1 / Math.Log10(radius.Value))), "round")}";
}
