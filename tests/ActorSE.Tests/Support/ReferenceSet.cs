using System.Text.Json.Nodes;
using ActorSE.Formats;
using ActorSE.Power;

namespace ActorSE.Tests.Support;

/// <summary>One folder of right answers from an independent estimator.</summary>
public sealed class ReferenceSet(string name)
{
    /// <summary>
    /// What the README says of the default settings: in p.u. and radians, and as a share of a deviation.
    /// </summary>
    public const double ClaimedDistance = 1e-9;
    public const double ClaimedDeviationShare = 3e-4;

    // The references give their sum of squares to six decimals.
    private const double WrssShare = 1e-7;

    // What every other graph, method and host promises.
    private static readonly double SolverTolerance = new EstimatorOptions().Tolerance;

    public JsonNode Expected { get; } =
        JsonNode.Parse(File.ReadAllText(Paths.Reference("estimation", name, "expected.json")));

    public string CasePath => Paths.Data("matpower", (string)Expected["case"]);

    public string MeterPath => this["measurements.csv"];

    public Grid Grid => field ??= Matpower.Read(CasePath);

    public IReadOnlyList<Measurement> Meters => field ??= MeasurementCsv.Read(MeterPath, Grid);

    public EstimatorOptions Options =>
        new() { Model = (string)Expected["model"] == "dc" ? PowerModel.Dc : PowerModel.Ac };

    public string this[string file] => Paths.Reference("estimation", name, file);

    public void AssertMatches(Estimate estimate) => AssertMatches(estimate, SolverTolerance);

    /// <summary>Holds every magnitude in p.u., and every angle in radians, to a distance.</summary>
    public void AssertMatches(Estimate estimate, double distance)
    {
        Assert.True(estimate.Converged, estimate.Failure);
        Assert.Equal(1, estimate.Wrss / (double)Expected["wrss"], WrssShare);
        foreach (var row in ExpectedBuses())
        {
            BusEstimate bus = estimate.Bus((int)row.Number("bus"));
            AssertVoltage(row, bus.Magnitude, bus.Angle, distance);
            if (estimate.HasExactDeviations)
            {
                AssertDeviation(row.Number("vm_sd_pu"), bus.MagnitudeDeviation);
                AssertDeviation(row.Number("va_sd_deg"), bus.AngleDeviation);
            }
        }
    }

    public void AssertMatchesFile(string busesCsv)
    {
        var actual = Table.Read(busesCsv).ToDictionary(row => row["bus"]);
        foreach (var row in ExpectedBuses())
        {
            var bus = actual[row["bus"]];
            AssertVoltage(row, bus.Number("vm_pu"), bus.Number("va_deg"), SolverTolerance);
        }
    }

    private static void AssertVoltage(
        Dictionary<string, string> expected,
        double magnitude,
        double angle,
        double distance
    )
    {
        Assert.Equal(expected.Number("vm_pu"), magnitude, distance);
        Assert.Equal(expected.Number("va_deg"), angle, double.RadiansToDegrees(distance));
    }

    private static void AssertDeviation(double expected, double actual) =>
        Assert.Equal(expected, actual, ClaimedDeviationShare * expected);

    private List<Dictionary<string, string>> ExpectedBuses()
    {
        var rows = Table.Read(this["buses.csv"]);
        Assert.NotEmpty(rows);
        return rows;
    }
}
