using System.Text;
using ActorSE.Formats;
using ActorSE.Formats.Pipes;
using ActorSE.Formats.Scenarios;
using ActorSE.Formats.Text;
using ActorSE.Pipes;
using ActorSE.Power;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Formats;

/// <summary>Damaged files give a result or a clear error, never a crash or a hang.</summary>
public sealed class MutationTests : IDisposable
{
    private static readonly string[] Splinters =
    [
        "",
        "0",
        "-1",
        "1e308",
        "1e-320",
        "99999999999",
        "NaN",
        "Inf",
        "-",
        "\"",
        "'",
        ",",
        ";",
        ":",
        "\n",
        "\t",
        "[",
        "]",
        "(",
        ")",
        "{",
        "}",
        "%",
        "#",
        "...",
        "=",
        "*",
        "&a ",
        "*a",
        "\0",
        "é",
        "end",
        "if ",
        "for ",
        "function ",
        "Q",
        ".",
        "@!",
        "? ",
        "!!",
        "|",
    ];

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    /// <summary>Damages a text again and again, and hands it to a reader.</summary>
    internal static Task Survives(string text, Action<byte[]> read) =>
        Task.Run(() =>
            {
                int refused = 0,
                    runs = int.Parse(Environment.GetEnvironmentVariable("ACTORSE_MUTATIONS") ?? "1500", null);
                Seeded.ForSeeds(runs, seed =>
                {
                    var random = new Random(seed);
                    List<byte> bytes = [.. Encoding.UTF8.GetBytes(text)];
                    for (int edits = random.Next(1, 4); edits > 0; edits--)
                    {
                        int at = random.Next(bytes.Count + 1),
                            length = Math.Min(
                                bytes.Count - at,
                                random.GetItems([0, 1, 1, 3, 10, 80, random.Next(9) == 0 ? 9999 : 0], 1)[0]
                            );
                        byte[] piece = random.Next(8) switch
                        {
                            0 => [(byte)random.Next(256)],
                            1 => [.. bytes.Skip(random.Next(bytes.Count + 1)).Take(random.Next(60))],
                            _ => Encoding.UTF8.GetBytes(random.GetItems(Splinters, 1)[0]),
                        };
                        bytes.RemoveRange(at, length);
                        bytes.InsertRange(at, piece);
                    }

                    try
                    {
                        read([.. bytes]);
                    }
                    catch (InputException error)
                    {
                        refused++;
                        Assert.Matches(@"(?s)\w.*[.?] [A-Z]", error.Message);
                    }
                });
                Assert.InRange(refused, 1, runs - 1);
            })
            .WaitAsync(TimeSpan.FromMinutes(5));

    [Fact]
    public Task A_MATPOWER_case() =>
        Survives(
            File.ReadAllText(Paths.Case("awkward.m"))
                + "k = find(mpc.bus(:, 2) == 1);\nif numel(k) > 1\n  for j = 1:2\n    mpc.bus(k(j), end) = sqrt(2)^-1;\n  end\nelse\n  mpc.gen(3, :) = [];\nend\n",
            bytes => PowerFlow.Solve(CaseFile.Read(TextFile.FromBytes("c.m", bytes)), new() { MaxOuter = 8 })
        );

    [Fact]
    public Task A_RAW_file() =>
        Survives(RawTests.Small, bytes =>
            PowerFlow.Solve(CaseFile.Read(TextFile.FromBytes("c.raw", bytes)), new() { MaxOuter = 8 })
        );

    [Fact]
    public Task A_gas_network() =>
        Survives(File.ReadAllText(Paths.Case("gas.net")), bytes =>
            SteadyState.Solve(
                GasLibReader.Read(TextFile.FromBytes("g.net", bytes), new(), TextFile.Open(Paths.Case("gas.scn")))
            )
        );

    [Fact]
    public Task A_nomination() =>
        Survives(File.ReadAllText(Paths.Case("gas.scn")), bytes =>
            SteadyState.Solve(
                GasLibReader.Read(TextFile.Open(Paths.Case("gas.net")), new(), TextFile.FromBytes("g.scn", bytes))
            )
        );

    [Fact]
    public Task A_water_network() =>
        Survives(File.ReadAllText(Paths.Case("water.inp")), bytes =>
            SteadyState.Solve(EpanetReader.Read(TextFile.FromBytes("w.inp", bytes)))
        );

    [Fact]
    public Task The_meters_of_a_pipe_network() =>
        Survives(File.ReadAllText(Paths.Case("water-leak.csv")), bytes =>
            Networks.Water.Estimate(
                PipeMeterCsv.Read(Save("m.csv", bytes), Networks.Water),
                new() { MaxOuter = 8, BadDataLimit = 4 }
            )
        );

    [Fact]
    public Task A_measurement_file() =>
        Survives(File.ReadAllText(Paths.Case("awkward.csv")), bytes =>
            Estimator.Estimate(
                Grids.Awkward,
                Grids.Awkward.ReadMeters(TextFile.FromBytes("m.csv", bytes)),
                new() { MaxOuter = 8, BadData = true }
            )
        );

    [Fact]
    public Task A_series() =>
        Survives(
            "time;type;bus;value;sigma;unit\n13.02.2026 10:00;vm;5;110,2;0,4;kV\n13.02.2026 10:15;vm;5;1,001;0,4;\n2/13/2026 10:00 AM;p;7;1.000,5;1;kW\n",
            bytes =>
                Assert.NotEmpty(
                    new MeasurementSeries(TextFile.FromBytes("m.csv", bytes), new GridMeterFormat(Grids.Awkward))
                        .Read()
                        .ToList()
                )
        );

    [Fact]
    public Task An_area_file() =>
        Survives("bus,area\n" + string.Concat(Grids.Awkward.Buses.Select(bus => $"{bus.Number},{bus.Area}\n")), bytes =>
            BusTables.ReadAreas(Save("a.csv", bytes), Grids.Awkward)
        );

    [Fact]
    public Task A_scenario()
    {
        Array.ForEach(["awkward.m", "awkward.csv"], name => File.Copy(Paths.Case(name), scratch[name]));
        const string Text = """
            case: awkward.m
            measurements: awkward.csv
            areas: 3
            damping: [0.5, 0.4]
            between_areas: &a { delay_ms: 40, loss: 0.2 }
            area_pairs: [{ areas: [1, 2], delay_ms: 5 }]
            slow_nodes: [{ bus: 7, delay_ms: 1 }]
            timeout_ms: 900
            compare: { seed: [1, 2] }
            events:
              - { at_ms: 100, drop_bus: 30 }
              - at_ms: 5000
                partition: [[1], [2, 3]]
            """;
        return Survives(Text, bytes => Scenario.Read(Save("s.yaml", bytes)));
    }

    private string Save(string name, byte[] bytes)
    {
        File.WriteAllBytes(scratch[name], bytes);
        return scratch[name];
    }
}
