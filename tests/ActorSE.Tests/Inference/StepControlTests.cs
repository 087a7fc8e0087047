using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Formats;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Inference;

public class StepControlTests
{
    [DataTheory]
    [InlineData("overshoot", 400.059, 1e-3)]
    [InlineData("slow-feeder", 6.53, 1e-2)]
    public async Task A_set_that_defeats_Gauss_Newton_reaches_its_optimum_on_every_host(
        string name,
        double wrss,
        double digit
    )
    {
        (Grid grid, IReadOnlyList<Measurement> meters) = Read(name);
        var inAreas = new EstimatorOptions { Areas = Areas.Split(grid, 3) };
        Estimate[] estimates =
        [
            Estimator.Estimate(grid, meters),
            Estimator.Estimate(grid, meters, new() { BadData = true }),
            Estimator.Estimate(grid, meters, new() { Method = Method.Wls }),
            Estimator.Estimate(grid, meters, inAreas with { Schedule = Schedule.Async }),
            (await new PowerExperiment(grid, meters, inAreas, new Faults()).Simulate()).Estimate,
            (
                await new PowerExperiment(grid, meters, inAreas with { BadData = true }, new Faults()).Simulate()
            ).Estimate,
        ];
        foreach (Estimate estimate in estimates)
        {
            Grids.AssertSameVoltages(estimates[0], estimate);
            Assert.Equal(wrss, estimate.Wrss, digit / 2);
            Assert.DoesNotContain(estimate.Measurements, meter => meter.Status == MeterStatus.Removed);
            Assert.All(estimate.Buses, bus => Assert.InRange(bus.MagnitudeDeviation, 1e-5, 0.1));
        }
    }

    [DataFact]
    public void The_slow_feeder_has_its_true_voltage()
    {
        (Grid grid, IReadOnlyList<Measurement> meters) = Read("slow-feeder");
        Assert.Equal(0.9273, Estimator.Estimate(grid, meters).Bus(65).Magnitude, 5e-5);
    }

    [DataFact]
    public void A_wild_step_is_not_taken()
    {
        (Grid grid, IReadOnlyList<Measurement> meters) = Read("overshoot");
        IEnumerable<double> costs = Estimator
            .Estimate(grid, meters)
            .Run.Trace.Select(at => at.Checkpoint.Progress.Cost);
        Assert.InRange(costs.SkipWhile(cost => cost > 1000).Max(), 400, 1000);
    }

    [DataFact]
    public void A_run_cut_short_has_either_the_optimum_or_no_answer_and_never_a_hint()
    {
        (Grid grid, IReadOnlyList<Measurement> meters) = Read("slow-feeder");
        Estimate whole = Estimator.Estimate(grid, meters);
        for (int steps = 1; steps < whole.OuterIterations; steps++)
        {
            Estimate cut = Estimator.Estimate(grid, meters, new() { MaxOuter = steps });
            Assert.False(cut.Converged);
            Assert.DoesNotContain("they fit", cut.Failure);
        }
    }

    [Fact]
    public void A_well_behaved_estimate_takes_only_Gauss_Newton_steps()
    {
        Estimate estimate = Estimator.Estimate(Grids.ThreeArea, Grids.ThreeArea.Meters(MeterPlan.Pmu));
        Assert.True(estimate.Converged, estimate.Failure);
        Assert.All(estimate.Run.Trace, at => Assert.Null(at.Checkpoint.Progress.Sums));
    }

    private static (Grid Grid, IReadOnlyList<Measurement> Meters) Read(string name)
    {
        string stem = Path.Combine(Paths.Shared, "faults", "diagnosis", name);
        Grid grid = Matpower.Read($"{stem}.m");
        return (grid, MeasurementCsv.Read($"{stem}.csv", grid));
    }
}
