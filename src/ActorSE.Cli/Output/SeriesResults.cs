using System.Text.Json.Nodes;
using ActorSE.Formats.Results;
using ActorSE.Formats.Text;
using ActorSE.Inference.Control;
using ActorSE.Power;

namespace ActorSE.Cli.Output;

/// <summary>Writes the results of a series as they come, and keeps only totals and the last estimate.</summary>
internal sealed class SeriesResults
{
    public const string FileName = "snapshots.csv";

    // Past this many, snapshots.csv is the place to look.
    private const int MostListed = 100;

    private readonly OutputFolder? output;
    private readonly TextWriter? screen;
    private readonly HashSet<ResultTable> begun = [];
    private readonly Dictionary<SnapshotStatus, int> counts = [];
    private readonly SortedSet<string> removed = new(StringComparer.Ordinal);
    private readonly JsonArray troubles = [];
    private (long Outer, long Inner, long Messages, long Missing, double SolveMs, double FirstMs) totals;
    private (int Count, string? WorstTime, double WorstRatio) poorFits;
    private int screened;

    /// <param name="output">The result folder, if any.</param>
    /// <param name="screen">Where to print buses.csv, if anywhere.</param>
    public SeriesResults(OutputFolder? output, TextWriter? screen)
    {
        (this.output, this.screen) = (output, screen);
        output
            ?.Writer(FileName)
            .Write(
                "time,status,wrss,degrees_of_freedom,chi_squared_p,outer_iterations,inner_iterations,solve_ms,buses_ok,missing_readings,removed,message\n"
            );
        if (screen is not null)
        {
            ResultTable.Buses.WriteHeader(screen, withTime: true);
        }
    }

    private enum SnapshotStatus
    {
        Ok,
        Incomplete,
        NotConverged,
        BadInput,
    }

    /// <summary>The last estimate that converged or, until there is one, the last of any kind.</summary>
    public (string Time, Estimate Estimate)? Shown { get; private set; }

    public int Count => counts.Values.Sum();

    public int ExitStatus =>
        counts.ContainsKey(SnapshotStatus.NotConverged) ? Cli.ExitStatus.NotConverged
        : counts.Keys.All(status => status == SnapshotStatus.Ok) ? Cli.ExitStatus.Done
        : Cli.ExitStatus.Incomplete;

    /// <summary>What the last snapshot does not show of the others.</summary>
    public IEnumerable<string> Remarks =>
        [
            .. poorFits.Count == 0
                ? []
                : new[]
                {
                    $"The fit is poor in {SummaryText.Count(poorFits.Count, "snapshot")} of {Count:N0}; noise alone does that to one in a hundred. "
                        + $"The worst is {poorFits.WorstTime}, with {poorFits.WorstRatio:0.#} times the expected WRSS.",
                },
            .. screened == 0
                ? []
                : new[]
                {
                    $"Bad data was removed in {SummaryText.Count(screened, "snapshot")}: meter {Spelling.List(removed)}.",
                },
        ];

    public void Refuse(string time, InputException error) => Note(time, SnapshotStatus.BadInput, null, error.Message);

    public void Add(string time, Estimate estimate)
    {
        foreach (
            ResultTable table in ResultTable.All.Where(table => output is not null && table.RowCount(estimate) > 0)
        )
        {
            if (begun.Add(table))
            {
                table.WriteHeader(output!.Writer(table.Name), withTime: true);
            }

            table.WriteRows(output!.Writer(table.Name), estimate, time);
        }

        if (screen is not null)
        {
            ResultTable.Buses.WriteRows(screen, estimate, time);
        }

        double ms = estimate.SolveTime.TotalMilliseconds;
        totals = (
            totals.Outer + estimate.OuterIterations,
            totals.Inner + estimate.InnerIterations,
            totals.Messages + estimate.Messages,
            totals.Missing + estimate.MissingReadings,
            totals.SolveMs + ms,
            Shown is null ? ms : totals.FirstMs
        );
        removed.UnionWith(estimate.RemovedIds.Take(100 * MostListed - removed.Count));
        screened += estimate.RemovedIds.Any() ? 1 : 0;
        if (estimate.ChiSquaredP < RunFigures.PoorFitP)
        {
            double ratio = estimate.Wrss / estimate.DegreesOfFreedom;
            poorFits = (
                poorFits.Count + 1,
                ratio > poorFits.WorstRatio ? time : poorFits.WorstTime,
                Math.Max(ratio, poorFits.WorstRatio)
            );
        }

        Shown = estimate.Converged || Shown?.Estimate.Converged != true ? (time, estimate) : Shown;
        SnapshotStatus status = Cli.ExitStatus.Of(estimate) switch
        {
            Cli.ExitStatus.Done => SnapshotStatus.Ok,
            Cli.ExitStatus.Incomplete => SnapshotStatus.Incomplete,
            _ => SnapshotStatus.NotConverged,
        };
        Note(
            time,
            status,
            estimate,
            estimate.Failure ?? string.Join(' ', estimate.Warnings.Except(estimate.Grid.Warnings))
        );
    }

    /// <summary>Turns the summary of the shown estimate into that of the series.</summary>
    public JsonObject Extend(JsonObject summary)
    {
        int solved = Count - counts.GetValueOrDefault(SnapshotStatus.BadInput);
        (summary["time"], summary["converged"], summary["snapshots"]) = (
            Shown?.Time,
            !counts.ContainsKey(SnapshotStatus.NotConverged),
            Count
        );
        (summary["outer_iterations"], summary["inner_iterations"], summary["messages"], summary["missing_readings"]) = (
            totals.Outer,
            totals.Inner,
            totals.Messages,
            totals.Missing
        );
        (summary["solve_ms"], summary["first_solve_ms"]) = (
            Math.Round(totals.SolveMs, 3),
            Math.Round(totals.FirstMs, 3)
        );
        summary["next_solve_ms"] = solved > 1 ? Math.Round((totals.SolveMs - totals.FirstMs) / (solved - 1), 3) : null;
        (summary["removed"], summary["troubled_snapshots"]) = (Summary.List(removed), troubles);
        (summary["poor_fit_snapshots"], summary["worst_fit_time"]) = (poorFits.Count, poorFits.WorstTime);
        return summary;
    }

    public string Text() =>
        SummaryText.Line(
            "Snapshots",
            $"{Count:N0} in {Readable.Duration(totals.SolveMs)}: {string.Join(", ", counts.Select(kind => $"{kind.Value:N0} {Names.Of(kind.Key)}"))}. Below is {Shown?.Time}."
        ) + string.Concat(Remarks.Select(remark => SummaryText.Line("", remark)));

    private void Note(string time, SnapshotStatus status, Estimate? estimate, string message)
    {
        counts[status] = counts.GetValueOrDefault(status) + 1;
        if (status != SnapshotStatus.Ok && troubles.Count < MostListed)
        {
            troubles.Add(
                (JsonNode)
                    new JsonObject
                    {
                        ["time"] = time,
                        ["status"] = Names.Of(status),
                        ["message"] = message,
                    }
            );
        }

        if (output is not null)
        {
            new CsvOutput(output.Writer(FileName))
                .Text(time)
                .Text(Names.Of(status))
                .Number(estimate?.Wrss ?? double.NaN)
                .Integer(estimate?.DegreesOfFreedom)
                .Number(estimate?.ChiSquaredP ?? double.NaN, ResultTable.DeviationDigits)
                .Integer(estimate?.OuterIterations)
                .Integer(estimate?.InnerIterations)
                .Number(Math.Round(estimate?.SolveTime.TotalMilliseconds ?? double.NaN, 3))
                .Integer(estimate?.Buses.Count(bus => bus.Status == BusStatus.Ok))
                .Integer(estimate?.MissingReadings)
                .Text(string.Join(' ', estimate?.RemovedIds ?? []))
                .Text(message)
                .EndRow();
        }
    }
}
