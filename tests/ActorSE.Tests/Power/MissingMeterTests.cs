using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Power;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Power;

public class MissingMeterTests
{
    // All active powers, no reactive power, and a voltmeter at every third bus.
    private static readonly Measurement[] WithoutReactivePower = Array.FindAll(Grids.Ieee14.Meters(), meter =>
        meter.Type == MeterType.ActivePower || (meter.Type == MeterType.VoltageMagnitude && meter.Bus % 3 == 1)
    );

    [Theory]
    [InlineData("vm", "No voltage magnitude (vm) is metered")]
    [InlineData("p", "No active power (p) is metered")]
    public async Task Estimate_and_analyze_name_the_one_kind_of_meter_that_is_absent(string type, string message)
    {
        using var scratch = new Scratch();
        IEnumerable<string> rows = File.ReadLines(Paths.Case("ieee14.csv")).Where(row => row.Split(',')[1] != type);
        string[] inputs = [Paths.Case("ieee14.m"), "--measurements", scratch.Write("m.csv", string.Join('\n', rows))];

        CliResult estimate = await Actorse.Run(["estimate", .. inputs]);
        Assert.Equal(4, estimate.Status);
        Assert.Contains(message, estimate.Error);

        CliResult analysis = await Actorse.Run(["analyze", .. inputs, "--format", "json"]);
        var gap = Assert.Single(analysis.Json["missing_meters"].AsArray());
        Assert.Equal((type, true), ((string)gap["type"], (bool)gap["absent"]));
    }

    [Fact]
    public void A_local_gap_is_named_by_its_kind_and_its_bus()
    {
        // Bus 8 hangs on bus 7 alone.
        Measurement[] all = Grids.Ieee14.Meters();
        string Without(params MeterType[] types) =>
            Unobservable(
                Estimator.Estimate(
                    Grids.Ieee14,
                    Array.FindAll(all, meter => meter.Bus is not (7 or 8) || !types.Contains(meter.Type))
                )
            );

        string noAngle = Without(MeterType.ActivePower);
        Assert.Contains("Too few active powers (p) are metered to give the angle of bus 8.", noAngle);
        Assert.DoesNotContain("(q)", noAngle);

        string noMagnitude = Without(MeterType.ReactivePower, MeterType.VoltageMagnitude);
        Assert.Contains("(q) or voltage magnitudes (vm) are metered to give the magnitude of bus 8.", noMagnitude);
        Assert.DoesNotContain("(p)", noMagnitude);
    }

    [Fact]
    public void An_island_without_a_voltmeter_is_named()
    {
        // Opening the three transformers parts the high voltage side from the low.
        Grid split = Grids.Ieee14.With([
            .. Grids.Ieee14.Branches.Select(branch => branch with { InService = branch.Tap == 1 }),
        ]);
        Measurement[] meters = Array.FindAll(Grids.Ieee14.Meters(), meter =>
            meter.Bus < 6 || meter.Type != MeterType.VoltageMagnitude
        );
        Assert.Contains(
            "No voltage magnitude (vm) is metered in the island of bus 6,",
            Unobservable(Estimator.Estimate(split, meters))
        );
    }

    [Fact]
    public void A_bus_with_a_voltmeter_has_that_magnitude_and_nothing_else()
    {
        Estimate estimate = Estimator.Estimate(Grids.Ieee14, WithoutReactivePower);
        Assert.Contains("No reactive power (q) is metered", Unobservable(estimate));
        Assert.Equal(
            [1, 4, 7, 10, 13],
            estimate.Buses.Where(bus => double.IsFinite(bus.Magnitude)).Select(bus => bus.Number)
        );

        MeasurementEstimate fit = estimate.Measurements.Single(fit =>
            fit.Measurement is { Bus: 13, Type: MeterType.VoltageMagnitude }
        );
        BusEstimate alone = estimate.Bus(13);
        Assert.Equal((BusStatus.Unobservable, MeterStatus.Used), (alone.Status, fit.Status));
        Assert.Equal((fit.Measurement.Value, fit.Measurement.Sigma), (alone.Magnitude, alone.MagnitudeDeviation));
        Assert.All([alone.Angle, alone.AngleDeviation, alone.ActiveInjection], value =>
            Assert.Equal(double.NaN, value)
        );
        Assert.Single(estimate.Branches, branch => double.IsFinite(branch.FromEnd.Active));
        Assert.Equal(
            estimate.Measurements.Where(each => each.Status == MeterStatus.Used).Select(each => each.Measurement),
            Observability.Analyze(Grids.Ieee14, WithoutReactivePower).UsedMeters
        );
    }

    [Theory]
    [InlineData(1.002, 0.004 / 1.4142135623730951)]
    [InlineData(1.2, 0.1)]
    public void Two_voltmeters_give_their_mean_and_widen_it_if_they_disagree(double second, double deviation)
    {
        Measurement[] meters =
        [
            new("reference", MeterType.VoltageMagnitude, 1, 1.06, 0.004),
            new("a", MeterType.VoltageMagnitude, 13, 1, 0.004),
            new("b", MeterType.VoltageMagnitude, 13, second, 0.004),
        ];
        BusEstimate bus = Estimator.Estimate(Grids.Ieee14, meters).Bus(13);
        Assert.Equal((1 + second) / 2, bus.Magnitude, 1e-12);
        Assert.Equal(deviation, bus.MagnitudeDeviation, 1e-12);
    }

    [Fact]
    public void Closed_switches_share_a_voltmeter()
    {
        var split = new SplitGrid(Grids.Ieee14, seed: 3, withRings: true);
        Estimate merged = Estimator.Estimate(Grids.Ieee14, WithoutReactivePower);
        Estimate estimate = Estimator.Estimate(split.Grid, [.. WithoutReactivePower.SelectMany(split.Move)]);
        Assert.All(estimate.Buses, bus =>
            Assert.Equal(merged.Bus(SplitGrid.MergedBus(bus.Number)).Magnitude, bus.Magnitude, 1e-9)
        );
    }

    [Fact]
    public async Task Areas_that_keep_their_readings_give_the_same_magnitudes_and_the_same_advice()
    {
        var options = new EstimatorOptions { Areas = Areas.Split(Grids.Ieee14, 3) };
        Estimate alone = Estimator.Estimate(Grids.Ieee14, WithoutReactivePower);
        (Estimate shared, _) = await new PowerExperiment(
            Grids.Ieee14,
            WithoutReactivePower,
            options,
            new Faults()
        ).Simulate();
        Assert.Equal(Unobservable(alone), Unobservable(shared));
        Assert.All(shared.Buses, bus => Assert.Equal(alone.Bus(bus.Number).Magnitude, bus.Magnitude, 1e-9));
    }

    private static string Unobservable(Estimate estimate) =>
        estimate.Findings.Single(finding => finding.Kind == FindingKind.Unobservable).Message;
}
