using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace ActorSE.Formats.Text;

/// <summary>Splits a file into rows of cells.</summary>
internal abstract class CsvRows : IDisposable
{
    /// <summary>The cells in the present row.</summary>
    public abstract int Count { get; }

    public abstract int LinesRead { get; }

    /// <summary>A cell, which lasts until the next row is read.</summary>
    public abstract ReadOnlySpan<char> this[int column] { get; }

    public static CsvRows Open(TextFile file, char delimiter) =>
        file.MayHaveQuotes
            ? new Quoted(file.OpenReader(), delimiter)
            : new Plain(new LineReader(file.OpenReader()), delimiter);

    /// <exception cref="CsvHelperException">A quote never closes.</exception>
    public abstract bool Read();

    public abstract void Dispose();

    private sealed class Quoted(TextReader reader, char delimiter) : CsvRows
    {
        private readonly CsvParser parser = new(
            reader,
            new CsvConfiguration(CultureInfo.InvariantCulture)
            {
                Delimiter = delimiter.ToString(),
                BadDataFound = null,
                IgnoreBlankLines = false,
                TrimOptions = TrimOptions.Trim,
                WhiteSpaceChars = [' '],
                MaxFieldSize = Limits.LineLength,
                BufferSize = 1 << 16,
            }
        );

        public override int Count => parser.Count;

        public override int LinesRead => parser.RawRow;

        public override ReadOnlySpan<char> this[int column] => parser[column];

        public override bool Read() => parser.Read();

        public override void Dispose() => parser.Dispose();
    }

    // With no quotes a row is a line, and its cells need no strings of their own. On a large grid they would cost as
    // much as the solve.
    private sealed class Plain(LineReader lines, char delimiter) : CsvRows
    {
        private int[] starts = new int[16];
        private int count;
        private int linesRead;

        public override int Count => count;

        public override int LinesRead => linesRead;

        public override ReadOnlySpan<char> this[int column] =>
            lines.Line.Slice(starts[column], starts[column + 1] - starts[column] - 1);

        public override bool Read()
        {
            if (!lines.Read())
            {
                return false;
            }

            ReadOnlySpan<char> line = lines.Line;
            linesRead++;
            count = 0;
            for (int at = 0; at <= line.Length; at++)
            {
                if (at == line.Length || line[at] == delimiter)
                {
                    count++;
                    if (count == starts.Length)
                    {
                        Array.Resize(ref starts, 2 * count);
                    }

                    starts[count] = at + 1;
                }
            }

            return true;
        }

        public override void Dispose() => lines.Dispose();
    }
}
