using System.Globalization;
using CsvHelper;

namespace ActorSE.Formats.Text;

/// <summary>
/// A table as people save it: with commas, semicolons or tabs, either decimal mark, any letter case and column order,
/// titles above the header, and empty rows or comments. It is read row by row.
/// </summary>
internal sealed class CsvTable : IDisposable
{
    private const int HeaderSearchRows = 100;

    private const string Delimiters = ",;\t|";
    private const string Padding = " \t\u00A0\uFEFF\u200B\u001A\0";

    // Stands for the decimal mark of a file that shows both marks, or neither.
    private const char UnknownMark = '?';

    private readonly TextFile file;
    private readonly char delimiter;
    private readonly CsvRows rows;
    private readonly HashSet<int> numberColumns = [];
    private string[] header = [];

    // The cells of the header, and of the present row, up to the last that is not empty.
    private int width;
    private int filled;

    private int headerRow;
    private bool sawDecimalComma;
    private char? fileDecimalMark;

    private CsvTable(TextFile file, char delimiter)
    {
        this.file = file;
        this.delimiter = delimiter;
        rows = CsvRows.Open(file, delimiter);
    }

    /// <summary>The line on which the present row begins.</summary>
    public int Line { get; private set; }

    /// <summary>Opens the table at its header: the first row that names all of <paramref name="required"/>.</summary>
    public static CsvTable Open(TextFile file, params string[] required)
    {
        // The row that comes closest is named in the error.
        (int Found, int Line, string[] Names) best = (0, 1, []);
        foreach (char delimiter in Delimiters)
        {
            var table = new CsvTable(file, delimiter);
            while (table.headerRow < HeaderSearchRows && table.ReadRaw(strict: false))
            {
                table.TakeHeader();
                int found = required.Count(table.header.Contains);
                if (found == required.Length)
                {
                    return table;
                }

                if (found > best.Found)
                {
                    best = (found, table.Line, table.header);
                }
            }

            table.Dispose();
        }

        string wanted = Spelling.List(required);
        if (best.Found > 0)
        {
            string missing = Spelling.List(required.Except(best.Names), "or");
            throw file.Error(best.Line, $"the header has no column {missing}. It needs {wanted}.");
        }

        throw file.Error(
            null,
            $"there is no header row. Begin the table with a row that names the columns {wanted}, "
                + "separated by commas, semicolons or tabs."
        );
    }

    /// <summary>The index of a column, or -1.</summary>
    public int Column(string name)
    {
        int index = Array.IndexOf(header, name);
        return index == Array.LastIndexOf(header, name)
            ? index
            : throw Error($"there are two columns named {name}. Rename or remove one.");
    }

    /// <summary>As <see cref="Column"/>, for a column whose cells show which decimal mark the file uses.</summary>
    public int NumberColumn(string name)
    {
        int column = Column(name);
        numberColumns.Add(column);
        return column;
    }

    /// <summary>
    /// A warning for each optional column that is missing while one with a like name is there. Other extra columns
    /// are ignored.
    /// </summary>
    public IEnumerable<string> Lookalikes(params (string Name, string[] Hints)[] optional)
    {
        string[] unknown = [.. header.Except(optional.Select(column => column.Name))];
        List<string> warnings = [];
        foreach ((string wanted, string[] hints) in optional.Where(column => !header.Contains(column.Name)))
        {
            if (unknown.FirstOrDefault(name => hints.Any(hint => Resembles(name, hint))) is { } lookalike)
            {
                warnings.Add(
                    $"Column {Spelling.Quote(lookalike)} of {file.Name} is not read. "
                        + $"If it is meant as {wanted}, rename it."
                );
            }
        }

        return warnings;
    }

    /// <summary>Moves to the next row that holds data.</summary>
    public bool Read()
    {
        bool found = ReadAnyWidth();
        CheckWidth();
        return found;
    }

    /// <summary>As <see cref="Read"/>, for a caller that will <see cref="CheckWidth"/> itself.</summary>
    public bool ReadAnyWidth()
    {
        while (ReadRaw(strict: true))
        {
            filled = rows.Count;
            while (filled > 0 && Cell(filled - 1).IsEmpty)
            {
                filled--;
            }

            if (filled > 0 && !IsComment() && !RepeatsHeader())
            {
                return true;
            }
        }

        filled = 0;
        return false;
    }

    public void CheckWidth()
    {
        if (filled > header.Length || (filled > width && delimiter == ','))
        {
            string remedy =
                delimiter == ','
                    ? "If numbers have decimal commas, quote them or separate the columns with semicolons."
                    : "Remove the extra cells or name their columns.";
            throw Error($"the row has {filled} cells, but the header has {width}. {remedy}");
        }
    }

    /// <summary>A cell without its padding. It is empty if the column is -1 or the row is short.</summary>
    public string Text(int column) => Cell(column).ToString();

    /// <summary>As <see cref="Text"/>, until the next row is read.</summary>
    public ReadOnlySpan<char> Cell(int column)
    {
        ReadOnlySpan<char> cell = column >= 0 && column < rows.Count ? rows[column] : [];

        // Nearly every cell begins and ends with printable ASCII, and needs no search for padding.
        return cell is [] or [> ' ' and <= '~', .., > ' ' and <= '~'] ? cell : cell.Trim(Padding);
    }

    /// <summary>Whether the row reaches as far as a column.</summary>
    public bool Has(int column) => column < rows.Count;

    /// <summary>A number, or NaN for a cell that is empty or says that it is missing.</summary>
    public double Number(int column)
    {
        bool pointIsDecimal = delimiter == ',' && !sawDecimalComma;
        if (pointIsDecimal && PlainDecimal.TryRead(Cell(column), out double value))
        {
            return value;
        }

        string text = Text(column);
        if (NumberText.IsMissing(text))
        {
            return double.NaN;
        }

        string plain = NumberText.Plain(text);
        char mark = NumberText.IsAmbiguous(plain)
            ? SettleDecimalMark(column, plain)
            : NumberText.DecimalMark(plain) ?? '.';
        sawDecimalComma |= mark == ',';
        return NumberText.TryParse(plain, mark, out value)
            ? value
            : throw Error(
                $"{header[column]} is {Spelling.Quote(text)}, which is not a number. Write digits only, such as -47.6."
            );
    }

    /// <summary>A whole number, or null for a cell that is empty or says that it is missing.</summary>
    public int? Integer(int column)
    {
        ReadOnlySpan<char> cell = Cell(column);
        if (cell.IsEmpty)
        {
            return null;
        }

        if (int.TryParse(cell, NumberStyles.AllowLeadingSign, NumberFormatInfo.InvariantInfo, out int whole))
        {
            return whole;
        }

        string text = cell.ToString();
        double value = DecoratedInteger(column, text);
        if (double.IsNaN(value))
        {
            return null;
        }

        if (!double.IsInteger(value) || Math.Abs(value) > int.MaxValue)
        {
            throw Error($"{header[column]} is {Spelling.Quote(text)}. Give a whole number.");
        }

        return (int)value;
    }

    public int RequiredInteger(int column) =>
        Integer(column) ?? throw Error($"{header[column]} is empty. Give a whole number.");

    public InputException Error(string reason) => file.Error(Line, reason);

    /// <summary>The same table again, before its first row.</summary>
    public CsvTable Reopen()
    {
        var table = new CsvTable(file, delimiter);
        while (table.headerRow < headerRow && table.ReadRaw(strict: false))
        {
            table.TakeHeader();
        }

        return table;
    }

    public void Dispose() => rows.Dispose();

    private static string Normalise(string name) =>
        name.TrimStart('#', ' ').Replace(' ', '_').Replace('-', '_').ToLowerInvariant();

    // A very short hint would be found inside too many names.
    private static bool Resembles(string name, string hint) =>
        name == hint || (hint.Length > 2 && name.Contains(hint, StringComparison.Ordinal));

    private bool IsComment() => (filled == 1 && Cell(0) is ['#', ..]) || Cell(0) is ['#', ' ', ..];

    // Data frames write 7 as 7.0, and spreadsheets write 9533 as 9,533.
    private double DecoratedInteger(int column, string text)
    {
        if (NumberText.IsMissing(text))
        {
            return double.NaN;
        }

        bool groupsThousands = NumberText.IsAmbiguous(text) && !text.EndsWith("000", StringComparison.Ordinal);
        return groupsThousands
            ? double.Parse(text.Remove(text.Length - 4, 1), CultureInfo.InvariantCulture)
            : Number(column);
    }

    private void TakeHeader()
    {
        headerRow++;
        header = [.. Enumerable.Range(0, rows.Count).Select(column => Normalise(Text(column)))];
        width = Array.FindLastIndex(header, name => name.Length > 0) + 1;
    }

    // Files joined end to end have a header each.
    private bool RepeatsHeader() =>
        Cell(width - 1).Length == header[width - 1].Length
        && Enumerable.Range(0, width).All(column => Normalise(Text(column)) == header[column]);

    private bool ReadRaw(bool strict)
    {
        Line = rows.LinesRead + 1;
        try
        {
            return rows.Read();
        }
        catch (CsvHelperException)
        {
            if (strict)
            {
                throw Error("a quote opens here and never closes. Close it, or remove it.");
            }

            return false;
        }
    }

    // The other numbers of the file say what the mark in 1,234 means.
    private char SettleDecimalMark(int column, string plain)
    {
        char mark = plain[^4];
        fileDecimalMark ??= FindDecimalMark(mark);
        if (fileDecimalMark == UnknownMark)
        {
            throw Error(
                $"{header[column]} is {Spelling.Quote(plain)}, "
                    + $"and the file does not show whether its \"{mark}\" marks decimals or thousands. "
                    + "Use one decimal mark throughout, and no thousands separators."
            );
        }

        return fileDecimalMark.Value;
    }

    private char FindDecimalMark(char ambiguousMark)
    {
        HashSet<char> marks = [];
        using CsvTable table = Reopen();
        while (marks.Count < 2 && table.ReadRaw(strict: false))
        {
            foreach (int column in numberColumns)
            {
                string text = NumberText.Plain(table.Text(column));
                if (text is [.., >= '0' and <= '9'] && NumberText.DecimalMark(text) is { } mark)
                {
                    marks.Add(mark);
                }
            }
        }

        // With no evidence a point is decimal, unless semicolons suggest a country that writes decimal commas.
        return marks.Count switch
        {
            1 => marks.First(),
            0 when ambiguousMark == '.' && delimiter != ';' => '.',
            _ => UnknownMark,
        };
    }
}
