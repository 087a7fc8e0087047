using ActorSE.Formats;
using ActorSE.Formats.Text;
using ActorSE.Power;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Formats;

public class MatpowerTests
{
    // Statements added to it begin on line 11.
    private const string TwoBuses = """
        function mpc = two
        mpc.baseMVA = 10;
        mpc.bus = [
            1 3 0 0 0 0 1 1 0 20 1 1.1 0.9;
            2 1 800 600 0 0 1 1 0 20 1 1.1 0.9;
        ];
        mpc.gen = [1 0 0 Inf -Inf 1 10 1 Inf 0];
        mpc.branch = [
            1 2 4 8 0 0 0 0 0 0 1 -360 360;
        ];

        """;

    [Theory]
    [InlineData("define_constants; mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD QD]) / 1e3;", 0.8)]
    [InlineData(
        "[~, ~, ~, ~, ~, ~, ...\n LOAD] = idx_bus; pf = 0.6; mpc.bus(:, LOAD) = mpc.bus(:, LOAD) * sin(acos(pf));",
        640
    )]
    [InlineData("mpc.bus(end, 3:4) = [2 -1];", 2)]
    [InlineData("mpc.bus(2, 3) = [2 - 1];", 1)]
    [InlineData("mpc.bus(2, 3) = -2^2 + 2^-1;", -3.5)]
    [InlineData("mpc.bus(:, 3) = [1, 2]' .* 3;", 6)]
    [InlineData("mpc.bus(mpc.bus(:, 2) == 1 & ~isinf(mpc.bus(:, 3)), 3) = 5;", 5)]
    [InlineData("k = find(mpc.bus(:, 1) > 1); mpc.bus(k, 3) = size(mpc.bus, 2);", 13)]
    [InlineData(
        "fixed = 0;\nif fixed\n mystery(mpc);\n if 1, x = 2; end\nelseif 2 > 1\n mpc.bus(2, 3) = 7;\nelse\n mpc.bus(2, 3) = 9;\nend",
        7
    )]
    [InlineData("for k = 1:3\n mpc.bus(2, 3) = mpc.bus(2, 3) / 2;\nend\nend", 100)]
    [InlineData("%{\nmpc.bus(2, 3) = 1;\n%}\nmpc.bus_name = { 'it''s 50% ]'; \"B\" };\nmpc.gencost = mystery(3);", 800)]
    [InlineData("return;\nmpc.bus(2, 3) = 1;", 800)]
    [InlineData("mpc.bus = [mpc.bus; 3 4 1 1 0 0 1 1 0 20 1 1.1 0.9]; mpc.bus(2, :) = []; mpc.branch = [];", 1)]
    public void Statements_after_the_tables_are_evaluated(string statements, double load) =>
        Assert.Equal(load, Read(TwoBuses + statements).Buses[1].ActiveLoad, 1e-9);

    [Fact]
    public void Ohms_become_per_unit()
    {
        Grid grid = Read(
            TwoBuses
                + "define_constants\nV = mpc.bus(1, BASE_KV) * 1e3;\nmpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (V^2 / (mpc.baseMVA * 1e6));"
        );
        Assert.Equal(new Branch(1, 2, 0.1, 0.2), grid.Branches[0]);
    }

    [Fact]
    public void Cells_may_hold_arithmetic()
    {
        Bus bus = Read(TwoBuses.Replace("800 600 0 0 1 1 0 20", "50/2 -50/4 (1 + 2) 1D1 1 1 0 12/sqrt(4)")).Buses[1];
        Assert.Equal(
            (25, -12.5, 3, 10, 6),
            (bus.ActiveLoad, bus.ReactiveLoad, bus.ShuntConductance, bus.ShuntSusceptance, bus.BaseKv)
        );
    }

    [Theory]
    [InlineData("function [baseMVA, bus, gen, branch] = two", "")]
    [InlineData("function grid = two()", "grid.")]
    [InlineData("% a script", "mpc.")]
    public void The_result_may_have_any_name_or_be_of_version_1(string header, string prefix) =>
        Assert.Equal(
            Read(TwoBuses).Buses,
            Read(TwoBuses.Replace("function mpc = two", header).Replace("mpc.", prefix)).Buses
        );

    [Theory]
    [InlineData("mpc = scale_load(2, mpc);", 11, "scale_load")]
    [InlineData("\nmpc.bus(:, 3) = mystery(1);", 12, "mystery")]
    [InlineData("k = mystery(1);\nmpc.bus(:, 3) = k;", 11, "mystery")]
    [InlineData("apply_changes;", 11, "might change the case")]
    [InlineData("eval('mpc.baseMVA = 1');", 11, "might change the case")]
    [InlineData("while 1\nend", 11, "might change the case")]
    [InlineData("mpc.bus(:, 3) *= 2;", 11, "not expected")]
    [InlineData("mpc.('bus') = 2;", 11, "not expected")]
    [InlineData("mpc.bus(:, 3) = [1 2 3];", 11, "do not fit")]
    [InlineData("mpc.bus(2, 1) = 1;", 5, "listed twice")]
    [InlineData("mpc.branch(1, 2) = 3;", 9, "bus 3, which is not in the case")]
    [InlineData("mpc.branch(1, 4) = NaN;", 9, "not a finite number")]
    [InlineData("mpc.gen = [1 0 0 1 1 1 1 1\n1 0];", 12, "2 cells")]
    [InlineData("mpc.gen = [1 0 0", 11, "never closes")]
    [InlineData("for i = 1:1e6\nfor j = 1:1e6\nend\nend", 12, "more than any case needs")]
    public void What_could_change_the_grid_and_is_not_understood_is_an_error_with_its_line(
        string statements,
        int line,
        string cause
    )
    {
        var error = Assert.Throws<InputException>(() => Read(TwoBuses + statements));
        Assert.Contains(cause, error.Message);
        Assert.StartsWith($"two.m, line {line}: ", error.Message);
    }

    [Fact]
    public void A_written_case_reads_back_the_same()
    {
        using var text = new StringWriter();
        Matpower.Write(text, Grids.Awkward, "two\nlines");
        Grid again = Read(text.ToString());
        Assert.Equal(Grids.Awkward.Buses, again.Buses);
        Assert.Equal(Grids.Awkward.Branches, again.Branches);
        Assert.Equal(Grids.Awkward.Generators, again.Generators);
    }

    private static Grid Read(string text) => Matpower.Read(TextFile.FromText("two.m", text));
}
