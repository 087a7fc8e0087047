using System.Text.Json.Nodes;
using ActorSE.Estimation;
using ActorSE.Formats;
using ActorSE.Formats.Results;
using ActorSE.Reports.Output;
using ActorSE.Reports.Pages;

namespace ActorSE.CommandLine;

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

    protected bool WantsReport(Invocation invocation) => folder(invocation) is not null && !noReport(invocation);

    /// <summary>Where to print the main table as it is made, if anywhere.</summary>
    protected TextWriter? TableScreen(Invocation invocation) =>
        Format(invocation) == OutputFormat.Csv ? invocation.Terminal.Out : null;

    /// <summary>
    /// Opens the output folder, if one was asked for. Do it before the work, so that a bad path fails early.
    /// </summary>
    /// <param name="invocation">The run.</param>
    /// <param name="tables">The tables that the command may write.</param>
    /// <param name="inputs">The files that it reads.</param>
    protected OutputFolder? OpenFolder(Invocation invocation, string[] tables, IEnumerable<string?> inputs)
    {
        // A bad format should fail early too.
        Format(invocation);
        return folder(invocation) is { } path
            ? new OutputFolder(path, [.. tables, Summary.FileName, Page.FileName], inputs)
            : null;
    }

    /// <summary>Opens the output folder for the estimates of a network.</summary>
    protected OutputFolder? OpenFolder(Invocation invocation, NetworkFile network, IEnumerable<string?> inputs) =>
        OpenFolder(
            invocation,
            [
                .. network.TableFiles,
                ResultCsv.MetersFile,
                ResultCsv.TraceFile,
                ResultCsv.FindingsFile,
                SeriesResults.FileName,
            ],
            inputs
        );

    protected SeriesResults BeginSeries(Invocation invocation, OutputFolder? output) =>
        new(output, TableScreen(invocation), invocation.Log);

    /// <summary>Writes and prints one result, and returns the exit status.</summary>
    protected int Publish(Invocation invocation, OutputFolder? output, Presentation result)
    {
        invocation.Cancellation.ThrowIfCancellationRequested();

        // On a large grid the files take about as long as the solve, so they are made side by side.
        Task<string> page = WantsReport(invocation) ? Task.Run(result.Report) : Task.FromResult("");
        List<Task> jobs = [page];
        if (output is not null)
        {
            foreach (ResultTable table in result.Tables)
            {
                TextWriter writer = output.Writer(table.FileName);
                jobs.Add(Task.Run(() => ResultCsv.Write(writer, table)));
            }
        }

        Task.WhenAll(jobs).GetAwaiter().GetResult();
        if (result.Logged is { } run)
        {
            RunLog.Report(invocation.Log, run);
        }

        Action<TextWriter>? printTable = result.MainTable is { } main ? writer => ResultCsv.Write(writer, main) : null;
        Finish(invocation, output, result.Summary, result.Text, printTable, _ => page.Result);
        return result.ExitStatus;
    }

    /// <summary>
    /// Adds the summary to the files staged so far, puts them in place, and prints in the format asked for.
    /// </summary>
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
