using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Synthesis;

/// <summary>Places meters on a grid, and reads them with Gaussian noise. A seed fixes both.</summary>
internal sealed class MeterSimulator(Grid grid, PowerModel model, int seed)
{
    public const double UsualRedundancy = 3;

    // The shares of buses or branches that have a meter in the sparse plans.
    private const double SparseShare = 0.3;
    private const double PhasorShare = 0.15;
    private const double AmmeterShare = 0.05;

    // The sigma of a power, as a share of the median flow. That suits a feeder and a continent alike.
    private const double PowerSigmaShare = 0.02;

    // In p.u.: a flow that is only rounding, and what stands in for the median where all are.
    private const double NoFlow = 1e-9;
    private const double NominalFlow = 0.01;

    // The angle of a current near zero means nothing, so a branch has current meters only above so many sigmas.
    private const double LoadedSigmas = 10;

    private const double MagnitudeSigma = 0.004;
    private const double PhasorMagnitudeSigma = 0.001;
    private static readonly double PhasorAngleSigma = double.DegreesToRadians(0.05);
    private static readonly double CurrentAngleSigma = double.DegreesToRadians(0.2);

    private enum Draw
    {
        Magnitude = -1,
        Flow = -2,
        Side = -3,
        Phasor = -4,
        Ammeter = -5,
    }

    /// <summary>The meters of a plan, with sigmas but no values.</summary>
    public List<Reading> Place(MeterPlan plan, GridState truth, double redundancy = UsualRedundancy)
    {
        double powerSigma = PowerSigma(truth);
        if (plan == MeterPlan.Random)
        {
            List<Reading> drawn = RandomPlacement.Draw(grid, model, truth, redundancy, seed);
            return drawn.ConvertAll(meter => meter with { Sigma = SigmaOfDrawn(meter.Type, powerSigma) });
        }

        List<Reading> meters = [];
        for (int bus = 0; bus < grid.Buses.Count; bus++)
        {
            if (double.IsFinite(truth.Angle(bus)))
            {
                meters.AddRange(AtBus(plan, bus, powerSigma));
            }
        }

        for (int end = 0; end < grid.Topology.Ends.Length; end++)
        {
            double flow = truth.Flow(end).Magnitude;
            if (grid.Topology.IsLiveEnd(end) && double.IsFinite(flow))
            {
                meters.AddRange(AtEnd(plan, end, flow > LoadedSigmas * powerSigma, powerSigma));
            }
        }

        meters.RemoveAll(meter => !Formulation.IsUsable(grid, model, meter));
        return meters;
    }

    /// <summary>Reads the meters. Each snapshot has noise of its own.</summary>
    public Measurement[] Read(List<Reading> meters, GridState truth, int snapshot = 0, double noise = 1)
    {
        var readings = new Measurement[meters.Count];
        foreach ((int index, Reading meter) in meters.Index())
        {
            double error = noise * meter.Sigma * Hashed.Normal(seed, snapshot, index);
            Reading read = meter with { Value = truth.Read(meter) + error };
            readings[index] = read.ToMeasurement(grid, $"m{index + 1}");
        }

        return readings;
    }

    /// <summary>One snapshot of a plan, at the case's power flow.</summary>
    public Measurement[] Simulate(MeterPlan plan, double noise = 1, CancellationToken cancellation = default)
    {
        GridState truth = Truth(grid, model, cancellation);
        return Read(Place(plan, truth), truth, 0, noise);
    }

    /// <exception cref="InputException">The case has no power flow.</exception>
    public static GridState Truth(Grid grid, PowerModel model, CancellationToken cancellation = default)
    {
        Estimate flow = PowerFlow.Solve(grid, new EstimatorOptions { Model = model }, cancellation);
        return flow.Converged
            ? new GridState(grid, model, flow.State)
            : throw new InputException($"{grid.Name} has no power flow to simulate meters from. {flow.Failure}");
    }

    private static double SigmaOfDrawn(MeterType type, double powerSigma) =>
        type switch
        {
            MeterType.VoltageAngle => PhasorAngleSigma,
            MeterType.VoltageMagnitude => MagnitudeSigma,
            _ => powerSigma,
        };

    private IEnumerable<Reading> AtBus(MeterPlan plan, int bus, double powerSigma)
    {
        yield return new Reading(MeterType.ActivePower, bus, -1, 0, powerSigma);
        yield return new Reading(MeterType.ReactivePower, bus, -1, 0, powerSigma);
        if (HasPhasor(plan, bus))
        {
            yield return new Reading(MeterType.VoltageMagnitude, bus, -1, 0, PhasorMagnitudeSigma);
            yield return new Reading(MeterType.VoltageAngle, bus, -1, 0, PhasorAngleSigma);
        }
        else if (plan == MeterPlan.Full || Chance(Draw.Magnitude, bus, SparseShare) || IsFirstOfIsland(bus))
        {
            yield return new Reading(MeterType.VoltageMagnitude, bus, -1, 0, MagnitudeSigma);
        }
    }

    private IEnumerable<Reading> AtEnd(MeterPlan plan, int end, bool isLoaded, double powerSigma)
    {
        int bus = grid.Topology.Ends[end].Near;
        if (HasFlowMeter(plan, end))
        {
            yield return new Reading(MeterType.ActivePower, bus, end, 0, powerSigma);
            yield return new Reading(MeterType.ReactivePower, bus, end, 0, powerSigma);
        }

        if (isLoaded && HasPhasor(plan, bus))
        {
            yield return new Reading(MeterType.CurrentMagnitude, bus, end, 0, powerSigma / 2);
            yield return new Reading(MeterType.CurrentAngle, bus, end, 0, CurrentAngleSigma);
        }
        else if (isLoaded && plan == MeterPlan.Pmu && Chance(Draw.Ammeter, end, AmmeterShare))
        {
            yield return new Reading(MeterType.CurrentMagnitude, bus, end, 0, powerSigma);
        }
    }

    private bool HasFlowMeter(MeterPlan plan, int end)
    {
        if (plan == MeterPlan.Full)
        {
            return Topology.IsFromEnd(end);
        }

        int branch = Topology.BranchOf(end);
        bool isAtFromEnd = Chance(Draw.Side, branch, 0.5);
        return Chance(Draw.Flow, branch, SparseShare) && isAtFromEnd == Topology.IsFromEnd(end);
    }

    private bool HasPhasor(MeterPlan plan, int bus) =>
        plan == MeterPlan.Pmu && (Chance(Draw.Phasor, bus, PhasorShare) || IsFirstOfIsland(bus));

    private bool IsFirstOfIsland(int bus) => grid.Topology.IslandOf[bus] == bus;

    private bool Chance(Draw draw, int index, double probability) =>
        Hashed.Uniform(seed, (long)draw, index) < probability;

    // In p.u., rounded to two digits of MW.
    private double PowerSigma(GridState truth)
    {
        IEnumerable<int> ends = Enumerable.Range(0, grid.Branches.Count).Select(Topology.FromEnd);
        double[] flows = [.. ends.Select(end => truth.Flow(end).Magnitude).Where(flow => flow > NoFlow).Order()];
        double median = flows.Length > 0 ? flows[flows.Length / 2] : NominalFlow;
        double megawatts = PowerSigmaShare * grid.BaseMva * median;
        double secondDigit = Math.Pow(10, Math.Floor(Math.Log10(megawatts)) - 1);
        return Math.Round(megawatts / secondDigit) * secondDigit / grid.BaseMva;
    }
}
