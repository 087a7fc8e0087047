using System.Text.Json.Nodes;
using ActorSE.Samples;
using ActorSE.Tests.Support;
using MathNet.Numerics.Statistics;

namespace ActorSE.Tests.Fusion;

public sealed class FuseCommandTests : IDisposable
{
    private const string Header = "time,bus,demand_mw,solar_mw\n";
    private const string Noon = "2026-06-01T12:00Z";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task The_example_beats_its_smart_meters_and_names_its_faults()
    {
        CliResult run = await Actorse.Run(
            "fuse",
            Example("simulated.yaml"),
            "--out",
            scratch.Folder,
            "--format",
            "csv"
        );
        Assert.Equal((0, "", File.ReadAllText(scratch["buses.csv"])), (run.Status, run.Error, run.Out));
        (Dictionary<string, string> Fused, Dictionary<string, string> Truth)[] rows =
        [
            .. Table.Parse(run.Out).Zip(ExampleTable("truth.csv")),
        ];
        Assert.Equal(960, rows.Length);
        Assert.InRange(
            rows.Select(row => row.Fused.Number("solar_mw") - row.Truth.Number("solar_mw")).RootMeanSquare(),
            0,
            0.6 * 0.85
        );
        var dark = rows.Where(row =>
            row.Fused["bus"] is "9" or "10" && row.Fused["time"].StartsWith("2026-04-14T1", StringComparison.Ordinal)
        );
        Assert.All(dark, row =>
            Assert.Equal(
                row.Truth.Number("demand_mw"),
                row.Fused.Number("demand_mw"),
                3.5 * row.Fused.Number("demand_sd_mw")
            )
        );

        List<Dictionary<string, string>> alarms = Table.Read(scratch["alarms.csv"]);
        Assert.Equal(
            ("2026-04-13T09:00:00+02:00", "grid", "13", "p13"),
            (alarms[0]["first"], alarms[0]["source"], alarms[0]["bus"], alarms[0]["id"])
        );
        Assert.All(alarms.Skip(1), alarm => Assert.Equal(("smart-meter", "4"), (alarm["source"], alarm["bus"])));
        Assert.Equal("solar", Assert.Single(alarms, alarm => alarm["test"] == "drift")["quantity"]);

        JsonArray findings = JsonNode.Parse(File.ReadAllText(scratch["summary.json"]))["findings"].AsArray();
        Assert.Equal(
            (alarms[0]["first"], "bad_meter", "p13"),
            ((string)findings[0]["time"], (string)findings[0]["kind"], (string)findings[0]["meters"][0])
        );
        JsonNode drift = findings.First(finding => (string)finding["kind"] == "drift");
        Assert.Equal((4, -1), ((int)drift["bus"], Math.Sign((double)drift["value"])));
        Assert.Equal(
            findings.Select(finding => $"{finding["time"]} {finding["kind"]}"),
            Table.Read(scratch["findings.csv"]).Select(row => $"{row["time"]} {row["kind"]}")
        );

        string page = File.ReadAllText(scratch["report.html"]);
        Assert.All(["simulated", "aria-label=\"Bus 4 solar\"", "95% band", "keeps reading too low"], text =>
            Assert.Contains(text, page)
        );
        Assert.DoesNotContain("NaN", page);
    }

    [Fact]
    public void The_example_is_what_the_sample_writes()
    {
        SimulatedTown.Write(Paths.Case("ieee14.m"), scratch.Folder);
        Assert.Equal(5, Directory.GetFiles(scratch.Folder).Length);
        Assert.All(Directory.GetFiles(scratch.Folder), file =>
            Assert.Equal(File.ReadAllLines(Example(Path.GetFileName(file))), File.ReadAllLines(file))
        );
    }

    [Fact]
    public async Task Hours_and_buses_that_nothing_determines_are_reported()
    {
        CliResult run = await Fuse(
            Header + "2026-06-01 10:00,4,40,5\n2026-06-01 11:00,4,41,\n2026-06-01 13:00,4,42,6\n",
            "buses: 9"
        );
        Assert.Equal(4, run.Status);
        List<Dictionary<string, string>> rows = Table.Parse(run.Out);
        Assert.Equal(
            ["ok", "partial", "unobservable", "ok"],
            rows.Where(row => row["bus"] == "4").Select(row => row["status"])
        );
        Assert.Equal(["5", "", "", "6"], rows.Where(row => row["bus"] == "4").Select(row => row["solar_mw"]));
        Assert.Equal(4, rows.Count(row => (row["bus"], row["status"], row["demand_mw"]) == ("9", "unobservable", "")));
        Assert.DoesNotContain("NaN", File.ReadAllText(scratch["out/report.html"]));
    }

    [Fact]
    public async Task A_marker_for_a_missing_reading_is_not_a_reading()
    {
        CliResult run = await Fuse(Header + Noon + ",4,40,-9999\n", "");
        Assert.Equal(("40", ""), (Table.Parse(run.Out)[0]["demand_mw"], Table.Parse(run.Out)[0]["solar_mw"]));
        Assert.Contains("count as missing. The first is on line 2.", run.Error);
    }

    [Fact]
    public async Task Sources_whose_clocks_are_seconds_apart_are_refused()
    {
        scratch.Write("f.csv", "time,bus,solar_mw,solar_sd_mw\n2026-06-01T12:00:02Z,4,5,1\n");
        CliResult run = await Fuse(Header + Noon + ",4,40,5\n", "forecasts: f.csv");
        Assert.Equal(2, run.Status);
        Assert.Contains("f.csv has the time 2026-06-01T12:00:02", run.Error);
    }

    [Fact]
    public async Task Sources_are_joined_on_the_moment_however_it_is_written()
    {
        scratch.Write("f.csv", "Bus;Time;Solar kW;Solar SD kW\n4;13.06.2026 14:00;7000,5;1000\n");
        CliResult run = await Fuse(
            Header + "2026-06-13T12:00:00Z,4,40,5\n",
            "forecasts: f.csv\ntime_zone: Europe/Berlin"
        );
        Dictionary<string, string> row = Assert.Single(Table.Parse(run.Out));
        Assert.Equal(
            ("2026-06-13T14:00:00+02:00", "6.00025", "0.7071068", ""),
            (row["time"], row["solar_mw"], row["solar_sd_mw"], run.Error)
        );
    }

    [Fact]
    public async Task The_hour_that_comes_twice_is_two_hours()
    {
        scratch.Write(
            "m.csv",
            "time,type,bus,value,sigma\n2026-10-25 02:00,p,4,-30,1\n2026-10-25 02:00,p,4,-20,1\n2026-10-25 01:00,p,4,-40,1\n"
        );
        CliResult run = await Fuse(
            Header + "2026-10-25 01:00,4,41,\n2026-10-25 02:00,4,32,\n2026-10-25 02:00,4,23,\n",
            "measurements: m.csv\ntime_zone: Europe/Berlin"
        );
        Assert.Equal(
            [
                ("2026-10-25T01:00:00+02:00", "1"),
                ("2026-10-25T02:00:00+02:00", "2"),
                ("2026-10-25T02:00:00+01:00", "3"),
            ],
            Table.Parse(run.Out).Select(row => (row["time"], row["solar_mw"]))
        );
        Assert.Contains("comes twice", run.Error);
    }

    [Fact]
    public async Task History_alone_forecasts_a_period_and_given_forecasts_win()
    {
        scratch.Write("f.csv", "time,bus,demand_mw,demand_sd_mw\n2026-04-12T12:00+02:00,4,99,1\n");
        string config = scratch.Write(
            "c.yaml",
            $"case: {Paths.Case("ieee14.m")}\nhistory: {Example("history.csv")}\nweather: {Example("weather.csv")}\nforecasts: f.csv\n"
                + "time_zone: Europe/Berlin\nfrom: 2026-04-12\nto: 2026-04-12\nengine: inline"
        );
        CliResult run = await Actorse.Run("fuse", config, "--format", "csv");
        Dictionary<string, string>[] rows = [.. Table.Parse(run.Out).Where(row => row["bus"] == "4")];
        Assert.Equal((0, 24, "99"), (run.Status, rows.Length, rows[12]["demand_mw"]));
        Assert.InRange(rows[13].Number("demand_mw"), 25, 40);
        Assert.Contains("lies in the fused period is not fitted", run.Error);
    }

    [Fact]
    public async Task A_bad_row_of_the_grid_costs_only_its_own_snapshot()
    {
        scratch.Write("m.csv", $"time,type,bus,value,sigma\n{Noon},p,4,-35,1\n2026-06-01T13:00Z,p,4,oops,1\n");
        CliResult run = await Fuse(Header + $"{Noon},4,40,5\n2026-06-01T13:00Z,4,40,5\n", "measurements: m.csv");
        Assert.Equal(4, run.Status);
        Assert.Contains("m.csv, line 3", run.Error);
        Assert.Equal(["ok", "bad-input"], Table.Read(scratch["out/snapshots.csv"]).Select(row => row["status"]));
        Assert.Equal("5", Table.Parse(run.Out)[1]["solar_mw"]);
    }

    [Fact]
    public async Task An_hour_that_does_not_converge_has_no_numbers()
    {
        CliResult run = await Fuse(Header + $"{Noon},4,40,5\n", "max_outer: 1");
        Dictionary<string, string> row = Assert.Single(Table.Parse(run.Out));
        Assert.Equal((3, "not-converged", ""), (run.Status, row["status"], row["demand_mw"]));
        Assert.False((bool)JsonNode.Parse(File.ReadAllText(scratch["out/summary.json"]))["converged"]);
    }

    [Fact]
    public async Task Users_text_stays_text()
    {
        const string Hostile = "=cmd|<script>alert(1)</script>";
        scratch.Write("m.csv", $"time,id,type,bus,value,sigma\n{Noon},{Hostile},p,4,50,1\n{Noon},b,p,4,-35,1\n");
        await Fuse(Header + $"{Noon},4,40,5\n", "measurements: m.csv\nnote: <img src=x>");
        string page = File.ReadAllText(scratch["out/report.html"]);
        Assert.Contains("&lt;script&gt;", page);
        Assert.All(["<script", "<img"], markup => Assert.DoesNotContain(markup, page));
        Assert.All(["alarms.csv", "readings.csv"], name =>
            Assert.Equal("'" + Hostile, Table.Read(scratch["out/" + name])[0]["id"])
        );
    }

    [Theory]
    [InlineData("time,bus,demand_mw,pv\n2026-06-01T12:00Z,4,40,5", "", "Column \"pv\" of")]
    [InlineData(Header + Noon + ",4,-40,5", "", "demand is negative on the whole")]
    [InlineData(Header + Noon + ",2,20,5", "measurements: m.csv", "Bus 2 has a generator")]
    [InlineData(Header + "2026-06-01T14:00Z,4,40,5", "measurements: m.csv", "Sources are joined on equal times")]
    public async Task A_likely_mistake_is_warned_of(string table, string keys, string expected)
    {
        scratch.Write("m.csv", $"time,type,bus,value,sigma\n{Noon},p,4,-35,1\n");
        Assert.Contains(expected, (await Fuse(table, keys)).Error);
    }

    [Theory]
    [InlineData(Header + Noon + ",99,40,5", "", "s.csv, line 2: bus 99 is not in the case")]
    [InlineData(Header + Noon + ",4,inf,5", "", "s.csv, line 2: demand_mw is infinite")]
    [InlineData(Header + Noon + ",4,40,5\n" + Noon + ",4,41,5", "", "s.csv, line 3: bus 4 already has 40 MW of demand")]
    [InlineData(Header + "7,4,40,5", "", "s.csv, line 2: \"7\" is not a date and time")]
    [InlineData(Header + ",4,40,5", "", "s.csv, line 2: time is empty")]
    [InlineData(Header + "01/02/2026 10:00,4,40,5", "", "whether day or month comes first")]
    [InlineData(
        Header + "2026-03-29 02:00,4,40,5",
        "time_zone: Europe/Berlin",
        "s.csv, line 2: there is no \"2026-03-29 02:00\" in Europe/Berlin"
    )]
    [InlineData(
        Header + Noon + ",4,40,5\n2026-06-01T13:00Z,4,40,5\n2062-06-01T14:00Z,4,40,5",
        "",
        "Look for a mistyped date"
    )]
    [InlineData(Header, "", "no rows below the header")]
    [InlineData("time,bus,load\n" + Noon + ",4,40", "", "s.csv, line 1: the header has no column demand_mw")]
    [InlineData("time,bus,solar_mw,solar_sd_mw\n" + Noon + ",4,5,-1", "", "s.csv, line 2: solar_sd_mw is negative")]
    [InlineData(Header + Noon + ",4,40,5", "forecasts: s.csv", "s.csv, line 2: demand_mw has no standard deviation")]
    [InlineData(
        Header + Noon + ",4,40,5",
        "forcasts: s.csv",
        "line 5: \"forcasts\" is not a key of the file. Did you mean forecasts?"
    )]
    [InlineData(Header + Noon + ",4,40,5", "forecasts: gone.csv", "line 5: there is no file")]
    [InlineData(
        Header + Noon + ",4,40,5",
        "history: s.csv",
        "line 5: forecasts are fitted to history and weather together"
    )]
    [InlineData(
        Header + Noon + ",4,40,5",
        "history: s.csv\nweather: kelvin.csv",
        "kelvin.csv, line 2: temperature_c is 290"
    )]
    [InlineData(
        Header + Noon + ",4,40,5",
        "measurements: counted.csv",
        "counted.csv, line 3: \"1\" is not a date and time"
    )]
    [InlineData(
        Header + Noon + ",4,40,5",
        "measurements: timeless.csv",
        "timeless.csv, line 1: the header has no column time"
    )]
    [InlineData(Header + Noon + ",4,40,5", "time_zone: Europe/Berln", "Did you mean Europe/Berlin?")]
    [InlineData(Header + Noon + ",4,40,5", "buses: [4, 77]", "line 5: buses: \"77\" is not a bus")]
    [InlineData(Header + Noon + ",4,40,5", "from: 2027-01-01", "there is nothing to fuse")]
    public async Task Bad_input_is_refused_with_its_place_and_nothing_is_written(
        string table,
        string keys,
        string expected
    )
    {
        scratch.Write("counted.csv", $"time,type,bus,value,sigma\n{Noon},p,4,-35,1\n1,p,4,-35,1\n");
        scratch.Write("timeless.csv", "type,bus,value,sigma\np,4,-35,1\n");
        scratch.Write(
            "kelvin.csv",
            $"time,temperature_c,direct_radiation_w_m2,diffuse_radiation_w_m2\n{Noon},290,1,1\n"
        );
        CliResult run = await Fuse(table, keys);
        Assert.Contains(expected, run.Error);
        Assert.Equal((2, "", false), (run.Status, run.Out, Directory.Exists(scratch["out"])));
    }

    [Fact]
    public async Task Kilowatts_given_as_megawatts_get_a_warning()
    {
        scratch.Write(
            "g.csv",
            string.Join(
                '\n',
                File.ReadLines(Paths.Case("ieee14.csv")).Select((line, row) => $"{(row == 0 ? "time" : Noon)},{line}")
            )
        );
        Assert.Contains(
            "a column in kW ends in _kw",
            (await Fuse($"{Header}{Noon},4,52800,5000", "measurements: g.csv")).Error
        );
    }

    private static string Example(string name) => Paths.Case(Path.Combine("fusion", name));

    private static List<Dictionary<string, string>> ExampleTable(string name) =>
        Table.Parse(string.Join('\n', File.ReadLines(Example(name)).Skip(1)));

    private Task<CliResult> Fuse(string smartMeters, string keys)
    {
        scratch.Write("s.csv", smartMeters);
        string config = scratch.Write(
            "c.yaml",
            $"case: {Paths.Case("ieee14.m")}\nsmart_meters: s.csv\nsmart_meter_sd_mw: 1\nengine: inline\n{keys}\n"
        );
        return Actorse.Run("fuse", config, "--out", scratch["out"], "--format", "csv");
    }
}
