using ActorSE.Formats.Text;

namespace ActorSE.Formats.Matlab;

/// <summary>
/// Reads lines of plain numbers in blocks. As single tokens they would cost a large case more than its solve.
/// </summary>
internal sealed class PlainRows
{
    private const int MostColumns = 32;

    private readonly double[] cells = new double[256 * MostColumns];

    /// <summary>Some of the plain lines of one width with which a text begins, or null if there are none.</summary>
    /// <param name="text">It ends with a line end.</param>
    /// <param name="firstLine">The number of its first line in the file.</param>
    /// <param name="length">The characters that those lines take.</param>
    public Matrix? Read(ReadOnlySpan<char> text, int firstLine, out int length)
    {
        int rows = 0;
        int columns = 0;
        length = 0;
        while ((rows * columns) + MostColumns <= cells.Length)
        {
            (int count, int rowLength) = ReadRow(text[length..], cells.AsSpan(rows * columns, MostColumns));
            if (count == 0 || (rows > 0 && count != columns))
            {
                break;
            }

            rows++;
            columns = count;
            length += rowLength;
        }

        if (rows == 0)
        {
            return null;
        }

        return new Matrix(rows, columns, cells[..(rows * columns)]) { Lines = [.. Enumerable.Range(firstLine, rows)] };
    }

    // No cells if the line is not plain.
    private static (int Cells, int Length) ReadRow(ReadOnlySpan<char> rest, Span<double> row)
    {
        int count = 0;
        int end = 0;
        while (end < rest.Length)
        {
            if (rest[end] is ' ' or '\t')
            {
                end++;
                continue;
            }

            if (rest[end..] is ['\n', ..] or [';', '\n', ..])
            {
                return (count, end + (rest[end] == ';' ? 2 : 1));
            }

            int length = count < row.Length ? ReadCell(rest[end..], out row[count]) : 0;
            if (length == 0)
            {
                break;
            }

            count++;
            end += length;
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
