using System.Buffers;
using System.Globalization;
using ActorSE.Formats.Text;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Formats;

/// <summary>
/// Reads the cells of a table that name a bus or a branch: by the case's number first, then by id, then by name.
/// A number that fits nothing is returned as it is, for the caller to refuse.
/// </summary>
internal sealed class ElementCells(CsvTable table, Grid grid)
{
    private static readonly SearchValues<char> NumberCharacters = SearchValues.Create(
        "0123456789+-−.,eE'’ \u00A0\u202F\u2009"
    );

    public int RequiredBus(int column, string header) =>
        Bus(column, header) ?? throw table.Error($"{header} is empty. Give a bus's number, id or name.");

    /// <summary>The number of a bus, or null for an empty cell.</summary>
    public int? Bus(int column, string header)
    {
        if (table.Cell(column).IsEmpty)
        {
            return null;
        }

        bool isInCase = IsPlainNumber(column, out int number) && grid.IndexOf(number) >= 0;
        return isInCase ? number : Find(column, header, grid.BusLabels, "bus", "buses");
    }

    /// <summary>The number of a branch, or null for an empty cell.</summary>
    public int? Branch(int column)
    {
        if (table.Cell(column).IsEmpty)
        {
            return null;
        }

        bool isInCase = IsPlainNumber(column, out int number) && number >= 1 && number <= grid.Branches.Count;
        return isInCase ? number : Find(column, "branch", grid.BranchLabels, "branch", "branches");
    }

    private bool IsPlainNumber(int column, out int number) =>
        int.TryParse(table.Cell(column), NumberStyles.AllowLeadingSign, NumberFormatInfo.InvariantInfo, out number);

    private int? Find(int column, string header, ElementLabels labels, string singular, string plural)
    {
        string text = CsvOutput.Unguard(table.Text(column));
        if (NumberText.IsMissing(text))
        {
            return null;
        }

        int[] found = labels.Find(text);
        if (found is [int only])
        {
            return only;
        }

        if (found.Length > 1)
        {
            throw table.Error(
                $"{header} is {Spelling.Quote(text)}, which fits {plural} {Spelling.List(found)}. "
                    + "Give the number of the one that is meant."
            );
        }

        // Data frames write 7 as 7.0, and spreadsheets write 9533 as 9,533.
        if (!text.AsSpan().ContainsAnyExcept(NumberCharacters))
        {
            return table.Integer(column);
        }

        string nearest = Spelling.Nearest(text, labels.All);
        string remedy =
            nearest.Length > 0
                ? $"The nearest is {Spelling.Quote(nearest)}."
                : $"The case does not name its {plural}, so give the number.";
        throw table.Error(
            $"{header} is {Spelling.Quote(text)}, which is not a number, id or name of a {singular}. {remedy}"
        );
    }
}
