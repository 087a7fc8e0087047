using System.CommandLine;
using System.Text.RegularExpressions;
using ActorSE.Cli;
using ActorSE.CommandLine;
using ActorSE.Formats;
using ActorSE.Formats.Pipes;
using ActorSE.Formats.Scenarios;
using ActorSE.Tests.Support;

namespace ActorSE.Tests;

/// <summary>.ci/packages runs the manual's `sh` blocks and its library program. These tests cover the rest.</summary>
public class ManualTests
{
    private static readonly string[] Pages =
    [
        Path.Combine(Paths.Root, "README.md"),
        .. Directory.GetFiles(Path.Combine(Paths.Root, "docs"), "*.md"),
    ];

    [Fact]
    public void Every_command_in_the_manual_and_the_help_parses()
    {
        RootCommand root = App.CreateCommands();
        IEnumerable<string> examples = root
            .Subcommands.Concat(root.Subcommands.SelectMany(command => command.Subcommands))
            .OfType<CliCommand>()
            .Select(command => command.Examples);
        string[] lines =
        [
            .. Pages
                .Select(File.ReadAllText)
                .Concat(examples)
                .SelectMany(text => Regex.Matches(text, @"(?m)^(?:\$ )?actorse ([^#\n]+)"))
                .Select(match => match.Groups[1].Value),
        ];
        Assert.InRange(lines.Length, 50, 500);
        Assert.All(lines, line => Assert.Empty(root.Parse(line).Errors));
    }

    [Fact]
    public void Every_link_leads_to_a_file_and_a_heading() =>
        Assert.All(Pages, page => Assert.All(Regex.Matches(File.ReadAllText(page), @"\]\(([^)#]*)#?([^)]*)\)"), link =>
            {
                string target =
                    link.Groups[1].Length == 0 ? page : Path.Combine(Path.GetDirectoryName(page), link.Groups[1].Value);
                Assert.True(File.Exists(target), target);
                IEnumerable<string> anchors = File.ReadLines(target)
                    .Where(line => line.StartsWith('#'))
                    .Select(line =>
                        Regex.Replace(line.TrimStart('#', ' ').ToLowerInvariant(), "[^a-z0-9 -]", "").Replace(' ', '-')
                    );
                Assert.Contains(link.Groups[2].Value, anchors.Prepend(""));
            }));

    [Fact]
    public void The_code_on_fusion_is_from_the_compiled_sample()
    {
        static string Bare(string code) => Regex.Replace(Regex.Replace(code, "//.*", ""), @"\s", "");
        string sample = Bare(
            File.ReadAllText(Path.Combine(Paths.Root, "samples", "ActorSE.Samples", "SolarCapacity.cs"))
        );
        Assert.All(Blocks("fusion.md", "csharp"), block =>
            Assert.Contains(Bare(block), sample, StringComparison.Ordinal)
        );
    }

    [Fact]
    public void The_files_shown_can_be_read()
    {
        using var scratch = new Scratch();
        Array.ForEach(["three-area.m", "three-area.csv"], name => File.Copy(Paths.Case(name), scratch[name]));
        Assert.Equal(
            6,
            Scenario.Read(scratch.Write("s.yaml", Blocks("scenarios.md", "yaml")[0])).Experiment.Faults.Events.Count
        );
        Assert.Equal(3, MeasurementCsv.Read(scratch.Write("m.csv", Blocks("input.md", "csv")[0]), Grids.Awkward).Count);
        Assert.Equal(4, PipeMeterCsv.Read(scratch.Write("p.csv", Blocks("pipes.md", "csv")[0]), Networks.Water).Count);
    }

    private static string[] Blocks(string page, string language)
    {
        string[] blocks =
        [
            .. Regex
                .Matches(File.ReadAllText(Path.Combine(Paths.Root, "docs", page)), $"(?s)```{language}\n(.*?)```")
                .Select(match => match.Groups[1].Value),
        ];
        Assert.NotEmpty(blocks);
        return blocks;
    }
}
