using ActorSE.Estimation;
using ActorSE.Formats.Results;

namespace ActorSE.Reports.Output;

/// <summary>Appends each snapshot's tables to those of a series, with its time in front.</summary>
/// <param name="output">The result folder, if any.</param>
/// <param name="screen">Where to print the main table, if anywhere.</param>
internal sealed class SeriesTables(OutputFolder? output, TextWriter? screen)
{
    private readonly HashSet<TextWriter> begun = [];

    public void Write(ResultTable table, string time) => Append(output?.Writer(table.FileName), table, time);

    public void Print(ResultTable table, string time) => Append(screen, table, time);

    private void Append(TextWriter? writer, ResultTable table, string time)
    {
        if (writer is null)
        {
            return;
        }

        if (begun.Add(writer))
        {
            ResultCsv.WriteHeader(writer, table, withTime: true);
        }

        ResultCsv.WriteRows(writer, table, time);
    }
}
