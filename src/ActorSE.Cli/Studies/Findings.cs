using System.Text.Json.Nodes;
using ActorSE.Cli.Reports;
using ActorSE.Formats.Text;

namespace ActorSE.Cli.Studies;

/// <summary>What a study found.</summary>
/// <param name="Subject">The network and the size of the study, in a line.</param>
/// <param name="Claims">The paper's figures beside ours.</param>
/// <param name="Figures">Further keys of summary.json.</param>
/// <param name="Tables">The CSV files, the main one first.</param>
/// <param name="Sections">Makes the charts of the report.</param>
internal sealed record Findings(
    string Subject,
    Claim[] Claims,
    JsonObject Figures,
    StudyTable[] Tables,
    Func<Html[]> Sections
)
{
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
            row.Aggregate(csv, Cell).EndRow();
        }
    }

    private static CsvOutput Cell(CsvOutput csv, object? cell) =>
        cell switch
        {
            double number => csv.Number(number),
            int whole => csv.Integer(whole),
            long whole => csv.Integer(whole),
            bool truth => csv.Text(truth ? "true" : "false"),
            _ => csv.Text((string?)cell),
        };
}
