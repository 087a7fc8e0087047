using System.Globalization;
using System.Text;
using ActorSE.Estimation;
using ActorSE.Formats;
using ActorSE.Formats.Results;
using ActorSE.Formats.Text;
using ActorSE.Power;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Formats;

public class TableTests
{
    private const string Clean = "id,type,bus,to_bus,value,sigma\nZürich,vm,1,,1.060,0.004\nb,p,1,2,-1234.5,1.5\n";

    [Theory]
    [InlineData("id;type;bus;to_bus;value;sigma\r\nZürich;vm;1;;1,060;0,004\r\nb;p;1;2;-1.234,5;1,5\r\n")]
    [InlineData("id\ttype\tbus\tto_bus\tvalue\tsigma\rZürich\tvm\t1\t\t1.060\t4E-3\rb\tp\t1\t2\t−1 234.5\t1.5")]
    [InlineData(
        "SCADA export, north\n\n,,,\nSigma, VALUE ,To Bus,Note,Bus,Type,ID\n\n0.004,1.060,,\"a,\nb\",1.0,VM,Zürich\n# a comment\n,,,,,,\n1.5,\"-1,234.5\",2,5\" pipe,1, P ,b\n\n"
    )]
    [InlineData(
        "sep=,\nid,type,bus,to_bus,value,sigma,\nZürich,vm,1,NA,\"1,060\",\"0,004\",\nid,type,bus,to_bus,value,sigma\nb,p,1,2,\"-1234,5\",\"1,5\",\n\u001A"
    )]
    public void A_table_as_people_save_it_reads_as_the_clean_one(string text) => Assert.Equal(Read(Clean), Read(text));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("latin1", false)]
    public void Any_usual_encoding_reads_as_the_clean_one(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        Assert.Equal(
            Read(Clean),
            Grids.Ieee14.ReadMeters(
                TextFile.FromBytes("m.csv", [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(Clean)])
            )
        );
    }

    [Theory]
    [InlineData(
        "type;bus;value;sigma\np;1;1,234;1\n",
        "line 2: value is \"1,234\", and the file does not show whether"
    )]
    [InlineData("type,bus,value\np,1,1\n", "line 1: the header has no column sigma")]
    [InlineData("p,1,1,1\n", "there is no header row")]
    [InlineData("type,bus,value,sigma,Value\np,1,1,1,2\n", "two columns named value")]
    [InlineData("type,bus,value,sigma\np,1,1,\n", "line 2: sigma is empty")]
    [InlineData(
        "type,bus,value,sigma\nvm,1,1,0\nvm,1,1.1,0\n",
        "line 3: meters m1 and m2 both give vm at bus 1 exactly"
    )]
    [InlineData("type,bus,value,sigma\n\"p,1,1,1\nq,1,1,1\n", "line 2")]
    [InlineData("PK\u0003\u0004", "spreadsheet")]
    public void What_is_ambiguous_or_broken_gets_its_cause(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(text)).Message);

    [Fact]
    public void An_empty_or_NaN_value_is_a_missing_reading()
    {
        Estimate estimate = Estimator.Estimate(
            Grids.Ieee14,
            Read(File.ReadAllText(Paths.Case("ieee14.csv")) + "x,vm,1,,,,0.1\ny,p,2,,,NaN,\nz,q,2,,,#N/A,1\n")
        );
        Assert.Equal(
            (3, 82),
            (
                ((INetworkEstimate)estimate).View.MissingReadings,
                estimate.Measurements.Count(fit => fit.Status == MeterStatus.Used)
            )
        );
    }

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("@a,b", "\"'@a,b\"")]
    [InlineData("-2+cmd", "'-2+cmd")]
    [InlineData("a=b", "a=b")]
    public void An_id_cannot_become_a_formula_and_still_reads_back(string id, string cell)
    {
        using var text = new StringWriter();
        MeasurementCsv.Write(text, Grids.Ieee14, [new(id, MeterType.ActivePower, 1, -1, 1)]);
        Assert.Contains($"\n{cell},p,1,,,-1,1\n", text.ToString());
        Assert.Equal(id, Read(text.ToString())[0].Id);
    }

    [Theory]
    [InlineData("tr-TR")]
    [InlineData("de-DE")]
    [InlineData("sv-SE")]
    public void Results_do_not_depend_on_the_locale(string culture)
    {
        static string Results()
        {
            Grid grid = CaseFile.Read(Paths.Case("awkward.m"));
            Estimate estimate = Estimator.Estimate(
                grid,
                grid.ReadMeters(TextFile.FromText("m", File.ReadAllText(Paths.Case("awkward.csv")).ToUpperInvariant()))
            );
            using var text = new StringWriter();
            estimate.Tables.ToList().ForEach(table => ResultCsv.Write(text, table));
            Matpower.Write(text, grid);
            return text.ToString();
        }

        string expected = Results();
        CultureInfo.CurrentCulture = new CultureInfo(culture);
        Assert.Equal(expected, Results());
    }

    [Theory]
    [InlineData("13/02/2026 14:30", "2026-02-13T14:30:00")]
    [InlineData("2/13/26 2:30 PM", "2026-02-13T14:30:00")]
    [InlineData("01.02.2026 14:30:15", "2026-02-01T14:30:15")]
    [InlineData("13-Feb-2026 14:30", "2026-02-13T14:30:00")]
    [InlineData("Feb 13, 2026 14:30 +01:00", "2026-02-13T14:30:00+01:00")]
    [InlineData("2026/02/13 14:30", "2026-02-13T14:30:00")]
    [InlineData("20260213T143000Z", "2026-02-13T14:30:00Z")]
    [InlineData("2026-02-13 14:30", "2026-02-13 14:30")]
    [InlineData("01/02/2026", "01/02/2026")]
    [InlineData("14:30", "14:30")]
    [InlineData("1.5", "1.5")]
    public void Dates_are_rewritten_only_where_they_are_clear(string text, string label)
    {
        var labels = new TimeLabels([text]);
        Assert.Equal((label, text == "01/02/2026"), (labels.Of(text), labels.Doubtful is not null));
    }

    [Fact]
    public void Input_beyond_the_limits_is_refused()
    {
        using var scratch = new Scratch();
        using (FileStream sparse = File.Create(scratch["big.m"]))
        {
            sparse.SetLength(Limits.FileBytes + 1);
        }

        Assert.Contains(
            "larger than the limit of 512 MB",
            Assert.Throws<InputException>(() => CaseFile.Read(scratch["big.m"])).Message
        );
        Assert.Contains(
            "longer than the limit",
            Assert.Throws<InputException>(() => Read(Clean + new string('1', 3 << 20))).Message
        );
        Assert.Contains(
            "nested more than 64",
            Assert
                .Throws<InputException>(() => CaseFile.Read(TextFile.FromText("c", "x = " + new string('(', 100_000))))
                .Message
        );
        Assert.Contains(
            "nested more than 64",
            Assert
                .Throws<InputException>(() =>
                    YamlValue.Load(TextFile.FromText("s", "a: " + new string('[', 900) + new string(']', 900)))
                )
                .Message
        );
    }

    private static IReadOnlyList<Measurement> Read(string text) =>
        Grids.Ieee14.ReadMeters(TextFile.FromText("m.csv", text));
}
