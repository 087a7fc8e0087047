using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Model;
using ActorSE.Power.Synthesis;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Diagnostics;

/// <summary>Errors on IEEE 14, whose three areas here make tie lines of branches 5 (2 to 5) and 10 (5 to 6).</summary>
public class ModelErrorTests
{
    private const int Line = 5;
    private const int Transformer = 10;

    private static readonly Grid True = Grids.Ieee14;

    public static TheoryData<string> Faults => ["open", "closed", "tap", "impedance", "offset", "meter", "wild"];

    [Theory]
    [MemberData(nameof(Faults))]
    public async Task One_process_and_three_areas_find_the_same_cause_on_a_tie_line(string fault)
    {
        (Grid given, Measurement[] meters, Finding cause) = Seed(fault);
        foreach (bool applies in new[] { true, false })
        {
            var options = new EstimatorOptions { BadData = applies };
            Estimate alone = Estimator.Estimate(given, meters, options);
            AssertIs(cause, alone.Findings[0]);
            Assert.Equal(applies || fault == "wild", alone.Findings[0].Applied);

            Areas areas = Areas.From(given, bus => bus.Number switch
                {
                    <= 3 => 1,
                    <= 5 => 2,
                    _ => 3,
                });
            var experiment = new Experiment(new GridModel(given, options with { Areas = areas }), meters);
            var rough = new LinkFaults(DelayMs: 5, JitterMs: 10, Loss: 0.1, Duplicate: 0.1);
            var together = (Estimate)(await experiment.WithLinks(LinkFaults.None, rough).Run()).Estimate;
            Assert.Equal(alone.Findings.Select(Wording), together.Findings.Select(Wording));
            Grids.AssertSameVoltages(alone, together);
        }
    }

    [Theory]
    [InlineData("tap", Method.Wls, GraphKind.Tree)]
    [InlineData("tap", Method.GnBp, GraphKind.Link)]
    [InlineData("impedance", Method.GnBp, GraphKind.Scalar)]
    [InlineData("offset", Method.GnBp, GraphKind.Scalar)]
    [InlineData("offset", Method.GnBp, GraphKind.Area)]
    [InlineData("open", Method.GnBp, GraphKind.Link)]
    public void Every_exact_method_gives_the_same_corrected_estimate(string fault, Method method, GraphKind graph)
    {
        (Grid given, Measurement[] meters, Finding cause) = Seed(fault);
        var options = new EstimatorOptions { BadData = true, Areas = Areas.Split(given, 2) };
        Estimate other = Estimator.Estimate(given, meters, options with { Method = method, Graph = graph });
        Grids.AssertSameVoltages(Estimator.Estimate(given, meters, options), other, 1e-5);
        AssertIs(cause, other.Findings[0]);
    }

    // Its trial has the shape of the probe before it, and must not inherit the probe's limit on steps.
    [DataFact]
    public void A_tap_that_only_one_voltmeter_sees_is_named_or_listed()
    {
        Grid grid = ActorSE.Formats.Matpower.Read(Paths.Data("matpower", "case118.m"));
        Grid given = Edit(grid, 183, branch => branch with { Tap = 1.07 });
        Finding first = Estimator.Estimate(given, grid.Meters(), new() { BadData = true }).Findings[0];
        Assert.Contains(first.Alternatives.Append(first), found =>
            found is { Kind: FindingKind.WrongTap, Branch: 183 }
        );
    }

    [Fact]
    public void The_dc_model_finds_a_wrong_reactance()
    {
        Grid given = Edit(True, Line, branch => branch with { Reactance = 2 * branch.Reactance });
        Estimate estimate = Estimator.Estimate(
            given,
            True.Meters(model: PowerModel.Dc),
            new() { Model = PowerModel.Dc, BadData = true }
        );
        AssertIs(Seed("impedance").Cause, Assert.Single(estimate.Findings));
    }

    [Fact]
    public void A_wrong_tap_an_open_line_and_a_bad_meter_are_all_found()
    {
        (Grid given, Measurement[] meters, _) = Seed("open");
        given = Edit(given, Transformer, branch => branch with { Tap = 1.05 * branch.Tap });
        int bad = Array.FindIndex(meters, meter => meter is { Bus: 13, Type: MeterType.ActivePower, Branch: null });
        meters[bad] = meters[bad] with { Value = meters[bad].Value + (30 * meters[bad].Sigma) };
        Estimate estimate = Estimator.Estimate(given, meters, new() { BadData = true });
        Assert.Equal(
            [FindingKind.BadMeter, FindingKind.WrongStatus, FindingKind.WrongTap],
            estimate.Findings.Select(finding => finding.Kind).Order()
        );
        Assert.Equal([meters[bad].Id], estimate.Findings.SelectMany(finding => finding.Meters));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_bus_coupler_is_found_either_way(bool isClosed)
    {
        // Bus 4 is split. Its lines to buses 2 and 3 go to the new bus 15.
        Branch Moved(Branch branch) => branch is { To: 4, From: 2 or 3 } ? branch with { To = 15 } : branch;
        Grid Split(bool closed) =>
            new(
                True.BaseMva,
                [.. True.Buses, new Bus(15)],
                [.. True.Branches.Select(Moved), new Branch(4, 15, 0, 0) { IsSwitch = true, InService = closed }],
                True.Generators
            );

        Measurement[] meters = [.. Split(isClosed).Meters().Where(meter => meter.Branch != 21)];
        Finding found = Estimator.Estimate(Split(!isClosed), meters, new() { BadData = true }).Findings[0];
        Assert.Equal((FindingKind.WrongStatus, 21, isClosed ? 1.0 : 0), (found.Kind, found.Branch, found.Value));
    }

    [Fact]
    public void Exact_zero_injections_do_not_hide_a_wrong_tap()
    {
        Grid given = Edit(True, 8, branch => branch with { Tap = 1.06 * branch.Tap });
        Estimate estimate = Estimator.Estimate(given, True.Meters(), new() { BadData = true, ZeroInjections = true });
        AssertIs(new(FindingKind.WrongTap, "") { Branch = 8, Value = True.Branches[7].Tap }, estimate.Findings[0]);
    }

    [Fact]
    public async Task A_frozen_meter_is_told_from_one_that_is_just_wrong()
    {
        Measurement[] first = Seed("open").Meters;
        Measurement[] second = True.Meters(seed: 2);
        int stuck = Array.FindIndex(first, meter => meter is { Branch: 4, Type: MeterType.ActivePower });
        second[stuck] = first[stuck];
        await using EstimationSession<Estimate> session = new GridModel(True, new() { BadData = true }).StartSession();
        await session.EstimateAsync(first);
        Finding inSeries = Assert.Single((await session.EstimateAsync(second)).Findings);
        Finding alone = Assert.Single(Estimator.Estimate(True, second, new() { BadData = true }).Findings);
        Assert.Equal((FindingKind.Frozen, FindingKind.BadMeter), (inSeries.Kind, alone.Kind));
        Assert.Equal([first[stuck].Id], inSeries.Meters);
    }

    [Theory]
    [InlineData(MeterType.VoltageMagnitude, 32767)]
    [InlineData(MeterType.VoltageMagnitude, -1)]
    [InlineData(MeterType.VoltageAngle, -99999)]
    [InlineData(MeterType.CurrentMagnitude, 65535)]
    [InlineData(MeterType.ReactivePower, -9999)]
    [InlineData(MeterType.ActivePower, 3.4e38)]
    public void A_code_for_no_reading_changes_nothing_but_a_warning(MeterType type, double code)
    {
        Measurement[] meters = True.Meters(MeterPlan.Pmu);
        Measurement meter = meters.First(meter => meter.Type == type);
        Estimate estimate = Estimator.Estimate(True, [.. meters, meter with { Id = "wild", Value = code }]);
        Grids.AssertSameVoltages(Estimator.Estimate(True, meters), estimate);
        Assert.Equal(MeterStatus.Removed, estimate.Measurements[^1].Status);
        Assert.Contains("Meter wild reads", Assert.Single(estimate.Warnings));
    }

    [Fact]
    public void Where_two_errors_agree_the_widened_deviation_covers_the_truth()
    {
        var grid = new Grid(
            100,
            [new Bus(1, BusType.Reference), new Bus(2) { ActiveLoad = 50 }],
            [new Branch(1, 2, 0, 0.1)],
            [new Generator(1, 0)]
        );
        Measurement Flow(string id, double value) => new(id, MeterType.ActivePower, 1, value, 1) { Branch = 1 };
        Estimate estimate = Estimator.Estimate(
            grid,
            [Flow("a", 50), Flow("b", 50), Flow("c", 80), Flow("d", 80)],
            new() { Model = PowerModel.Dc, BadData = true }
        );
        Finding first = estimate.Findings[0];
        string[] removed = [.. estimate.Findings.SelectMany(finding => finding.Meters)];
        Assert.Equal(
            ["a", "b", "c", "d"],
            removed.Concat(first.Alternatives.SelectMany(other => other.Meters)).Order()
        );
        Assert.True(estimate.Branches[0].IsInDoubt && estimate.Bus(2).IsInDoubt);
        Assert.Equal(30, estimate.Branches[0].FromEnd.ActiveDeviation, 0.1);
    }

    [Fact]
    public void Many_errors_go_together_and_few_good_meters_with_them()
    {
        Grid grid = Grids.Random(1, 400, 250);
        Measurement[] meters = grid.Meters();
        int[] bad = [.. Enumerable.Range(0, meters.Length).Where(meter => meter % 67 == 5)];
        foreach (int meter in bad)
        {
            meters[meter] = meters[meter] with { Value = meters[meter].Value + (25 * meters[meter].Sigma) };
        }

        Estimate estimate = Estimator.Estimate(grid, meters, new() { BadData = true, BadDataLimit = 5 });
        Assert.Equal(bad.Select(meter => meters[meter].Id), estimate.Run.RemovedIds);
        Assert.InRange(estimate.Run.Steps, 1, bad.Length);
    }

    [Fact]
    public void Many_larger_errors_do_not_hide_a_wrong_status()
    {
        Grid grid = Grids.Random(1, 400, 250);
        Measurement[] meters = grid.Meters();
        int branch = Estimator
            .Estimate(grid, meters)
            .Branches.Skip(400)
            .MaxBy(found => Math.Abs(found.FromEnd.Active))
            .Number;
        meters = [.. meters.Where(meter => meter.Branch != branch)];
        // The errors lie apart, and on branches in loops, so that each can be told by itself.
        HashSet<int> taken = [];
        List<string> spoilt = [];
        foreach (int other in Enumerable.Range(401, 250).Where(other => other != branch).Prepend(branch))
        {
            BranchEnd line = grid.Topology.Ends[Topology.FromEnd(other - 1)];
            int[] near = [.. grid.Topology.Stars[line.Near], .. grid.Topology.Stars[line.Far]];
            int meter = Array.FindIndex(meters, meter =>
                meter.Branch == other && meter.Type == MeterType.ReactivePower
            );
            if (!taken.Overlaps(near))
            {
                taken.UnionWith(near);
                if (meter >= 0)
                {
                    meters[meter] = meters[meter] with { Value = meters[meter].Value + (3000 * meters[meter].Sigma) };
                    spoilt.Add(meters[meter].Id);
                }
            }
        }

        Assert.InRange(spoilt.Count, 12, 250);
        Estimate estimate = Estimator.Estimate(
            Edit(grid, branch, line => line with { InService = false }),
            meters,
            new() { BadData = true }
        );
        Assert.Equal(spoilt, estimate.Run.RemovedIds);
        Assert.Equal(branch, Assert.Single(estimate.Findings, found => found.Kind == FindingKind.WrongStatus).Branch);
    }

    [Fact]
    public void Stale_meters_do_not_close_a_line_that_is_open()
    {
        Grid opened = Edit(True, 19, branch => branch with { InService = false });
        Measurement[] stale =
        [
            .. True.Meters()
                .Where(meter => meter.Branch == 19)
                .Select(meter => meter with { Id = $"old {meter.Id}", Value = 8 }),
        ];
        Estimate estimate = Estimator.Estimate(opened, [.. opened.Meters(), .. stale], new() { BadData = true });
        Assert.Equal(stale.Select(meter => meter.Id), estimate.Run.RemovedIds);
        Assert.All(estimate.Findings, finding => Assert.Equal(FindingKind.BadMeter, finding.Kind));
    }

    [Fact]
    public async Task The_dc_model_on_ac_readings_gets_no_hint_about_units()
    {
        CliResult result = await Actorse.Run(
            "estimate",
            Paths.Case("ieee14.m"),
            "--measurements",
            Paths.Case("ieee14.csv"),
            "--model",
            "dc",
            "--format",
            "json"
        );
        string[] kinds = [.. result.Json["findings"].AsArray().Select(finding => (string)finding["kind"])];
        Assert.Contains("poor_fit", kinds);
        Assert.DoesNotContain("systematic_error", kinds);
    }

    [Fact]
    public void One_bad_meter_is_named_where_the_whole_fit_would_pass()
    {
        Grid grid = Grids.Random(1, 1500, 1500);
        Measurement[] meters = grid.Meters(noise: 0.98);
        meters[2] = meters[2] with { Value = meters[2].Value + (10 * meters[2].Sigma) };
        Estimate estimate = Estimator.Estimate(grid, meters);
        Assert.False(estimate.Run.IsPoorFit);
        Assert.Contains($"meter {meters[2].Id} ", Assert.Single(estimate.Warnings));
    }

    private static string Wording(Finding finding) => $"{finding.Kind} {finding.Applied} {finding.Message}";

    private static void AssertIs(Finding cause, Finding found)
    {
        Assert.Equal((cause.Kind, cause.Branch), (found.Kind, found.Branch));
        Assert.Equal(cause.Meters, found.Meters);
        Assert.Equal(cause.Value, found.Value, double.IsNaN(found.Deviation) ? 0 : 4 * found.Deviation);
    }

    private static Grid Edit(Grid grid, int number, Func<Branch, Branch> change) =>
        grid.With(grid.Branches.Select((branch, index) => index + 1 == number ? change(branch) : branch));

    private static (Grid Given, Measurement[] Meters, Finding Cause) Seed(string fault)
    {
        Measurement[] meters = True.Meters();
        Grid opened = Edit(True, Line, branch => branch with { InService = false });
        Finding At(FindingKind kind, int branch, double value) => new(kind, "") { Branch = branch, Value = value };
        switch (fault)
        {
            case "open":
                var simulator = new MeterSimulator(True, PowerModel.Ac, 1);
                List<Reading> places = simulator.Place(MeterPlan.Full, MeterSimulator.Truth(True, PowerModel.Ac));
                meters = simulator.Read(places, MeterSimulator.Truth(opened, PowerModel.Ac));
                return (True, meters, At(FindingKind.WrongStatus, Line, 0));
            case "closed":
                return (opened, meters, At(FindingKind.WrongStatus, Line, 1));
            case "tap":
                Grid tapped = Edit(True, Transformer, branch => branch with { Tap = 1.05 * branch.Tap });
                return (tapped, meters, At(FindingKind.WrongTap, Transformer, True.Branches[Transformer - 1].Tap));
            case "impedance":
                Grid longer = Edit(True, Line, branch => branch with { Reactance = 2 * branch.Reactance });
                return (longer, meters, At(FindingKind.WrongImpedance, Line, True.Branches[Line - 1].Reactance));
            case "offset":
                GridState truth = MeterSimulator.Truth(True, PowerModel.Ac);
                Measurement Angle(MeterType type, int bus, int end, double offset)
                {
                    var reading = new Reading(type, bus - 1, end, 0, 0.002);
                    return (
                        reading with
                        {
                            Value = truth.Read(reading) + double.DegreesToRadians(offset),
                        }
                    ).ToMeasurement(True, $"{type}{bus}");
                }

                Measurement[] phasors =
                [
                    Angle(MeterType.VoltageAngle, 1, -1, 0),
                    Angle(MeterType.VoltageAngle, 9, -1, 0),
                    Angle(MeterType.VoltageAngle, 5, -1, 12),
                    Angle(MeterType.CurrentAngle, 5, Topology.FromEnd(Transformer - 1), 12),
                ];
                return (True, [.. meters, .. phasors], new(FindingKind.AngleOffset, "") { Value = 12 });
            default:
                int bad = Array.FindIndex(meters, meter => meter.Branch == Line);
                meters[bad] = meters[bad] with { Value = fault == "wild" ? -99999 : meters[bad].Value + 20 };
                return (True, meters, new(FindingKind.BadMeter, "") { Meters = [meters[bad].Id] });
        }
    }
}
