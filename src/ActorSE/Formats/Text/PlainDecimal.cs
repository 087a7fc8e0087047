using System.Globalization;

namespace ActorSE.Formats.Text;

/// <summary>Numbers of ordinary size, read and written several times faster than the framework does.</summary>
internal static class PlainDecimal
{
    public const int MostLength = 24;

    // A double holds any whole number of this many digits exactly.
    private const int MostExactDigits = 15;

    // Below this, the G format takes an exponent.
    private const double SmallestPlain = 1e-4;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16];

    /// <summary>Reads a number with a decimal point, to the same bits as the framework.</summary>
    public static bool TryRead(ReadOnlySpan<char> text, out double value) =>
        (ReadStart(text, out value) == text.Length && !text.IsEmpty)
        || double.TryParse(text, NumberStyles.Float, NumberFormatInfo.InvariantInfo, out value);

    /// <summary>
    /// Reads an optional minus and up to 15 digits round an optional point. Returns how many characters that took,
    /// or 0.
    /// </summary>
    public static int ReadStart(ReadOnlySpan<char> text, out double value)
    {
        bool isNegative = text is ['-', ..];
        int first = isNegative ? 1 : 0;
        int point = -1;
        long mantissa = 0;
        int at;
        for (at = first; at < text.Length; at++)
        {
            char letter = text[at];
            if (char.IsAsciiDigit(letter))
            {
                mantissa = (10 * mantissa) + letter - '0';
            }
            else if (letter == '.' && point < 0)
            {
                point = at;
            }
            else
            {
                break;
            }
        }

        int digits = point < 0 ? at - first : at - first - 1;
        if (digits is 0 or > MostExactDigits)
        {
            value = 0;
            return 0;
        }

        // Both the digits and the power of ten are exact, so the quotient is rounded just once.
        int decimals = point < 0 ? 0 : at - point - 1;
        double size = mantissa / PowersOfTen[decimals];
        value = isNegative ? -size : size;
        return at;
    }

    /// <summary>
    /// Writes as the G format does, but for rounding in the last digit, from <paramref name="start"/> to the end of
    /// the buffer. False where the number needs an exponent.
    /// </summary>
    public static bool TryWrite(double value, int digits, Span<char> buffer, out int start)
    {
        double size = Math.Abs(value);
        start = buffer.Length;
        if (digits > NumberText.Digits || !(size >= SmallestPlain && size < PowersOfTen[digits - 1]))
        {
            return false;
        }

        int decimals = digits - 1 - (int)Math.Floor(Math.Log10(size));
        long scaled = (long)Math.Round(size * PowersOfTen[decimals]);
        while (decimals > 0 && scaled % 10 == 0)
        {
            scaled /= 10;
            decimals--;
        }

        // The digits go in from the right. Place 0 is that of the units.
        for (int place = -decimals; scaled > 0 || place <= 0; place++)
        {
            (scaled, long digit) = Math.DivRem(scaled, 10);
            buffer[--start] = (char)('0' + digit);
            if (place == -1)
            {
                buffer[--start] = '.';
            }
        }

        if (value < 0)
        {
            buffer[--start] = '-';
        }

        return true;
    }
}
