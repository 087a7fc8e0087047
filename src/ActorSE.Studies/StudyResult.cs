using System.Text.Json.Nodes;
using ActorSE.Formats.Text;
using ActorSE.Reports.Pages;

namespace ActorSE.Studies;

/// <summary>What a study found.</summary>
internal sealed record StudyResult
{
    /// <summary>The network and the size of the study, in a line.</summary>
    public required string Subject { get; init; }

    /// <summary>The paper's figures beside ours.</summary>
    public required Claim[] Claims { get; init; }

    /// <summary>Further keys of summary.json.</summary>
    public required JsonObject Figures { get; init; }

    /// <summary>The CSV files, the main one first.</summary>
    public required StudyTable[] Tables { get; init; }

    /// <summary>The charts of the report. The sequence is lazy, so that they are drawn only for a report.</summary>
    public required IEnumerable<Html> Sections { get; init; }

    /// <summary>How this study differs from the paper's, where a reader needs to know.</summary>
    public string[] Notes { get; init; } = [];
}

/// <summary>One figure as the paper has it and as measured here.</summary>
internal sealed record Claim(string What, string Paper, string Measured);

/// <summary>A CSV file whose cells are text, integers or numbers.</summary>
internal sealed record StudyTable(string Name, string[] Columns, IEnumerable<object?[]> Rows)
{
    public void Write(TextWriter writer)
    {
        var csv = new CsvOutput(writer);
        csv.Header(Columns).EndRow();
        foreach (object?[] row in Rows)
        {
            foreach (object? cell in row)
            {
                WriteCell(csv, cell);
            }

            csv.EndRow();
        }
    }

    private static CsvOutput WriteCell(CsvOutput csv, object? cell) =>
        cell switch
        {
            double number => csv.Number(number),
            int whole => csv.Integer(whole),
            long whole => csv.Integer(whole),
            bool truth => csv.Text(truth ? "true" : "false"),
            _ => csv.Text((string?)cell),
        };
}
