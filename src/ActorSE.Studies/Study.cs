using System.Globalization;
using System.Text.Json.Nodes;
using ActorSE.CommandLine;
using ActorSE.Formats;
using ActorSE.Formats.Results;
using ActorSE.Formats.Settings;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Reports.Output;
using ActorSE.Reports.Pages;

namespace ActorSE.Studies;

/// <summary>An experiment, usually from one of the papers. All write their results in the same way.</summary>
internal abstract class Study(string name, string description) : ResultCommand(name, description)
{
    /// <summary>The authors and title of the paper, or null for a study of our own, which has goals instead.</summary>
    protected abstract string? Source { get; }

    /// <summary>The tables that it may write.</summary>
    protected abstract string[] ResultNames { get; }

    /// <summary>The default of --damping, in a study that takes it.</summary>
    protected virtual Damping? PaperDamping => null;

    private string[] Headings => ["figure", Source is null ? "goal" : "paper", "measured"];

    public sealed override async Task<int> RunAsync(Invocation invocation)
    {
        RunSettings settings = WithPaperDamping(ReadSettings(invocation));
        using OutputFolder? output = OpenFolder(invocation, ResultNames, Inputs(invocation));
        StudyResult result = await ConductAsync(invocation, settings);
        if (output is not null)
        {
            foreach (StudyTable table in result.Tables)
            {
                table.Write(output.Writer(table.Name));
            }
        }

        JsonObject summary = Summarise(invocation, result, settings);
        Finish(invocation, output, summary, Describe(result), result.Tables[0].Write, final => Report(result, final));
        return ExitStatus.Done;
    }

    /// <summary>Runs the jobs on all cores behind a progress bar, and returns their results in order.</summary>
    protected static Task<T[]> RunAllAsync<TJob, T>(
        Invocation invocation,
        RunSettings settings,
        IReadOnlyList<TJob> jobs,
        Func<TJob, T> run
    )
    {
        var parallel = new ParallelOptions
        {
            MaxDegreeOfParallelism = settings.Threads ?? Environment.ProcessorCount,
            CancellationToken = invocation.Cancellation,
        };
        return Progress.WhileCountingAsync(invocation, "runs", jobs.Count, async onDone =>
        {
            var results = new T[jobs.Count];
            await Parallel.ForAsync(0, jobs.Count, parallel, (index, _) =>
            {
                results[index] = run(jobs[index]);
                onDone();
                return ValueTask.CompletedTask;
            });
            return results;
        });
    }

    protected static Grid ReadCase(string? path) =>
        path is null ? CaseFile.Read(Bundled.Open("ieee14.m")) : CaseFile.Read(path);

    /// <summary>The files that it reads.</summary>
    protected abstract IEnumerable<string?> Inputs(Invocation invocation);

    protected abstract Task<StudyResult> ConductAsync(Invocation invocation, RunSettings settings);

    private static string[][] ClaimRows(StudyResult result) =>
        [.. result.Claims.Select(claim => new[] { claim.What, claim.Paper, claim.Measured })];

    private static JsonObject ToJson(Claim claim) =>
        new()
        {
            ["figure"] = claim.What,
            ["paper"] = claim.Paper,
            ["measured"] = claim.Measured,
        };

    private static JsonNode? FlagToJson(object? value) =>
        value switch
        {
            null => null,
            int count => count,
            double number => Summary.Number(number),
            double[] numbers => new JsonArray([.. numbers.Select(Summary.Number)]),
            DateOnly day => day.ToString("O", CultureInfo.InvariantCulture),
            Enum choice => choice.ToString().ToLowerInvariant(),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture),
        };

    private RunSettings WithPaperDamping(RunSettings settings)
    {
        if (PaperDamping is null)
        {
            return settings;
        }

        Damping damping = settings.Options.Damping ?? PaperDamping;
        return settings with { Options = settings.Options with { Graph = GraphKind.Scalar, Damping = damping } };
    }

    private string Describe(StudyResult result) =>
        SummaryText.Line("Study", $"{Name}: {result.Subject}")
        + (Source is null ? "" : SummaryText.Line("Paper", Source))
        + string.Concat(result.Notes.Select(note => SummaryText.Line("Note", note)))
        + "\n"
        + Readable.Table(Headings, ClaimRows(result), alignsNumbers: false);

    private string Report(StudyResult result, JsonObject summary)
    {
        Html claims = Html.Of($"<div class=\"prose\">{Page.Table(Headings, ClaimRows(result))}</div>");
        return Page.Of(
            $"Study: {Name}",
            result.Subject,
            [
                .. result.Notes.Select(note => Page.Notice("warn", note)),
                Page.Section(Source is null ? "Beside the goals" : "Beside the paper", Source ?? "", claims),
                .. result.Sections,
                Page.Settings(summary["settings"]!.AsObject()),
            ]
        );
    }

    private JsonObject Summarise(Invocation invocation, StudyResult result, RunSettings settings)
    {
        JsonObject summary = Summary.Begin("study");
        summary["study"] = Name;
        foreach ((string key, JsonNode? value) in result.Figures)
        {
            summary[key] = value?.DeepClone();
        }

        summary["claims"] = new JsonArray([.. result.Claims.Select(ToJson)]);
        summary["notes"] = Summary.List(result.Notes);
        summary["settings"] = SettingsUsed(invocation, settings);
        return summary;
    }

    private JsonObject SettingsUsed(Invocation invocation, RunSettings settings)
    {
        JsonObject used = Setting.Describe(settings, Settings);
        foreach ((string flag, object? value) in ValuesOfFlags(invocation))
        {
            if (flag is not ("--out" or "--format"))
            {
                string key = flag.TrimStart('-').Replace('-', '_');
                used[key] = FlagToJson(value);
            }
        }

        return used;
    }
}
