using System.Globalization;

namespace ActorSE.Formats.Text;

/// <summary>Writes CSV with commas and decimal points. Text cannot become a spreadsheet formula.</summary>
internal sealed class CsvOutput(TextWriter writer)
{
    private readonly char[] scratch = new char[PlainDecimal.MostLength];
    private bool isRowStart = true;

    /// <summary>Undoes the apostrophe with which <see cref="Text"/> disarms a formula.</summary>
    public static string Unguard(string text) => text is ['\'', ..] && LooksLikeFormula(text[1..]) ? text[1..] : text;

    public CsvOutput Header(params ReadOnlySpan<string> names)
    {
        foreach (string name in names)
        {
            Text(name);
        }

        return this;
    }

    public CsvOutput Text(string? text)
    {
        text ??= "";
        if (LooksLikeFormula(text))
        {
            text = "'" + text;
        }

        return Cell(NeedsQuotes(text) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text);
    }

    public CsvOutput Number(double value) => Number(value, NumberText.Digits);

    public CsvOutput Number(double value, int digits) =>
        PlainDecimal.TryWrite(value, digits, scratch, out int start)
            ? Cell(scratch.AsSpan(start))
            : Cell(NumberText.Format(value, digits));

    /// <summary>A number that reads back as just the same.</summary>
    public CsvOutput Exact(double value)
    {
        if (PlainDecimal.TryWrite(value, NumberText.Digits, scratch, out int start))
        {
            ReadOnlySpan<char> rounded = scratch.AsSpan(start);
            if (PlainDecimal.TryRead(rounded, out double readBack) && readBack == value)
            {
                return Cell(rounded);
            }
        }

        return Cell(double.IsFinite(value) ? value.ToString(CultureInfo.InvariantCulture) : NumberText.Format(value));
    }

    public CsvOutput Integer(long? value)
    {
        if (value is not { } whole)
        {
            return Cell([]);
        }

        // Any long fits in the scratch space.
        whole.TryFormat(scratch, out int length, default, NumberFormatInfo.InvariantInfo);
        return Cell(scratch.AsSpan(0, length));
    }

    public void EndRow()
    {
        writer.Write('\n');
        isRowStart = true;
    }

    private static bool NeedsQuotes(string text)
    {
        foreach (char letter in text)
        {
            if (letter is ',' or ';' or '"' or '\n' or '\r' or '\t')
            {
                return true;
            }
        }

        return false;
    }

    private static bool LooksLikeFormula(string text) =>
        text is ['\t' or '\r', ..] || text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..];

    private CsvOutput Cell(ReadOnlySpan<char> text)
    {
        if (!isRowStart)
        {
            writer.Write(',');
        }

        writer.Write(text);
        isRowStart = false;
        return this;
    }
}
