using System.Diagnostics;
using System.Text.Json.Nodes;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Cli;

public sealed class CommandTests : IDisposable
{
    private static readonly string[] Estimate14 =
    [
        "estimate",
        Paths.Case("ieee14.m"),
        "--measurements",
        Paths.Case("ieee14.csv"),
    ];

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task A_folder_loses_earlier_results_and_nothing_else()
    {
        string[] estimate =
        [
            "estimate",
            Paths.Case("ieee14.m"),
            "--measurements",
            Paths.Case("ieee14.csv"),
            "--out",
            scratch.Folder,
            "--no-report",
        ];
        scratch.Write("measurements.csv", "type,bus,value,sigma\n");
        Assert.Contains(
            "would overwrite these readings",
            (await Actorse.Run(estimate)).Error,
            StringComparison.Ordinal
        );

        File.Move(scratch["measurements.csv"], scratch["snapshots.csv"]);
        await Actorse.Run(estimate);
        Assert.Equal(
            3,
            (
                await Actorse.Run([
                    .. estimate,
                    "--start",
                    scratch["buses.csv"],
                    "--graph",
                    "scalar",
                    "--max-outer",
                    "1",
                    "--max-inner",
                    "1",
                ])
            ).Status
        );
        Assert.Equal(
            ["buses.csv", "snapshots.csv", "summary.json", "trace.csv"],
            Directory.GetFiles(scratch.Folder).Select(Path.GetFileName).Order()
        );

        await Actorse.Run(estimate);
        await Actorse.Run("solve", Paths.Case("gas.net"), "--out", scratch.Folder, "--no-report");
        Assert.Equal(
            ["links.csv", "nodes.csv", "snapshots.csv", "summary.json", "trace.csv"],
            Directory.GetFiles(scratch.Folder).Select(Path.GetFileName).Order()
        );
    }

    [Fact]
    public async Task A_misspelt_column_is_pointed_out_and_a_rough_model_is_not_blamed_on_units()
    {
        string meters = scratch.Write(
            "m.csv",
            File.ReadAllText(Paths.Case("ieee14.csv")).Replace("sigma\n", "sigma,Units,note\n")
        );
        CliResult result = await Actorse.Run(
            "estimate",
            Paths.Case("ieee14.m"),
            "--measurements",
            meters,
            "--model",
            "dc"
        );
        Assert.Contains("Column \"units\" of", result.Error, StringComparison.Ordinal);
        Assert.DoesNotMatch("note|kW", result.Error);
    }

    [Fact]
    public async Task Init_writes_every_case_and_overwrites_nothing()
    {
        Assert.Equal(0, (await Actorse.Run("init", scratch["new"])).Status);
        Assert.All(Directory.GetFiles(Paths.Case(""), "*", SearchOption.AllDirectories), file =>
            Assert.Equal(
                File.ReadAllText(file),
                File.ReadAllText(Path.Combine(scratch["new"], Path.GetRelativePath(Paths.Case(""), file)))
            )
        );
        Assert.StartsWith("Wrote 0 files", (await Actorse.Run("init", scratch["new"])).Out, StringComparison.Ordinal);

        File.Delete(scratch["new/gas.net"]);
        scratch.Write("new/ieee14.m", "mine");
        CliResult again = await Actorse.Run("init", scratch["new"]);
        Assert.Equal(
            (2, "mine", false),
            (again.Status, File.ReadAllText(scratch["new/ieee14.m"]), File.Exists(scratch["new/gas.net"]))
        );
    }

    [Fact]
    public async Task An_estimate_writes_the_files_of_the_interface()
    {
        CliResult result = await Actorse.Run([.. Estimate14, "--out", scratch["out"], "--repeat", "3"]);
        Assert.Equal((0, ""), (result.Status, result.Error));
        Assert.Contains("as actors", result.Out);
        Assert.Equal(
            "bus,vm_pu,va_deg,vm_sd_pu,va_sd_deg,p_mw,q_mvar,area,status,id,name,vm_kv,in_doubt",
            File.ReadLines(scratch["out/buses.csv"]).First()
        );
        Assert.All(Table.Read(scratch["out/branches.csv"]), row =>
            Assert.Equal(row.Number("p_from_mw") + row.Number("p_to_mw"), row.Number("p_loss_mw"), 1e-8)
        );

        JsonNode summary = JsonNode.Parse(File.ReadAllText(scratch["out/summary.json"]));
        Assert.Equal(
            (1, true, "exact", "tree"),
            (
                (int)summary["format_version"],
                (bool)summary["converged"],
                (string)summary["deviations"],
                (string)summary["settings"]["graph"]
            )
        );
        Assert.Equal(
            (double)summary["wrss"],
            Table
                .Read(scratch["out/measurements.csv"])
                .Sum(row => Math.Pow(row.Number("residual") / row.Number("sigma"), 2)),
            1e-6
        );
        Assert.Equal((int)summary["outer_iterations"], Table.Read(scratch["out/trace.csv"]).Count);
    }

    [Fact]
    public async Task A_format_replaces_the_summary_on_standard_output()
    {
        Assert.Equal(14, Table.Parse((await Actorse.Run([.. Estimate14, "--format", "csv"])).Out).Count);
        Assert.Equal(
            "approximate",
            (string)(await Actorse.Run([.. Estimate14, "--format", "json", "--graph", "link"])).Json["deviations"]
        );
    }

    [Fact]
    public async Task An_earlier_result_serves_as_the_start()
    {
        await Actorse.Run([.. Estimate14, "--out", scratch.Folder]);
        Assert.Equal(
            1,
            (int)
                (
                    await Actorse.Run([
                        .. Estimate14,
                        "--start",
                        scratch["buses.csv"],
                        "--out",
                        scratch.Folder,
                        "--format",
                        "json",
                    ])
                ).Json["outer_iterations"]
        );
    }

    [Fact]
    public async Task A_run_that_does_not_converge_leaves_no_voltages_behind()
    {
        await Actorse.Run([.. Estimate14, "--out", scratch.Folder]);
        scratch.Write("notes.txt", "mine");
        CliResult result = await Actorse.Run([.. Estimate14, "--out", scratch.Folder, "--max-outer", "2"]);
        Assert.Equal(3, result.Status);
        Assert.Matches(@"still moved the \w+ at bus \d+", result.Error);
        Assert.Equal(
            ["notes.txt", "summary.json", "trace.csv"],
            Directory.GetFiles(scratch.Folder).Select(Path.GetFileName).Except(["report.html"]).Order()
        );
    }

    [Theory]
    [InlineData("m2,vm,99,,,1,0.01", "line 3: bus 99 is not in the case. Use")]
    [InlineData("m2,vm,30,,,1,-0.01", "line 3: sigma is -0.01. Give")]
    [InlineData("m2,p,30,5,,1,1", "line 3: buses 30 and 5 are joined by branches 2 and 3. Say which")]
    [InlineData("m2,p,30,80,,1,1", "line 3: no branch joins buses 30 and 80. Correct")]
    [InlineData("m2,p,30,7,2,1,1", "line 3: branch 2 does not join buses 30 and 7. Use 4")]
    [InlineData("m2,p,30,,11,1,1", "line 3: there is no branch 11. Give")]
    [InlineData("m2,im,30,,,1,1", "line 3: a meter of type im sits on a branch. Give")]
    [InlineData("m2,volts,30,,,1,1", "line 3: \"volts\" is not a type of meter. Use")]
    [InlineData("m2,vm,30,,,one,1", "line 3: value is \"one\", which is not a number. Write")]
    [InlineData("m2,vm,30,,,1,02,0,01", "line 3: the row has 9 cells")]
    [InlineData(null, "there is no such file. Check")]
    public async Task Bad_input_gets_its_place_and_remedy_and_spares_earlier_results(string? row, string message)
    {
        await Actorse.Run([.. Estimate14, "--out", scratch["out"]]);
        string[] Contents() => [.. Directory.GetFiles(scratch["out"]).Order().Select(File.ReadAllText)];
        string[] before = Contents();
        string meters = row is null
            ? scratch["m.csv"]
            : scratch.Write("m.csv", $"id,type,bus,to_bus,branch,value,sigma\nm1,vm,5,,,1,0.01\n{row}\n");

        CliResult result = await Actorse.Run(
            "estimate",
            Paths.Case("awkward.m"),
            "--measurements",
            meters,
            "--out",
            scratch["out"]
        );
        Assert.Equal(2, result.Status);
        Assert.StartsWith($"error: {meters}", result.Error);
        Assert.Contains(message, Assert.Single(result.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries)));
        Assert.Equal(before, Contents());
    }

    [Theory]
    [InlineData("--damping 0.5,0.5", "damping has no effect on the tree graph")]
    [InlineData("--method wls --graph link", "graph has no effect with method wls")]
    [InlineData("--bad-data-limit 5", "bad-data-limit has no effect without bad-data")]
    [InlineData("--graph link --damping 0.2,0.2 --bad-data --bad-data-limit 5", "^$")]
    public async Task A_flag_that_has_no_effect_is_pointed_out(string flags, string warning)
    {
        CliResult result = await Actorse.Run([.. Estimate14, .. flags.Split(' ')]);
        Assert.Equal(0, result.Status);
        Assert.Matches(warning, result.Error);
    }

    [Fact]
    public async Task Swapped_files_are_recognised()
    {
        CliResult result = await Actorse.Run(
            "estimate",
            Paths.Case("ieee14.csv"),
            "--measurements",
            Paths.Case("ieee14.m")
        );
        Assert.Equal(2, result.Status);
        Assert.Contains("this is a table of meters", result.Error);
    }

    [Fact]
    public async Task An_analysis_says_that_it_leaves_out_meters_with_no_reading()
    {
        string meters = scratch.Write("m.csv", File.ReadAllText(Paths.Case("ieee14.csv")) + "planned,p,4,,,,\n");
        Assert.Contains(
            "82 of 83 in use, for 27 unknowns; 1 left out",
            (await Actorse.Run("analyze", Paths.Case("ieee14.m"), "--measurements", meters)).Out
        );
    }

    [Fact]
    public async Task A_huber_loss_keeps_a_gross_error_from_spreading()
    {
        scratch.Write(
            "meters.csv",
            File.ReadAllText(Paths.Case("ieee14.csv")).Replace("m1,p,1,,,231.", "m1,p,1,,,281.")
        );
        async Task<double> Residual(string loss)
        {
            CliResult result = await Actorse.Run(
                "estimate",
                Paths.Case("ieee14.m"),
                "--measurements",
                scratch["meters.csv"],
                "--loss",
                loss,
                "--out",
                scratch["out"],
                "--no-report",
                "--format",
                "json"
            );
            Assert.Equal(loss, (string)result.Json["settings"]["loss"]);
            return Table.Read(scratch["out/measurements.csv"])[0].Number("residual");
        }

        Assert.InRange(await Residual("huber:3"), 47, 53);
        Assert.InRange(await Residual("squares"), 0, 40);
    }

    [Theory]
    [InlineData("--graph bush", "--graph: \"bush\" is not known. Use tree")]
    [InlineData("--grpah tree", "Did you mean --graph?")]
    [InlineData("--damping 2,0.5", "--damping: Damping needs a probability")]
    [InlineData("--tolerance 0", "--tolerance: The tolerance must be")]
    [InlineData("--threads 0", "--threads: 0 is out of range")]
    [InlineData("--inner exponential:x", "--inner: \"x\" is not a number")]
    [InlineData("--areas 15", "cannot be split into 15 areas")]
    public async Task A_bad_flag_is_named(string flag, string message)
    {
        CliResult result = await Actorse.Run([.. Estimate14, .. flag.Split(' ')]);
        Assert.Equal((2, ""), (result.Status, result.Out));
        Assert.Contains(message, result.Error);
    }

    [Fact]
    public async Task Results_never_overwrite_the_measurements_that_they_came_from()
    {
        string meters = scratch.Write("measurements.csv", File.ReadAllText(Paths.Case("ieee14.csv")));
        CliResult result = await Actorse.Run(
            "estimate",
            Paths.Case("ieee14.m"),
            "--measurements",
            meters,
            "--out",
            scratch.Folder
        );
        Assert.Equal(2, result.Status);
        Assert.Equal(File.ReadAllText(Paths.Case("ieee14.csv")), File.ReadAllText(meters));
    }

    [Theory]
    [InlineData("ac", "sparse")]
    [InlineData("ac", "pmu")]
    [InlineData("dc", "full")]
    public async Task Perfect_simulated_meters_estimate_to_the_power_flow(string model, string plan)
    {
        string grid = Paths.Case("awkward.m");
        await Actorse.Run(
            "measure",
            grid,
            "--model",
            model,
            "--plan",
            plan,
            "--noise",
            "0",
            "--output",
            scratch["m.csv"]
        );
        var estimate = Table.Parse(
            (
                await Actorse.Run(
                    "estimate",
                    grid,
                    "--model",
                    model,
                    "--measurements",
                    scratch["m.csv"],
                    "--format",
                    "csv"
                )
            ).Out
        );
        var flow = Table.Parse((await Actorse.Run("solve", grid, "--model", model, "--format", "csv")).Out);
        Assert.Equal(9, flow.Count);
        Assert.Equal(flow.Select(row => row.Number("va_deg")), estimate.Select(row => row.Number("va_deg")), (a, b) =>
            Math.Abs(a - b) < 1e-7
        );
    }

    [Theory]
    [InlineData("--help")]
    [InlineData("estimate --help")]
    [InlineData("measure -h")]
    public async Task Help_has_examples(string arguments)
    {
        CliResult result = await Actorse.Run(arguments.Split(' '));
        Assert.Equal(0, result.Status);
        Assert.Contains("Examples:\n  actorse ", result.Out);
    }

    [Theory]
    [InlineData("estimate", "--method <gn-bp|wls|ac-bp>")]
    [InlineData("fuse", "--method <gn-bp|wls>")]
    [InlineData("node", "--method <gn-bp|ac-bp>")]
    [InlineData("solve", "--graph <tree|area|link|scalar>")]
    public async Task Help_lists_only_the_values_that_a_command_takes(string command, string flag) =>
        Assert.Contains(flag, (await Actorse.Run(command, "--help")).Out);

    [Theory]
    [InlineData("actors")]
    [InlineData("inline")]
    public async Task A_signal_stops_the_program_cleanly(string engine)
    {
        using Process process = Process.Start(
            Actorse.Command([
                .. Estimate14,
                "--engine",
                engine,
                "--repeat",
                "1000000",
                "--verbose",
                "--out",
                scratch["out"],
            ])
        );
        while (await process.StandardError.ReadLineAsync() is { } line && !line.Contains("Step 1")) { }

        // A process that was started in the background inherits an ignored SIGINT. Both signals have one handler.
        Actorse.Signal(process, "TERM");
        string rest = await process.StandardError.ReadToEndAsync().WaitAsync(TimeSpan.FromSeconds(60));
        await process.WaitForExitAsync();
        Assert.Equal(1, process.ExitCode);
        Assert.Contains("Stopped.", rest);
        Assert.False(Directory.Exists(scratch["out"]));
    }
}
