using ActorSE.Formats;
using ActorSE.Formats.Text;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Formats;

public class LineTests
{
    [Fact]
    public void Lines_of_any_length_and_ending_are_those_of_the_framework() => Seeded.ForSeeds(300, seed =>
        {
            var random = new Random(seed);
            int longest = 1 << random.Next(17);
            string text = string.Concat(
                Enumerable
                    .Range(0, random.Next(100_000 / longest + 3))
                    .Select(line =>
                        new string((char)('a' + (line % 26)), random.Next(longest))
                        + ((string[])["\n", "\r", "\r\n", ""])[random.Next(4)]
                    )
            );
            using var expected = new StringReader(text);
            using var lines = new LineReader(new StringReader(text));
            while (expected.ReadLine() is { } line)
            {
                Assert.True(lines.Read() && lines.Line.SequenceEqual(line));
            }

            Assert.False(lines.Read());
        });

    [Theory]
    [InlineData("2000 1 0 0 0 0 1 1 0 20 1 1.1;", "this row has 12 cells")]
    [InlineData("2000 9 0 0 0 0 1 1 0 20 1 1.1 0.9;", "bus 2000 has type 9")]
    [InlineData("2000 9 0 0 0 0 1 1 0 2*10 1 1.1 0.9; % not plain", "bus 2000 has type 9")]
    public void A_fault_deep_in_a_long_table_is_blamed_on_its_line(string row, string reason)
    {
        IEnumerable<string> rows = Enumerable
            .Range(1, 3000)
            .Select(bus => bus == 2000 ? row : $"{bus} 1 0 0 0 0 1 1 0 20 1 1.1 0.9;{(bus == 7 ? "\n" : "")}");
        var file = TextFile.FromText(
            "long.m",
            $"mpc.baseMVA = 10;\nmpc.branch = [];\nmpc.bus = [\n{string.Join('\n', rows)}\n];\n"
        );
        Assert.StartsWith(
            $"long.m, line 2004: {reason}",
            Assert.Throws<InputException>(() => Matpower.Read(file)).Message
        );
    }
}
