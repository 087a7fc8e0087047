using System.Globalization;
using ActorSE.Formats.Text;

namespace ActorSE.Tests.Formats;

public class NumberTests
{
    [Theory]
    [InlineData(1.0, 12, "1")]
    [InlineData(-0.0, 12, "0")]
    [InlineData(-1200.0, 7, "-1200")]
    [InlineData(0.0001, 12, "0.0001")]
    [InlineData(-0.0501, 12, "-0.0501")]
    [InlineData(0.99999999, 7, "1")]
    [InlineData(999999.99, 7, "1000000")]
    [InlineData(1.5e-7, 7, "1.5E-07")]
    [InlineData(double.NaN, 7, "")]
    public void A_number_has_no_more_digits_than_it_needs(double value, int digits, string expected) =>
        Assert.Equal(expected, Written(value, digits));

    [Fact]
    public void A_number_of_any_size_reads_back_to_its_last_digit()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 100_000; trial++)
        {
            int digits = trial % 2 == 0 ? 7 : 12;
            double value =
                (trial % 3 == 0 ? Math.BitDecrement(1.0) : random.NextDouble() - 0.5)
                * Math.Pow(10, random.Next(-8, 15));
            Assert.Equal(
                value,
                double.Parse(Written(value, digits), CultureInfo.InvariantCulture),
                0.501 * Math.Abs(value) * Math.Pow(10, 1 - digits)
            );
        }
    }

    private static string Written(double value, int digits)
    {
        using var text = new StringWriter();
        new CsvOutput(text).Number(value, digits);
        return text.ToString();
    }
}
