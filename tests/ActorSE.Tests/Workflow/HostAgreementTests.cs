using System.Text.Json.Nodes;
using ActorSE.Formats;
using ActorSE.Power;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Workflow;

/// <summary>One table of inputs gives the same numbers and findings under `estimate`, `simulate` and `node`.</summary>
[Collection(RealProcesses.Name)]
public sealed class HostAgreementTests : IDisposable
{
    private const int Done = 0;
    private const int Refused = 3;
    private const int Incomplete = 4;

    // The line from bus 4 to bus 9, whose ends are in two areas.
    private const int TieLine = 9;

    private static readonly string CasePath = Paths.Case("ieee14.m");
    private static readonly Grid Grid = Grids.Ieee14;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(PowerModel.Ac, false)]
    [InlineData(PowerModel.Ac, true)]
    [InlineData(PowerModel.Dc, false)]
    public async Task Every_host_gives_the_same_numbers_and_findings(PowerModel model, bool badData)
    {
        string areas = scratch.Write(
            "areas.csv",
            "bus,area\n" + string.Concat(Grid.Buses.Select(bus => $"{bus.Number},{(bus.Number + 4) / 5}\n"))
        );
        string[] settings = ["--areas", areas, "--model", Names.Of(model), $"--bad-data={badData}"];
        await using var nodes = new LoopbackNodes([CasePath, .. settings]);
        foreach (Input input in Inputs(model))
        {
            string meters = scratch[$"{input.Name}.csv"];
            using (StreamWriter writer = File.CreateText(meters))
            {
                MeasurementCsv.Write(writer, Grid, input.Meters);
            }

            string scenario = scratch.Write("s.yaml", $"case: {CasePath}\nmeasurements: {meters}");
            (int status, JsonNode expected) = await Run(["estimate", CasePath, "--measurements", meters, .. settings]);
            Assert.True(status == (input.Status ?? status), $"{input.Name} ends with status {status}.");
            Assert.True(input.HasFindings == expected["findings"].AsArray().Count > 0, $"{input.Name}: {expected}");

            (int simulatedStatus, JsonNode simulated) = await Run(["simulate", scenario, .. settings]);
            AssertSame(expected, simulated, $"{input.Name} under simulate");
            Assert.Equal(status, simulatedStatus);

            await Actorse.Run("split", CasePath, "--measurements", meters, "--areas", areas, "--out", scratch["split"]);
            await nodes.PostAsync(scratch["split"]);
            DropFlowDeviations(expected);
            foreach (int area in LoopbackNodes.Areas)
            {
                JsonNode published = await nodes.ResultAsync(area);
                DropFlowDeviations(published);
                AssertSame(expected, published, $"{input.Name} at member {area}");
            }
        }
    }

    // Statuses hold from one input to the next at a member, so those that report any come last.
    private static IEnumerable<Input> Inputs(PowerModel model)
    {
        Measurement[] clean = Grid.Meters(model: model);
        static bool IsInjection(Measurement meter) => meter is { Type: MeterType.ActivePower, Branch: null };
        Measurement[] Altered(Func<Measurement, bool> which, Func<double, double> change) =>
            [.. clean.Select(meter => which(meter) ? meter with { Value = change(meter.Value) } : meter)];

        yield return new("clean", clean, Done, HasFindings: false);
        yield return new("bad-data", Altered(meter => IsInjection(meter) && meter.Bus is 4 or 13, mw => mw + 25), Done);

        // Only two meters see the power of bus 8, so nothing tells which of them is wrong.
        Measurement[] blindAtBus8 =
        [
            .. clean.Where(meter => meter.Branch != 14 && !(meter.Bus is 7 or 8 && meter.Branch is null)),
        ];
        Measurement[] rivals =
        [
            new("r1", MeterType.ActivePower, 8, 0, 0.5),
            new("r2", MeterType.ActivePower, 8, 20, 0.5) { Branch = 14 },
            .. clean.Where(meter => meter is { Bus: 8, Type: MeterType.VoltageMagnitude }),
        ];
        yield return new("rivals", [.. blindAtBus8, .. rivals], Done);

        Measurement[] contradiction =
        [
            new("x1", MeterType.ActivePower, 8, 0, 0),
            new("x2", MeterType.ActivePower, 8, 5, 0) { Branch = 14 },
        ];
        yield return new("contradiction", [.. clean, .. contradiction], Refused);
        yield return new("flipped-signs", Altered(IsInjection, mw => -mw), Status: null);
        yield return new("unobservable", blindAtBus8, Incomplete);

        Grid opened = Grid.With(Grid.Branches.Select((line, index) => line with { InService = index + 1 != TieLine }));
        Measurement[] afterOpening = opened.Meters(model: model);
        var open = new Measurement("s4", MeterType.Status, 4, 0, 0) { Branch = TieLine };
        var closed = new Measurement("s9", MeterType.Status, 9, 1, 0) { Branch = TieLine };
        yield return new("unreported-opening", afterOpening, Done);
        yield return new("opening", [.. afterOpening, open], Done, HasFindings: false);
        yield return new("disputed", [.. afterOpening, open, closed], Done);
        yield return new("closing", [.. clean, closed], Done, HasFindings: false);
    }

    private static void AssertSame(JsonNode expected, JsonNode actual, string place)
    {
        string[] keys = (bool)expected["converged"]
            ? ["failure", "findings", "wrss", "degrees_of_freedom", "removed", "buses", "branches"]
            : ["failure", "findings"];
        foreach (string key in keys)
        {
            Same.Json(expected[key], actual[key], $"{place}: {key}");
        }
    }

    // Members work these out only where the workflow needs them, since they are most of a solution's bytes.
    private static void DropFlowDeviations(JsonNode result)
    {
        foreach (JsonObject branch in (result["branches"] as JsonArray ?? []).Cast<JsonObject>())
        {
            string[] columns = [.. branch.Select(cell => cell.Key)];
            Array.ForEach(Array.FindAll(columns, Same.IsDeviation), column => branch.Remove(column));
        }
    }

    // The summary, with the rows of the tables in place of their counts.
    private async Task<(int Status, JsonNode Result)> Run(string[] arguments)
    {
        CliResult run = await Actorse.Run([.. arguments, "--out", scratch["out"], "--format", "json"]);
        Assert.True(run.Out.Length > 0, run.Error);
        JsonNode result = run.Json;
        if ((bool)result["converged"])
        {
            result["buses"] = Same.Rows(scratch["out/buses.csv"]);
            result["branches"] = Same.Rows(scratch["out/branches.csv"]);
        }

        return (run.Status, result);
    }

    /// <summary>Readings, and the exit status that they must give, if that is known.</summary>
    private sealed record Input(string Name, Measurement[] Meters, int? Status, bool HasFindings = true);
}
