using ActorSE.Pipes;
using ActorSE.Pipes.Model;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Pipes;

public class WaterTests
{
    // A reservoir at 100 m feeds 50 L/s through a kilometre of 200 mm pipe.
    private const string Line =
        "[OPTIONS]|Units LPS|[RESERVOIRS]|R 100|[JUNCTIONS]|J 10 50|[PIPES]|P R J 1000 200 100|";
    private static readonly double LineLoss = 10.667 * 1000 * Math.Pow(0.05 / 100, 1.852) / Math.Pow(0.2, 4.871);

    [Theory]
    [InlineData("CFS", 0.0283168)]
    [InlineData("GPM", 6.30902e-5)]
    [InlineData("MGD", 0.0438126)]
    [InlineData("IMGD", 0.0526168)]
    [InlineData("AFD", 0.0142764)]
    [InlineData("LPS", 1e-3)]
    [InlineData("LPM", 1e-3 / 60)]
    [InlineData("MLD", 1e3 / 86400)]
    [InlineData("CMH", 1 / 3600.0)]
    [InlineData("CMD", 1 / 86400.0)]
    [InlineData("CMS", 1)]
    public void Every_flow_unit_gives_the_Hazen_Williams_loss(string unit, double cubicMetresPerSecond)
    {
        (double length, double bore) = unit is "CFS" or "GPM" or "MGD" or "IMGD" or "AFD" ? (0.3048, 25.4) : (1, 1);
        PipeEstimate state = Solve(
            FormattableString.Invariant(
                $"[OPTIONS]|Units {unit}|[RESERVOIRS]|R 0|[JUNCTIONS]|J 0 {0.05 / cubicMetresPerSecond}|[PIPES]|P R J {1000 / length} {200 / bore} 100"
            )
        );
        Assert.Equal(LineLoss, -state.Potential("J") * length, 0.01);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(50)]
    public void Darcy_Weisbach_and_a_minor_loss_follow_the_textbook(double litres)
    {
        double speed = litres / 1000 / (Math.PI * 0.01),
            reynolds = speed * 0.2 / 1.022e-6;
        double friction =
            reynolds < 2000
                ? 64 / reynolds
                : 0.25 / Math.Pow(Math.Log10((0.5 / 200 / 3.7) + (5.74 / Math.Pow(reynolds, 0.9))), 2);
        PipeEstimate state = Solve(
            FormattableString.Invariant(
                $"[OPTIONS]|Units LPS|Headloss D-W|[RESERVOIRS]|R 0|[JUNCTIONS]|J 0 {litres}|[PIPES]|P R J 1000 200 0.5 30"
            )
        );
        Assert.Equal(1, -state.Potential("J") / (((friction * 5000) + 30) * speed * speed / (2 * 9.8146)), 1e-3);
    }

    [Fact]
    public void Every_law_rises_and_has_the_slope_that_it_claims()
    {
        LinkLaw[] laws =
        [
            new FrictionLaw(2, 1.852, 0.3),
            new DarcyWeisbach(3, 3000, 1e-3, 0.2),
            PumpLaw.FromCurve([(1, 20)]) with
            {
                Speed = 0.8,
            },
            PumpLaw.FromCurve([(0.5, 20), (1, 18), (2, 5)]),
            PumpLaw.FromPower(10, 20) with
            {
                Speed = 1.2,
            },
        ];
        foreach (
            var (law, flow) in laws.SelectMany(law =>
                new[] { -3, -0.9, -0.1, 0.003, 0.2, 0.7, 1.1, 1.4, 5 }.Select(flow => (law, flow))
            )
        )
        {
            Assert.InRange(
                (law.At(flow + 1e-7).Drop - law.At(flow - 1e-7).Drop) / 2e-7 / law.At(flow).Slope,
                1 - 1e-5,
                1 + 1e-5
            );
            Assert.True(law.At(flow).Slope > 0);
        }
    }

    [Theory]
    [InlineData("", 50)]
    [InlineData("[PATTERNS]|1 0.5 2", 25)]
    [InlineData("[PATTERNS]|1 0.5|1 2|[TIMES]|Pattern Timestep 30 min|Pattern Start 1:30", 100)]
    [InlineData("[PATTERNS]|1 0.5|other 0.2|[OPTIONS]|Pattern other|Demand Multiplier 3", 30)]
    [InlineData("[PATTERNS]|night 0.1|[DEMANDS]|J 20|J 30 night", 23)]
    public void Demands_follow_their_patterns_and_multipliers(string more, double demand) =>
        Assert.Equal(demand, Solve(Line + more).Flow("P"), 1e-9);

    [Theory]
    [InlineData("HEAD one|[CURVES]|one 50 30", 30)]
    [InlineData("HEAD one SPEED 2|[CURVES]|one 25 30", 120)]
    [InlineData("HEAD one PATTERN s|[PATTERNS]|s 2|[CURVES]|one 25 30", 120)]
    [InlineData("HEAD c|[CURVES]|c 0 60|c 50 45|c 80 20", 45)]
    [InlineData("HEAD c|[CURVES]|c 10 60|c 40 50|c 60 40|c 80 20", 45)]
    [InlineData("POWER 9.802", 20)]
    public void A_pump_lifts_by_its_curve(string pump, double lift) =>
        Assert.Equal(
            lift,
            Solve($"[OPTIONS]|Units LPS|[RESERVOIRS]|R 0|[JUNCTIONS]|J 0 50|[PUMPS]|U R J {pump}").Potential("J"),
            2e-3
        );

    [Theory]
    [InlineData("[RESERVOIRS]|S 50|[PIPES]|X S J 100 200 100 0 CV")]
    [InlineData("[RESERVOIRS]|S 0|[PUMPS]|X S J HEAD c|[CURVES]|c 10 20")]
    [InlineData("[RESERVOIRS]|S 45|[PUMPS]|X S J HEAD c|[CURVES]|c 20 30|c 40 20")]
    [InlineData("[TANKS]|T 40 5 0 5 10 0|[PIPES]|X J T 100 200 100")]
    [InlineData("[TANKS]|T 140 1 1 5 10 0|[PIPES]|X J T 100 200 100")]
    [InlineData("[PIPES]|X R J 100 200 100 Closed")]
    [InlineData("[PIPES]|X R J 100 200 100|[CONTROLS]|LINK X CLOSED AT TIME 0|LINK X OPEN AT TIME 1")]
    [InlineData("[PIPES]|X R J 100 200 100|[CONTROLS]|LINK X CLOSED AT CLOCKTIME 3 PM|[TIMES]|Start ClockTime 15:00")]
    [InlineData("[PIPES]|X R J 100 200 100|[CONTROLS]|LINK X CLOSED IF NODE J ABOVE 60")]
    [InlineData("[TANKS]|T 140 3 1 5 10 0|[PIPES]|X J T 100 200 100|[CONTROLS]|LINK X CLOSED IF NODE T BELOW 4")]
    [InlineData("[VALVES]|X R J 200 PRV 30|[STATUS]|X Closed")]
    public void A_link_closes_where_EPANET_closes_it(string more)
    {
        PipeEstimate state = Solve(Line + more);
        Assert.False(state.Network.Links[state.Network.FindLink("X")].IsOpen);
        Assert.Equal(100 - LineLoss, state.Potential("J"), 0.01);
    }

    [Fact]
    public void Loops_at_rest_are_solved()
    {
        PipeEstimate state = Solve(
            Line
                + "[JUNCTIONS]|A 0|B 0|[RESERVOIRS]|S 100|[PIPES]|a J A 100 100 100|b A B 100 100 100|c B J 100 100 100|d R S 500 300 100"
        );
        Assert.All("abcd", link => Assert.Equal(0, state.Flow($"{link}"), 1e-7));
        Assert.InRange(state.Run.Steps, 1, 4);
    }

    [Fact]
    public void An_idle_node_behind_a_closed_link_has_no_head() =>
        Assert.Equal(
            [NodeStatus.Ok, NodeStatus.Isolated, NodeStatus.Ok],
            Solve(Line + "[JUNCTIONS]|K 0|[PIPES]|X J K 10 100 100 0 Closed").Nodes.Select(node => node.Status)
        );

    [Theory]
    [InlineData("[VALVES]|V7 R J 200 PRV 30", "line 10: valve V7, a PRV, is not modelled")]
    [InlineData(
        "[VALVES]|V7 R J 200 FCV 30|[STATUS]|V7 Closed|[CONTROLS]|LINK V7 12 AT TIME 0",
        "line 14: valve V7, a FCV"
    )]
    [InlineData("[EMITTERS]|J 0.5", "the emitter at junction J")]
    [InlineData("[LEAKAGE]|P 1 0", "the leakage of pipe P")]
    [InlineData("[OPTIONS]|Demand Model PDA", "demand model PDA")]
    [InlineData(
        "[STATUS]|P Closed",
        "node J has a demand but is cut off from every known pressure, since link P is closed"
    )]
    [InlineData(
        "[JUNCTIONS]|K 0|L 0|[PIPES]|X K L 10 100 100",
        "no known pressure in the connected part with node K and L"
    )]
    [InlineData("[PIPES]|X J j2 10 100 100", "line 10: w has no node \"j2\". Did you mean J?")]
    [InlineData(
        "[STATUS]|P Closed|[TANKS]|T 140 1 1 5 10 0|[PIPES]|X J T 100 200 100",
        "rather than drain an empty tank"
    )]
    [InlineData("[OPTIONS]|Untis CFS", "line 10: \"Untis\" is not an option. Did you mean UNITS?")]
    [InlineData("[OPTIONS]|Head loss D-W", "Did you mean HEADLOSS?")]
    [InlineData("[PIPE]", "Did you mean [PIPES]?")]
    public void What_cannot_be_solved_is_refused_by_name(string more, string expected) =>
        Assert.Contains(
            expected,
            Assert.Throws<InputException>(() => Solve(Line + more)).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_pump_of_constant_power_into_a_dead_end_is_named() =>
        Assert.StartsWith(
            "Pump U has a constant power and next to no flow",
            Assert.Single(Solve(Line + "[JUNCTIONS]|K 0|[PUMPS]|U J K POWER 3").Run.Warnings),
            StringComparison.Ordinal
        );

    [Fact]
    public void A_pump_that_must_run_below_the_first_point_of_its_curve_is_named()
    {
        PipeEstimate state = Solve(
            "[OPTIONS]|Units LPS|[RESERVOIRS]|R 0|[JUNCTIONS]|J 0 10|[PUMPS]|U R J HEAD c|[CURVES]|c 20 30|c 40 20"
        );
        Assert.Equal(35, state.Potential("J"), 1e-6);
        Assert.StartsWith(
            "Pump U runs at less flow than its curve begins with",
            Assert.Single(state.Run.Warnings),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_default_pattern_that_is_missing_is_named() =>
        Assert.StartsWith(
            "There is no pattern \"Day\"",
            Assert.Single(Networks.Inp(Line + "[PATTERNS]|day 4|[OPTIONS]|Pattern Day").Simplifications),
            StringComparison.Ordinal
        );

    private static PipeEstimate Solve(string text)
    {
        PipeEstimate state = SteadyState.Solve(Networks.Inp(text));
        Assert.Null(state.Run.Failure);
        return state;
    }
}
