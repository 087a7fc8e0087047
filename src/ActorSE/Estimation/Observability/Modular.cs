using ActorSE.Inference;

namespace ActorSE.Estimation;

/// <summary>
/// Numbers and sparse rows over the integers modulo the prime 2⁶¹ - 1. The arithmetic is exact, so rank needs no
/// tolerance, and two random values agree by accident about once in 10¹⁸.
/// </summary>
internal static class Modular
{
    public const ulong MinusOne = Prime - 1;

    private const int Bits = 61;
    private const ulong Prime = (1UL << Bits) - 1;

    /// <summary>A value other than zero that depends only on the arguments.</summary>
    public static ulong Random(long first, long second) => 1 + (Hashed.Bits(0, first, second) % (Prime - 1));

    public static ulong Sign(bool isPositive) => isPositive ? 1 : MinusOne;

    public static ulong Add(ulong a, ulong b) => (a + b) % Prime;

    public static ulong Negate(ulong value) => (Prime - value) % Prime;

    public static ulong Multiply(ulong a, ulong b)
    {
        // 2⁶¹ is 1, so the product's bits above the 61st are added to those below.
        ulong high = Math.BigMul(a, b, out ulong low);
        return Add(low & Prime, (high << (64 - Bits)) | (low >> Bits));
    }

    /// <summary>By Fermat's little theorem, the inverse is the value to the power of the prime less 2.</summary>
    public static ulong Invert(ulong value)
    {
        ulong inverse = 1;
        for (ulong exponent = Prime - 2; exponent > 0; exponent >>= 1)
        {
            if (ulong.IsOddInteger(exponent))
            {
                inverse = Multiply(inverse, value);
            }

            value = Multiply(value, value);
        }

        return inverse;
    }

    /// <summary>The row weight × (x[first] - x[second]).</summary>
    public static IEnumerable<(int Column, ulong Value)> Difference(int first, int second, ulong weight = 1) =>
        first == second ? [] : [(first, weight), (second, Negate(weight))];

    public static ulong Product(IEnumerable<(int Column, ulong Value)> row, ulong[] vector) =>
        row.Aggregate(0UL, (sum, entry) => Add(sum, Multiply(entry.Value, vector[entry.Column])));

    /// <summary>The same row with each column at most once, and no zeros.</summary>
    public static (int Column, ulong Value)[] Collect(IEnumerable<(int Column, ulong Value)> row)
    {
        (int Column, ulong Value)[] entries = [.. row];
        Array.Sort(entries);
        int count = 0;
        foreach ((int column, ulong value) in entries)
        {
            if (count > 0 && entries[count - 1].Column == column)
            {
                entries[count - 1].Value = Add(entries[count - 1].Value, value);
            }
            else
            {
                entries[count++] = (column, value);
            }
        }

        return Array.FindAll(entries[..count], entry => entry.Value != 0);
    }
}
