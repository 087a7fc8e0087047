using ActorSE.Estimation;
using ActorSE.Formats.Text;
using ActorSE.Inference.Control;
using static ActorSE.Estimation.ResultColumn;

namespace ActorSE.Formats.Results;

/// <summary>Writes the tables of any result as CSV.</summary>
public static class ResultCsv
{
    /// <summary>More digits of a deviation would be noise.</summary>
    internal const int DeviationDigits = 7;

    private const int ScoreDigits = 4;

    internal const string BusesFile = "buses.csv";
    internal const string MetersFile = "measurements.csv";
    internal const string TraceFile = "trace.csv";
    internal const string FindingsFile = "findings.csv";

    /// <summary>Writes a table with its header.</summary>
    public static void Write(TextWriter writer, ResultTable table)
    {
        WriteHeader(writer, table, withTime: false);
        WriteRows(writer, table, time: null);
    }

    /// <summary>The tables that a result has rows for, the main one first, and its trace.</summary>
    internal static ResultTable[] TablesOf(INetworkEstimate estimate) =>
        [.. estimate.Tables.Where(table => table.RowCount > 0), TraceOf(estimate.Run.Trace)];

    /// <summary>Findings with the keys of summary.json as columns, and of their alternatives only the count.</summary>
    internal static ResultTable TableOf(IReadOnlyList<Finding> findings) =>
        new(
            Path.GetFileNameWithoutExtension(FindingsFile),
            findings.Count,
            ResultColumn.Text("kind", row => ResultJson.NameOf(findings[row].Kind)),
            Flag("applied", row => findings[row].Applied),
            ResultColumn.Text("meters", row => string.Join("; ", findings[row].Meters)),
            Integer("bus", row => findings[row].Bus),
            Integer("branch", row => findings[row].Branch),
            ResultColumn.Text("node", row => findings[row].Node),
            ResultColumn.Text("link", row => findings[row].Link),
            Number("value", row => findings[row].Value),
            Deviation("sd", row => findings[row].Deviation),
            Integer("alternatives", row => findings[row].Alternatives.Count),
            ResultColumn.Text("message", row => findings[row].Message)
        );

    internal static void WriteHeader(TextWriter writer, ResultTable table, bool withTime) =>
        new CsvOutput(writer).Header(withTime ? ["time"] : []).Header([.. table.ColumnNames]).EndRow();

    /// <summary>Writes the rows, each after the time of its snapshot if there is one.</summary>
    internal static void WriteRows(TextWriter writer, ResultTable table, string? time)
    {
        var csv = new CsvOutput(writer);
        for (int row = 0; row < table.RowCount; row++)
        {
            if (time is not null)
            {
                csv.Text(time);
            }

            foreach (ResultColumn column in table.Columns)
            {
                WriteCell(csv, column, row);
            }

            csv.EndRow();
        }
    }

    private static CsvOutput WriteCell(CsvOutput csv, ResultColumn column, int row) =>
        column switch
        {
            NumberColumn { Precision: Precision.Usual } numbers => csv.Number(numbers.Read(row)),
            NumberColumn { Precision: Precision.Short } numbers => csv.Number(numbers.Read(row), DeviationDigits),
            NumberColumn { Precision: Precision.Rough } numbers => csv.Number(numbers.Read(row), ScoreDigits),
            NumberColumn numbers => csv.Exact(numbers.Read(row)),
            IntegerColumn integers => csv.Integer(integers.Read(row)),
            _ => csv.Text(((TextColumn)column).Read(row)),
        };

    private static ResultTable TraceOf(IReadOnlyList<TracePoint> trace)
    {
        Checkpoint Point(int row) => trace[row].Checkpoint;
        return new ResultTable(
            "trace",
            trace.Count,
            Number("time_ms", row => Math.Round(trace[row].TimeMs, 3)),
            Integer("outer", row => Point(row).Step),
            Integer("inner", row => Point(row).Rounds),
            ResultColumn.Text("stage", row => Names.Of(Point(row).Stage)),
            Integer("messages", row => Point(row).Messages),
            Number("wrss", row => Point(row).Progress.Cost),
            Deviation("step_size", row => Point(row).Progress.StepSize),
            Deviation("probe_error", row => Point(row).Progress.ProbeError),
            Deviation("error", row => trace[row].Error)
        );
    }
}
