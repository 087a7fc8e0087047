using System.Text.Json.Nodes;
using ActorSE.Estimation;
using ActorSE.Formats.Results;
using ActorSE.Reports.Pages;
using Serilog;
using static ActorSE.Estimation.ResultColumn;

namespace ActorSE.Reports.Output;

/// <summary>Writes the results of a series as they come, and keeps only totals and the last estimate.</summary>
internal sealed class SeriesResults
{
    public const string FileName = "snapshots.csv";

    private readonly ILogger log;
    private readonly SeriesTables tables;
    private readonly SeriesFindings findings;
    private readonly SeriesTotals totals = new();
    private readonly Dictionary<SnapshotStatus, int> counts = [];
    private IReadOnlyList<string> lastWarnings = [];
    private InputException? firstError;

    // The last estimate that converged or, until there is one, the last of any kind.
    private (string Time, INetworkEstimate Estimate)? shown;

    /// <param name="output">The result folder, if any.</param>
    /// <param name="screen">Where to print the main table, if anywhere.</param>
    /// <param name="log">Told of each snapshot's warnings and failure.</param>
    public SeriesResults(OutputFolder? output, TextWriter? screen, ILogger log)
    {
        this.log = log;
        tables = new SeriesTables(output, screen);
        findings = new SeriesFindings(tables);
    }

    private enum SnapshotStatus
    {
        Ok,
        Incomplete,
        NotConverged,
        BadInput,
        Missed,
    }

    private int Count => counts.Values.Sum();

    public void Refuse(string time, InputException error)
    {
        log.Error("Snapshot {Time:l} is left out. {Message:l}", time, error.Message);
        firstError ??= error;
        Note(time, SnapshotStatus.BadInput, null, error.Message);
    }

    /// <summary>Notes a snapshot of a scenario that the main areas never published.</summary>
    public void Miss(string time) =>
        Note(time, SnapshotStatus.Missed, null, "No area that counts at the end published this snapshot.");

    public void Add(string time, INetworkEstimate estimate)
    {
        // What was said of the last snapshot is not said again.
        RunFigures run = estimate.Run;
        Finding[] news = [.. run.Findings.Where(finding => !lastWarnings.Contains(finding.Message))];
        RunLog.Report(log, run with { Findings = news }, $"Snapshot {time}: ");
        lastWarnings = run.Warnings;

        tables.Print(estimate.Tables[0], time);
        foreach (ResultTable table in ResultCsv.TablesOf(estimate))
        {
            tables.Write(table, time);
        }

        findings.Add(time, run.Findings);
        totals.Add(time, estimate);
        if (estimate.Converged || shown?.Estimate.Converged != true)
        {
            shown = (time, estimate);
        }

        IEnumerable<Finding> ofSnapshot = run.Findings.Where(finding =>
            finding.IsWarning && finding.Kind != FindingKind.ModelNote
        );
        Note(
            time,
            StatusOf(estimate),
            estimate,
            run.Failure ?? string.Join(' ', ofSnapshot.Select(finding => finding.Message))
        );
    }

    /// <summary>The summary and the report of the series, which show its last estimate.</summary>
    /// <param name="context">The command and its settings.</param>
    /// <param name="wholeTime">The time of the whole series, where its snapshots were not timed one by one.</param>
    /// <exception cref="InputException">No snapshot could be read.</exception>
    public Presentation Present(RunContext context, TimeSpan? wholeTime = null)
    {
        (string time, INetworkEstimate estimate) = shown ?? throw firstError!;
        JsonObject summary = Summary.Of(context.Command, estimate, context.Described);
        summary["time"] = time;
        summary["converged"] = !counts.ContainsKey(SnapshotStatus.NotConverged);
        summary["snapshots"] = Count;
        findings.AddTo(summary);
        double solveMs = wholeTime?.TotalMilliseconds ?? totals.SolveMs;
        totals.AddTo(summary);
        summary["solve_ms"] = Math.Round(solveMs, 3);

        string[] remarks = [.. totals.Remarks(Count)];
        string tally = string.Join(", ", counts.Select(kind => $"{kind.Value:N0} {Names.Of(kind.Key)}"));
        string text =
            SummaryText.Line("Snapshots", $"{Count:N0} in {Readable.Duration(solveMs)}: {tally}. Below is {time}.")
            + string.Concat(remarks.Select(remark => SummaryText.Line("", remark)))
            + SummaryText.Of(estimate, context.Settings);
        string[] notices =
        [
            $"This page shows snapshot {time}, one of {Count:N0}. {FileName} lists them all.",
            .. remarks,
        ];
        int exitStatus = ExitStatus.Of(
            !counts.ContainsKey(SnapshotStatus.NotConverged),
            counts.Keys.All(status => status == SnapshotStatus.Ok)
        );
        return new Presentation(summary, text, () => EstimateReport.Of(estimate, context, notices), exitStatus);
    }

    private static SnapshotStatus StatusOf(INetworkEstimate estimate) =>
        estimate switch
        {
            { Converged: false } => SnapshotStatus.NotConverged,
            { IsComplete: false } => SnapshotStatus.Incomplete,
            _ => SnapshotStatus.Ok,
        };

    private void Note(string time, SnapshotStatus status, INetworkEstimate? estimate, string message)
    {
        counts[status] = counts.GetValueOrDefault(status) + 1;
        if (status != SnapshotStatus.Ok)
        {
            findings.AddTrouble(time, Names.Of(status), message);
        }

        RunFigures? run = estimate?.Run;
        double solveMs = run?.SolveTime > TimeSpan.Zero ? run.SolveTime.TotalMilliseconds : double.NaN;
        var row = new ResultTable(
            "snapshots",
            rowCount: 1,
            Text("status", _ => Names.Of(status)),
            Number("wrss", _ => run?.Wrss ?? double.NaN),
            Integer("degrees_of_freedom", _ => run?.DegreesOfFreedom),
            Deviation("chi_squared_p", _ => run?.ChiSquaredP ?? double.NaN),
            Integer("outer_iterations", _ => run?.Steps),
            Integer("inner_iterations", _ => run?.Rounds),
            Number("solve_ms", _ => Math.Round(solveMs, 3)),
            Integer("buses_ok", _ => estimate?.View.KnownSites),
            Integer("missing_readings", _ => estimate?.View.MissingReadings),
            Text("removed", _ => string.Join(' ', run?.RemovedIds ?? [])),
            Text("message", _ => message)
        );
        tables.Write(row, time);
    }
}
