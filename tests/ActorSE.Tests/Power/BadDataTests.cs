using ActorSE.Estimation.Centres;
using ActorSE.Formats;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Power;

public class BadDataTests
{
    private static readonly Measurement[] Clean = Grids.Ieee14.Meters();

    [DataTheory]
    [InlineData(GraphKind.Tree, Method.GnBp)]
    [InlineData(GraphKind.Area, Method.GnBp)]
    [InlineData(GraphKind.Tree, Method.Wls)]
    public async Task Case118_loses_just_its_five_gross_errors_in_one_process_and_in_three_areas(
        GraphKind graph,
        Method method
    )
    {
        var set = new ReferenceSet("case118.bad");
        var options = new EstimatorOptions
        {
            BadData = true,
            Graph = graph,
            Method = method,
            Areas = BusTables.ReadAreas(new ReferenceSet("case118.area-lost")["areas.csv"], set.Grid),
        };
        var experiment = new PowerExperiment(
            set.Grid,
            set.Meters,
            options with
            {
                Method = Method.GnBp,
            },
            new Faults { BetweenAreas = new(20, 10, 0.2, 0.1) }
        );
        foreach (
            Estimate estimate in (Estimate[])
                [Estimator.Estimate(set.Grid, set.Meters, options), (await experiment.Simulate()).Estimate]
        )
        {
            set.AssertMatches(estimate);
            Assert.Equal(set.Expected["removed"].AsArray().Select(id => (string)id), estimate.Run.RemovedIds);
        }
    }

    [Fact]
    public void A_gross_error_fails_the_chi_squared_test_and_is_named_removed_or_weighed_down()
    {
        Measurement[] meters =
        [
            .. Clean.Select(meter =>
                meter.Id == "m50" ? meter with { Value = meter.Value + (60 * meter.Sigma) } : meter
            ),
        ];
        Estimate without = Estimator.Estimate(Grids.Ieee14, [.. Clean.Where(meter => meter.Id != "m50")]),
            plain = Estimator.Estimate(Grids.Ieee14, meters);
        Assert.Empty(without.Warnings);
        Assert.Contains("The worst is meter m50", Assert.Single(plain.Warnings));
        Estimate screened = Estimator.Estimate(Grids.Ieee14, meters, new() { BadData = true });
        Grids.AssertSameVoltages(without, screened);
        Assert.Empty(screened.Warnings);

        Estimate robust = Estimator.Estimate(Grids.Ieee14, meters, new() { HuberLimit = 3 });
        double Off(Estimate estimate) =>
            estimate
                .Buses.Zip(without.Buses, (a, b) =>
                    Math.Abs(a.Angle - b.Angle) + (57 * Math.Abs(a.Magnitude - b.Magnitude))
                )
                .Max();
        Assert.InRange(Off(robust) / Off(plain), 0, 0.15);

        // At the optimum of the Huber loss, the clipped residuals pull to nowhere.
        var dense = new DenseEstimator(robust);
        Assert.InRange(
            (
                dense.Covariance
                * dense.Jacobian.TransposeThisAndMultiply(dense.Residuals.Map(residual => Math.Clamp(residual, -3, 3)))
            ).AbsoluteMaximum(),
            0,
            1e-7
        );
    }

    [Fact]
    public void A_critical_meter_is_never_removed()
    {
        // Bus 8 hangs on one branch, and only that branch's active flow ties its angle.
        Measurement[] meters =
        [
            .. Clean
                .Where(meter => !(meter is { Type: MeterType.ActivePower, Bus: 7 or 8, Branch: null }))
                .Select(meter =>
                    meter is { Type: MeterType.ActivePower, Branch: 14 } ? meter with { Value = 40 } : meter
                ),
        ];
        Estimate estimate = Estimator.Estimate(Grids.Ieee14, meters, new() { BadData = true });
        Assert.Equal(MeterStatus.Used, estimate.Measurements.Single(fit => fit.Measurement.Value == 40).Status);
        Assert.All(estimate.Buses, bus => Assert.Equal(BusStatus.Ok, bus.Status));
    }

    [Theory]
    [InlineData(GraphKind.Tree)]
    [InlineData(GraphKind.Link)]
    public async Task Meters_that_only_check_each_other_are_both_named(GraphKind graph)
    {
        Measurement flow = Clean.Single(meter => meter is { Type: MeterType.ActivePower, Branch: 14 });
        Measurement[] meters =
        [
            .. Clean.Where(meter => !(meter is { Type: MeterType.ActivePower, Bus: 7 or 8, Branch: null })),
            flow with
            {
                Id = "twin",
                Value = 40,
            },
        ];
        var options = new EstimatorOptions
        {
            BadData = true,
            Graph = graph,
            Areas = Areas.Split(Grids.Ieee14, 2),
        };
        foreach (
            Estimate estimate in (Estimate[])
                [
                    Estimator.Estimate(Grids.Ieee14, meters, options),
                    (await new PowerExperiment(Grids.Ieee14, meters, options, new()).Simulate()).Estimate,
                ]
        )
        {
            string removed = Assert.Single(estimate.Run.RemovedIds),
                kept = removed == "twin" ? flow.Id : "twin";
            Assert.StartsWith(
                $"Meter {removed} was removed, but the fault could as well be in meter {kept}.",
                Assert.Single(estimate.Warnings)
            );
        }
    }

    [Theory]
    [InlineData(new[] { 4, 5, 7, 9, 10, 11, 12, 13, 14 }, false)]
    [InlineData(new[] { 3, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14 }, false)]
    [InlineData(new[] { 3, 4, 5, 7, 9, 10, 11, 12, 13, 14 }, true)]
    public void Positive_loads_are_recognised_and_do_not_pass_for_many_bad_meters(int[] flipped, bool removes)
    {
        Measurement[] meters =
        [
            .. Clean.Select(meter =>
                meter is { Branch: null, Type: not MeterType.VoltageMagnitude } && flipped.Contains(meter.Bus)
                    ? meter with
                    {
                        Value = -meter.Value,
                    }
                    : meter
            ),
        ];
        Estimate estimate = Estimator.Estimate(Grids.Ieee14, meters, new() { BadData = removes });
        Assert.Contains(removes ? "So many errors" : "Poor fit", estimate.Warnings[0]);
        Assert.StartsWith("The loads look positive", estimate.Warnings[^1]);
    }

    [Fact]
    public void Nothing_is_removed_from_an_estimate_that_did_not_converge()
    {
        Estimate estimate = Estimator.Estimate(Grids.Ieee14, Clean, new() { BadData = true, MaxOuter = 2 });
        Assert.Contains("No meter was removed", estimate.Failure);
        Assert.DoesNotContain("look", estimate.Failure);
    }

    [Theory]
    [InlineData(-1, 1, 1, "signs of the injections look flipped")]
    [InlineData(1000, 1000, 1000, "look like kW")]
    [InlineData(1000, 1000, 1, "look like kW")]
    [InlineData(0.01, 0.01, 0.01, "look like per unit")]
    public void A_mistake_in_a_whole_file_is_recognised(double injections, double flows, double sigmas, string hint)
    {
        Estimate estimate = Estimator.Estimate(
            Grids.Ieee14,
            [
                .. Clean.Select(meter =>
                    meter.Type == MeterType.VoltageMagnitude
                        ? meter
                        : meter with
                        {
                            Value = meter.Value * (meter.Branch is null ? injections : flows),
                            Sigma = meter.Sigma * sigmas,
                        }
                ),
            ]
        );
        Assert.Contains(hint, estimate.Failure ?? estimate.Warnings[^1]);
    }
}
