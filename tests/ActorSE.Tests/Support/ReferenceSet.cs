using System.Text.Json.Nodes;
using ActorSE.Formats;
using ActorSE.Power;

namespace ActorSE.Tests.Support;

/// <summary>One folder of right answers from an independent estimator.</summary>
public sealed class ReferenceSet(string name)
{
    public JsonNode Expected { get; } =
        JsonNode.Parse(File.ReadAllText(Paths.Reference("estimation", name, "expected.json")));

    public string CasePath => Paths.Data("matpower", (string)Expected["case"]);

    public string MeterPath => this["measurements.csv"];

    public Grid Grid => field ??= Matpower.Read(CasePath);

    public IReadOnlyList<Measurement> Meters => field ??= MeasurementCsv.Read(MeterPath, Grid);

    public EstimatorOptions Options =>
        new() { Model = (string)Expected["model"] == "dc" ? PowerModel.Dc : PowerModel.Ac };

    public string this[string file] => Paths.Reference("estimation", name, file);

    public void AssertMatches(Estimate estimate)
    {
        Assert.True(estimate.Converged, estimate.Failure);
        Assert.Equal(1, estimate.Wrss / (double)Expected["wrss"], 1e-3);
        foreach (var row in Table.Read(this["buses.csv"]))
        {
            BusEstimate bus = estimate.Bus((int)row.Number("bus"));
            Assert.Equal(row.Number("vm_pu"), bus.Magnitude, 1e-6);
            Assert.Equal(row.Number("va_deg"), bus.Angle, 1e-4);
            if (estimate.HasExactDeviations)
            {
                Assert.Equal(row.Number("vm_sd_pu"), bus.MagnitudeDeviation, 1e-3 * row.Number("vm_sd_pu"));
                Assert.Equal(row.Number("va_sd_deg"), bus.AngleDeviation, 1e-3 * row.Number("va_sd_deg"));
            }
        }
    }

    public void AssertMatchesFile(string busesCsv)
    {
        var actual = Table.Read(busesCsv).ToDictionary(row => row["bus"]);
        foreach (var row in Table.Read(this["buses.csv"]))
        {
            Assert.Equal(row.Number("vm_pu"), actual[row["bus"]].Number("vm_pu"), 1e-6);
            Assert.Equal(row.Number("va_deg"), actual[row["bus"]].Number("va_deg"), 1e-4);
        }
    }
}
