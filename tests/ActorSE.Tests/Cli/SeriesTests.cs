using System.Text.Json.Nodes;
using ActorSE.Estimation;
using ActorSE.Formats;
using ActorSE.Power;
using ActorSE.Power.Model;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Cli;

public sealed class SeriesTests : IDisposable
{
    private static readonly string Case = Paths.Case("ieee14.m");

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task A_note_below_the_rows_is_not_taken_for_a_snapshot_in_silence()
    {
        string[] lines = [.. await Series(2), "End of export"];
        CliResult result = await Actorse.Run(
            "estimate",
            Case,
            "--measurements",
            scratch.Write("s.csv", string.Join('\n', lines))
        );
        Assert.Contains($"line {lines.Length}: \"End of export\" is taken", result.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("tree", false)]
    [InlineData("tree", true)]
    [InlineData("link", false)]
    public async Task Each_snapshot_gets_the_estimate_that_it_would_get_alone(string graph, bool sortedByMeter)
    {
        string[] lines = await Series(4);
        string path = scratch.Write(
            "s.csv",
            string.Join('\n', [lines[0], .. lines.Skip(1).OrderBy(line => sortedByMeter ? line.Split(',')[1] : "")])
        );
        CliResult result = await Actorse.Run(
            "estimate",
            Case,
            "--measurements",
            path,
            "--graph",
            graph,
            "--format",
            "csv",
            "--out",
            scratch["out"]
        );
        Assert.Equal((0, File.ReadAllText(scratch["out/buses.csv"])), (result.Status, result.Out));
        Assert.StartsWith("time,bus,", result.Out);
        foreach (Snapshot snapshot in MeasurementSeries.Open(path, new GridModel(Grids.Ieee14)).Read())
        {
            IEnumerable<double> angles = Table
                .Parse(result.Out)
                .Where(row => row["time"] == snapshot.Time)
                .Select(row => row.Number("va_deg"));
            Assert.Equal(
                Estimator
                    .Estimate(Grids.Ieee14, [.. snapshot.Meters.Cast<Measurement>()])
                    .Buses.Select(bus => bus.Angle),
                angles,
                (a, b) => Math.Abs(a - b) < 1e-6
            );
        }

        double[] steps = [.. Table.Read(scratch["out/snapshots.csv"]).Select(row => row.Number("outer_iterations"))];
        Assert.True(steps.Skip(1).Average() < steps[0]);
    }

    [Fact]
    public async Task An_empty_first_snapshot_a_bad_row_and_a_wild_snapshot_do_not_stop_the_rest()
    {
        IEnumerable<string> spoilt = (await Series(5)).Select(line =>
            line.Split(',') switch
            {
                ["0", ..] cells => string.Join(',', [.. cells[..6], "", cells[7]]),
                ["2", "m7", ..] => "2,m7,p,99,,,1,1",
                ["3", _, "p" or "q", ..] cells => string.Join(',', [.. cells[..6], cells[6] + "e9", cells[7]]),
                _ => line,
            }
        );
        CliResult result = await Actorse.Run(
            "estimate",
            Case,
            "--measurements",
            scratch.Write("s.csv", string.Join('\n', spoilt)),
            "--out",
            scratch["out"]
        );
        Assert.Equal(3, result.Status);
        Assert.Equal(
            ["incomplete", "ok", "bad-input", "not-converged", "ok"],
            Table.Read(scratch["out/snapshots.csv"]).Select(row => row["status"])
        );
        Assert.Matches(@"Snapshot 2 is left out\. .*s\.csv, line 172: bus 99", result.Error);
        Assert.Equal(
            ["1", "4"],
            Table
                .Read(scratch["out/buses.csv"])
                .Where(row => row["status"] == "ok")
                .Select(row => row["time"])
                .Distinct()
        );
    }

    [Fact]
    public async Task A_session_follows_meters_that_come_go_and_change_their_sigma_or_jump()
    {
        await using var session = new GridModel(Grids.Ieee14).StartSession();
        var random = new Random(1);
        for (int snapshot = 0; snapshot < 60; snapshot++)
        {
            double load = 0.2 + (1.5 * random.NextDouble());
            Grid loaded = new(
                100,
                Grids.Ieee14.Buses.Select(bus => bus with { ActiveLoad = load * bus.ActiveLoad }),
                Grids.Ieee14.Branches,
                Grids.Ieee14.Generators
            );
            Measurement[] meters =
            [
                .. loaded
                    .Meters(seed: snapshot)
                    .Select(meter =>
                        (snapshot % 6) switch
                        {
                            3 => meter with { Value = random.Next(2) == 0 ? double.NaN : meter.Value },
                            4 => meter with { Sigma = meter.Sigma * random.Next(1, 30) },
                            _ => meter with { Sigma = meter.Type == MeterType.VoltageMagnitude ? 0.004 : 0.5 },
                        }
                    ),
            ];
            Grids.AssertSameVoltages(
                Estimator.Estimate(Grids.Ieee14, meters),
                await session.EstimateAsync(meters, default)
            );
        }
    }

    [Fact]
    public async Task A_session_takes_new_readings_of_both_halves_of_a_current_phasor()
    {
        await using var session = new GridModel(Grids.Ieee14).StartSession();
        foreach (double load in new[] { 1, 0.6, 1.3 })
        {
            Grid loaded = new(
                100,
                Grids.Ieee14.Buses.Select(bus => bus with { ActiveLoad = load * bus.ActiveLoad }),
                Grids.Ieee14.Branches,
                Grids.Ieee14.Generators
            );
            Measurement[] meters =
            [
                .. loaded
                    .Meters(MeterPlan.Pmu)
                    .Select(meter => meter with { Sigma = meter.Type.IsAngle() || meter.Type.IsPower() ? 0.5 : 0.004 }),
            ];
            Assert.Contains(meters, meter => meter.Type == MeterType.CurrentAngle);
            Grids.AssertSameVoltages(
                Estimator.Estimate(Grids.Ieee14, meters),
                await session.EstimateAsync(meters, default)
            );
        }
    }

    [Theory]
    [InlineData(false, 1, "The worst is 1, with")]
    [InlineData(true, 0, "removed in 1 snapshot: meter m1.")]
    public async Task Trouble_in_an_early_snapshot_shows_in_the_summary_and_the_report(
        bool removes,
        int poor,
        string remark
    )
    {
        string path = scratch.Write(
            "s.csv",
            string.Join(
                '\n',
                (await Series(3)).Select(line =>
                    line.Split(',') is ["1", "m1", ..] cells ? string.Join(',', [.. cells[..6], "260", cells[7]]) : line
                )
            )
        );
        CliResult result = await Actorse.Run([
            "estimate",
            Case,
            "--measurements",
            path,
            "--out",
            scratch["out"],
            .. removes ? ["--bad-data"] : Array.Empty<string>(),
        ]);
        Assert.All([result.Out, File.ReadAllText(scratch["out/report.html"])], text => Assert.Contains(remark, text));
        Assert.Contains($"\"poor_fit_snapshots\": {poor},", File.ReadAllText(scratch["out/summary.json"]));
        Assert.Equal(poor, Table.Read(scratch["out/snapshots.csv"]).Count(row => row.Number("chi_squared_p") < 0.01));

        var row = Assert.Single(Table.Read(scratch["out/findings.csv"]), row => row["kind"] == "bad_meter");
        Assert.Equal(("1", "m1", removes), (row["time"], row["meters"], bool.Parse(row["applied"])));
        JsonNode summary = JsonNode.Parse(File.ReadAllText(scratch["out/summary.json"]));
        JsonNode finding = Assert.Single(summary["findings"].AsArray(), item => (string)item["kind"] == "bad_meter");
        Assert.Equal(("1", "m1"), ((string)finding["time"], (string)finding["meters"][0]));
    }

    [Fact]
    public async Task Split_files_hold_each_areas_own_meters_at_every_time()
    {
        await Series(2);
        Assert.Equal(
            0,
            (
                await Actorse.Run(
                    "split",
                    Case,
                    "--measurements",
                    scratch["series.csv"],
                    "--areas",
                    "3",
                    "--out",
                    scratch["out"]
                )
            ).Status
        );
        Areas areas = BusTables.ReadAreas(scratch["out/areas.csv"], Grids.Ieee14);
        Snapshot[] whole = [.. MeasurementSeries.Open(scratch["series.csv"], new GridModel(Grids.Ieee14)).Read()];
        var model = new GridModel(Grids.Ieee14, new() { Areas = areas });
        using var feed = new ReplayFeed(model, 2, MeasurementSeries.Open(scratch["out/area-2.csv"], model))
        {
            OnWarning = Assert.Fail,
        };
        Assert.All([1, 0, 1, 2, 3], snapshot =>
            Assert.Equal(
                whole[snapshot % 2].Meters.Where(meter => model.AreaOf(meter) == 2),
                feed.Take(snapshot, null).Meters
            )
        );
    }

    private async Task<string[]> Series(int snapshots)
    {
        await Actorse.Run("measure", Case, "--snapshots", $"{snapshots}", "--output", scratch["series.csv"]);
        return File.ReadAllLines(scratch["series.csv"]);
    }
}
