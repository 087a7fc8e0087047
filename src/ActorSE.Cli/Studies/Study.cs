using System.Globalization;
using System.Text.Json.Nodes;
using ActorSE.Cli.Commands;
using ActorSE.Cli.Output;
using ActorSE.Cli.Reports;
using ActorSE.Formats;
using ActorSE.Formats.Results;
using ActorSE.Formats.Settings;
using ActorSE.Inference;
using ActorSE.Power;

namespace ActorSE.Cli.Studies;

/// <summary>An experiment from one of the papers. All write their findings in the same way.</summary>
internal abstract class Study(string name, string description) : ResultCommand(name, description)
{
    private static readonly string[] Headings = ["figure", "paper", "measured"];

    /// <summary>The authors and title of the paper.</summary>
    protected abstract string Source { get; }

    /// <summary>The default of --damping, in a study that takes it.</summary>
    protected virtual Damping? PaperDamping => null;

    public sealed override async Task<int> RunAsync(Invocation invocation)
    {
        RunSettings settings = ReadSettings(invocation);
        if (PaperDamping is { } damping)
        {
            settings = settings with
            {
                Options = settings.Options with
                {
                    Graph = GraphKind.Scalar,
                    Damping = settings.Options.Damping ?? damping,
                },
            };
        }

        using OutputFolder? output = OpenFolder(invocation, Inputs(invocation));
        Findings findings = await ConductAsync(invocation, settings);
        foreach (StudyTable table in output is null ? [] : findings.Tables)
        {
            table.Write(output!.Writer(table.Name));
        }

        string[][] cells = [.. findings.Claims.Select(claim => new[] { claim.What, claim.Paper, claim.Measured })];
        string text =
            SummaryText.Line("Study", $"{Name}: {findings.Subject}")
            + SummaryText.Line("Paper", Source)
            + string.Concat(findings.Notes.Select(note => SummaryText.Line("Note", note)))
            + "\n"
            + Readable.Table(Headings, cells, alignsNumbers: false);
        Finish(invocation, output, Summarise(invocation, findings, settings), text, findings.Tables[0].Write, summary =>
            Page.Of(
                $"Study: {Name}",
                findings.Subject,
                [
                    .. findings.Notes.Select(note => Page.Notice("warn", note)),
                    Page.Section(
                        "Beside the paper",
                        Source,
                        Html.Of($"<div class=\"prose\">{Page.Table(Headings, cells)}</div>")
                    ),
                    .. findings.Sections(),
                    Page.Settings(summary),
                ]
            )
        );
        return ExitStatus.Done;
    }

    /// <summary>Runs the jobs on all cores behind a progress bar, and returns their results in order.</summary>
    protected static Task<T[]> RunAllAsync<T>(
        Invocation invocation,
        RunSettings settings,
        IReadOnlyList<Func<T>> jobs
    ) => Progress.WhileCountingAsync(invocation, "runs", jobs.Count, async onDone =>
        {
            var results = new T[jobs.Count];
            var parallel = new ParallelOptions
            {
                MaxDegreeOfParallelism = settings.Threads ?? Environment.ProcessorCount,
                CancellationToken = invocation.Cancellation,
            };
            await Parallel.ForAsync(0, jobs.Count, parallel, (index, _) =>
            {
                results[index] = jobs[index]();
                onDone();
                return ValueTask.CompletedTask;
            });
            return results;
        });

    protected static Grid ReadCase(string? path) =>
        path is null ? CaseFile.Read(Bundled.Open("ieee14.m")) : CaseFile.Read(path);

    /// <summary>The files that it reads.</summary>
    protected abstract IEnumerable<string?> Inputs(Invocation invocation);

    protected abstract Task<Findings> ConductAsync(Invocation invocation, RunSettings settings);

    private JsonObject Summarise(Invocation invocation, Findings findings, RunSettings settings)
    {
        JsonObject summary = Summary.Begin("study");
        summary["study"] = Name;
        foreach ((string key, JsonNode? value) in findings.Figures)
        {
            summary[key] = value?.DeepClone();
        }

        summary["claims"] = new JsonArray([
            .. findings.Claims.Select(claim => new JsonObject
            {
                ["figure"] = claim.What,
                ["paper"] = claim.Paper,
                ["measured"] = claim.Measured,
            }),
        ]);
        (summary["notes"], summary["settings"]) = (Summary.List(findings.Notes), Setting.Describe(settings, Settings));
        foreach (
            (string flag, object? value) in ValuesOfFlags(invocation)
                .Where(flag => flag.Name is not ("--out" or "--format"))
        )
        {
            summary["settings"]![flag[2..].Replace('-', '_')] = value switch
            {
                null => null,
                int count => count,
                double number => Summary.Number(number),
                double[] numbers => new JsonArray([.. numbers.Select(Summary.Number)]),
                DateOnly day => day.ToString("O", CultureInfo.InvariantCulture),
                Enum choice => choice.ToString().ToLowerInvariant(),
                _ => Convert.ToString(value, CultureInfo.InvariantCulture),
            };
        }

        return summary;
    }
}
