using System.Text.Json.Nodes;
using ActorSE.Formats.Results;
using ActorSE.Formats.Text;
using ActorSE.Inference;
using ActorSE.Inference.Analysis;
using ActorSE.Inference.Control;
using ActorSE.Power;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;
using MathNet.Numerics.Statistics;

namespace ActorSE.Reports.Output;

/// <summary>
/// What `analyze` finds of the scalar graph, linearised at the estimate: where its variances settle, and whether its
/// means converge.
/// </summary>
internal sealed class ConvergenceAnalysis
{
    public const string FileName = "deviations.csv";

    // The last digit of a radius that is shown.
    private const double Resolution = 1e-6;

    private readonly Formulation formulation;
    private readonly Solution exact;
    private readonly Stability stability;
    private readonly Radius undamped;
    private readonly Radius damped;
    private readonly Radius rate;
    private readonly double deviationShare;

    public ConvergenceAnalysis(Formulation formulation, CancellationToken cancellation)
    {
        this.formulation = formulation;
        Damping = formulation.Options.EffectiveDamping;
        Problem problem = formulation.Problem;
        exact = TreeSolver.Solve(problem, formulation.Options, withVariances: true, cancellation);
        double[] state = [.. exact.State.Zip(problem.Start, (found, start) => double.IsNaN(found) ? start : found)];
        stability = new Stability(problem, state, cancellation);

        int seed = formulation.Options.Seed;
        undamped = stability.RadiusWith(Damping.None, seed);
        damped = stability.RadiusWith(Damping, seed);
        rate = stability.RateWith(Damping, seed);
        IEnumerable<double> shares = exact.Variances.Zip(stability.Variances, (truth, belief) =>
            Math.Sqrt(belief / truth)
        );
        deviationShare = shares.Where(double.IsFinite).Median();
    }

    public Damping Damping { get; }

    public IEnumerable<(string Label, string Text)> Findings
    {
        get
        {
            if (formulation.Problem.Terms.Length == 0)
            {
                return [("Messages", "none, since the meters determine no bus")];
            }

            string withDamping =
                $"by {Damping}: spectral radius {Show(damped)} with one draw for all rounds; "
                + $"{Show(rate)} a round with fresh draws, as in a run: {Verdict(rate)}";
            return
            [
                ("Variances", DescribeVariances()),
                ("Undamped", $"spectral radius {Show(undamped)}: {Verdict(undamped)}"),
                ("Damped", withDamping),
            ];
        }
    }

    public void Extend(JsonObject summary)
    {
        summary["spectral_radius"] = Summary.Number(undamped.Value);
        summary["spectral_radius_uncertainty"] = Summary.Number(undamped.Uncertainty);
        summary["damped_spectral_radius"] = Summary.Number(damped.Value);
        summary["damped_spectral_radius_uncertainty"] = Summary.Number(damped.Uncertainty);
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
        foreach ((int index, Bus bus) in formulation.Grid.Buses.Index())
        {
            if (formulation.Observability.IsKnown[index])
            {
                csv.Integer(bus.Number);
                WriteVoltageDeviations(csv, index, stability.Variances);
                WriteVoltageDeviations(csv, index, exact.Variances);
                csv.EndRow();
            }
        }
    }

    private static string Show(Radius radius) =>
        $"{radius.Value:0.######}{(radius.Uncertainty > Resolution ? $" ± {radius.Uncertainty:0e0}" : "")}";

    private static string Verdict(Radius radius)
    {
        if (double.IsNaN(radius.Value))
        {
            return "not known";
        }

        if (Math.Abs(radius.Value - 1) <= Math.Max(radius.Uncertainty, Resolution))
        {
            return "too near 1 to converge in practice";
        }

        if (radius.Value > 1)
        {
            return "diverges";
        }

        long roundsPerDigit = (long)Math.Ceiling(Math.Max(1, -1 / Math.Log10(radius.Value)));
        return $"converges, a digit in {Plural.Count(roundsPerDigit, "round")}";
    }

    private string DescribeVariances()
    {
        string rounds = Plural.Count(stability.VarianceRounds, "round");
        string text = stability.VariancesSettle ? $"settle in {rounds}" : $"still move after {rounds}";
        if (exact.Failure is not null)
        {
            return $"{text}; linearised at the start, since there is no estimate";
        }

        return double.IsNaN(deviationShare)
            ? text
            : $"{text}; the median deviation is {100 * deviationShare:0.#}% of the true one";
    }

    private void WriteVoltageDeviations(CsvOutput csv, int bus, double[] variances)
    {
        StateLayout layout = formulation.Layout;
        int node = formulation.Grid.Topology.NodeOf(bus);
        double Deviation(int variable) => variable < variances.Length ? Math.Sqrt(variances[variable]) : double.NaN;

        csv.Number(layout.HasMagnitudes ? Deviation(layout.MagnitudeOf(node)) : 0, ResultCsv.DeviationDigits);
        csv.Number(double.RadiansToDegrees(Deviation(layout.AngleOf(node))), ResultCsv.DeviationDigits);
    }
}
