using ActorSE.Formats.Text;

namespace ActorSE.Formats.Matlab;

/// <summary>Reads lines of plain numbers in blocks. As single tokens they would cost a large case more than its solve.</summary>
internal sealed class PlainRows
{
    private const int MostColumns = 32;

    private readonly double[] cells = new double[256 * MostColumns];

    /// <summary>Some of the lines of one width with which a text begins, if any, and their length. The text ends with a line end.</summary>
    public (Matrix? Rows, int Length) Read(ReadOnlySpan<char> text, int firstLine)
    {
        int rows = 0,
            columns = 0,
            length = 0;
        while (
            (rows * columns) + MostColumns <= cells.Length
            && ReadRow(text[length..], cells.AsSpan(rows * columns, MostColumns)) is (> 0 and int count, int more)
            && (rows == 0 || count == columns)
        )
        {
            (rows, columns, length) = (rows + 1, count, length + more);
        }

        return (
            rows == 0
                ? null
                : new Matrix(rows, columns, cells[..(rows * columns)])
                {
                    Lines = [.. Enumerable.Range(firstLine, rows)],
                },
            length
        );
    }

    // No cells if the line is not plain.
    private static (int Cells, int Length) ReadRow(ReadOnlySpan<char> rest, Span<double> row)
    {
        for (int end = 0, count = 0; end < rest.Length; )
        {
            if (rest[end] is ' ' or '\t')
            {
                end++;
            }
            else if (rest[end..] is ['\n', ..] or [';', '\n', ..])
            {
                return (count, end + (rest[end] == ';' ? 2 : 1));
            }
            else if (count < row.Length && ReadCell(rest[end..], out row[count++]) is > 0 and int length)
            {
                end += length;
            }
            else
            {
                break;
            }
        }

        return default;
    }

    // The length of a number that stands alone, or 0.
    private static int ReadCell(ReadOnlySpan<char> rest, out double value)
    {
        int length = PlainDecimal.ReadStart(rest, out value);
        if (length > 0 && rest[length] is 'e' or 'E')
        {
            length = rest.IndexOfAny(" \t;\n");
            return PlainDecimal.TryRead(rest[..length], out value) ? length : 0;
        }

        return rest[length] is ' ' or '\t' or ';' or '\n' ? length : 0;
    }
}
