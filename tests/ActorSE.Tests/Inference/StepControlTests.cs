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

    // These are 500 sets. On other seeds, about one scattered set in a hundred ends in a second minimum nearby.
    [DataTheory]
    [InlineData("faults/diagnosis/overshoot.m", SparseKind.Scada, 60)]
    [InlineData("faults/diagnosis/overshoot.m", SparseKind.Scattered, 20)]
    [InlineData("data/matpower/case118.m", SparseKind.Scada, 80)]
    [InlineData("data/matpower/case118.m", SparseKind.Scattered, 60)]
    [InlineData("data/matpower/case300.m", SparseKind.Scada, 50)]
    [InlineData("data/matpower/case300.m", SparseKind.Scattered, 30)]
    [InlineData("faults/diagnosis/slow-feeder.m", SparseKind.Feeder, 80)]
    [InlineData("data/matpower/case33bw.m", SparseKind.Feeder, 90)]
    [InlineData("data/matpower/case141.m", SparseKind.Feeder, 30)]
    public void Clean_sparse_sets_converge_to_the_optimum_that_is_found_from_the_truth(
        string file,
        SparseKind kind,
        int count
    )
    {
        Grid grid = Matpower.Read(Path.Combine(Paths.Shared, file));
        var sets = new SparseSets(grid);
        Assert.All(Enumerable.Range(1, count), seed =>
        {
            Measurement[] meters = sets.Draw(kind, seed);
            Estimate estimate = Estimator.Estimate(grid, meters);
            Estimate fromTruth = Estimator.Estimate(grid, meters, sets.FromTruth);
            Assert.True(estimate.IsComplete, estimate.Failure);
            Assert.True(fromTruth.Converged, fromTruth.Failure);
            Assert.InRange(estimate.Wrss, 0, fromTruth.Wrss + 1e-3);
        });
    }

    [DataTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_meter_a_thousand_sigmas_off_does_not_stop_convergence(bool zeroInjections)
    {
        Grid grid = Matpower.Read(Paths.Data("matpower", "case118.m"));
        var options = new EstimatorOptions { ZeroInjections = zeroInjections };
        Assert.All(Enumerable.Range(1, 10), seed =>
        {
            Measurement[] meters = grid.Meters(MeterPlan.Sparse, seed);
            int wrong = Array.FindIndex(meters, 30 * seed, meter => meter.Type == MeterType.ReactivePower);
            meters[wrong] = meters[wrong] with { Value = meters[wrong].Value + (1000 * meters[wrong].Sigma) };
            Estimate estimate = Estimator.Estimate(grid, meters, options);
            Assert.True(estimate.Converged, estimate.Failure);
        });
    }

    [DataFact]
    public void A_tight_Huber_loss_converges_among_gross_errors()
    {
        Grid grid = Matpower.Read(Paths.Data("matpower", "case118.m"));
        Assert.All(Enumerable.Range(1, 5), seed =>
        {
            IEnumerable<Measurement> meters = grid.Meters(MeterPlan.Sparse, seed)
                .Select(
                    (meter, k) => k % 100 == seed ? meter with { Value = meter.Value + (25 * meter.Sigma) } : meter
                );
            Estimate estimate = Estimator.Estimate(grid, [.. meters], new() { HuberLimit = 1 });
            Assert.True(estimate.Converged, estimate.Failure);
        });
    }

    [DataFact]
    public void A_phasor_unit_turned_by_thirty_degrees_does_not_stop_convergence()
    {
        Grid grid = Matpower.Read(Paths.Data("matpower", "case118.m"));
        Measurement[] meters = grid.Meters(MeterPlan.Pmu);
        Assert.All(meters.Where(meter => meter.Type == MeterType.VoltageAngle).Take(8), unit =>
        {
            bool IsTurned(Measurement meter) =>
                meter.Bus == unit.Bus && meter.Type is MeterType.VoltageAngle or MeterType.CurrentAngle;
            Estimate estimate = Estimator.Estimate(
                grid,
                [.. meters.Select(meter => IsTurned(meter) ? meter with { Value = meter.Value + 30 } : meter)]
            );
            Assert.True(estimate.Converged, estimate.Failure);
        });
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
