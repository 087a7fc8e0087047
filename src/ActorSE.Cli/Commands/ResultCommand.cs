using System.Text.Json.Nodes;
using ActorSE.Cli.Output;
using ActorSE.Cli.Reports;
using ActorSE.Formats.Results;

namespace ActorSE.Cli.Commands;

internal enum OutputFormat
{
    Text,
    Csv,
    Json,
}

/// <summary>A command that prints a summary, and writes result files when asked.</summary>
internal abstract class ResultCommand : CliCommand
{
    private readonly Func<Invocation, string?> folder;
    private readonly Func<Invocation, bool> noReport;

    protected ResultCommand(string name, string description)
        : base(name, description)
    {
        folder = Flag("--out", "DIR", "Write the result files here.");
        Format = Choice<OutputFormat>("--format", "Print a summary, the main table, or summary.json.");
        noReport = Switch("--no-report", "Leave report.html out of the results.");
    }

    protected Func<Invocation, OutputFormat> Format { get; }

    /// <summary>The tables that the command may write.</summary>
    protected virtual string[] ResultNames => [.. ResultTable.All.Select(table => table.Name), SeriesResults.FileName];

    protected bool WantsReport(Invocation invocation) => folder(invocation) is not null && !noReport(invocation);

    /// <summary>Opens the output folder, if one was asked for. Do it before the work, so that a bad path fails early.</summary>
    protected OutputFolder? OpenFolder(Invocation invocation, params IEnumerable<string?> inputs) =>
        OpenFolderFor(ResultNames, invocation, inputs);

    protected OutputFolder? OpenFolderFor(string[] tables, Invocation invocation, params IEnumerable<string?> inputs)
    {
        _ = Format(invocation);
        return folder(invocation) is { } path
            ? new OutputFolder(path, [.. tables, Summary.FileName, Page.FileName], inputs)
            : null;
    }

    /// <summary>Writes and prints one result, and returns the exit status.</summary>
    protected int Publish(Invocation invocation, OutputFolder? output, Presentation result)
    {
        invocation.Cancellation.ThrowIfCancellationRequested();

        // On a large grid the files take about as long as the solve, so they are made side by side.
        string page = "";
        List<Task> jobs = WantsReport(invocation) ? [Task.Run(() => page = result.Report())] : [];
        foreach (ResultFile file in output is null ? [] : result.Files)
        {
            TextWriter writer = output!.Writer(file.Name);
            jobs.Add(Task.Run(() => file.Write(writer)));
        }

        Task.WhenAll(jobs).GetAwaiter().GetResult();
        Logs.Report(invocation, result.Run);
        Finish(
            invocation,
            output,
            result.Summary,
            result.Text,
            result.Run.Converged ? result.Files[0].Write : null,
            _ => page
        );
        return result.ExitStatus;
    }

    /// <summary>Adds the summary to the files staged so far, puts them in place, and prints in the format asked for.</summary>
    protected void Finish(
        Invocation invocation,
        OutputFolder? output,
        JsonObject summary,
        string text,
        Action<TextWriter>? printTable,
        Func<JsonObject, string> report
    )
    {
        if (output is not null)
        {
            if (WantsReport(invocation))
            {
                output.Writer(Page.FileName).Write(report(summary));
            }

            summary[Manifest.Key] = Summary.List(output.Names.Order(StringComparer.Ordinal));
            Summary.Write(output.Writer(Summary.FileName), summary);
            invocation.Cancellation.ThrowIfCancellationRequested();
            output.Commit();
        }

        TextWriter screen = invocation.Terminal.Out;
        switch (Format(invocation))
        {
            case OutputFormat.Json:
                Summary.Write(screen, summary);
                break;
            case OutputFormat.Csv:
                printTable?.Invoke(screen);
                break;
            default:
                screen.Write(text + (output is null ? "" : SummaryText.Line("Results", folder(invocation)!)));
                break;
        }
    }
}
