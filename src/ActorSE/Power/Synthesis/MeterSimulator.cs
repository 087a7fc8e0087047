using ActorSE.Inference;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Synthesis;

/// <summary>Which meters a simulated grid has.</summary>
internal enum MeterPlan
{
    /// <summary>Every voltage magnitude, injection and from-end flow.</summary>
    Full,

    /// <summary>Every injection, and about 30% of magnitudes and of flows, at either end.</summary>
    Sparse,

    /// <summary>As sparse, with voltage and current phasors at about 15% of buses, and some ammeters.</summary>
    Pmu,

    /// <summary>A random observable set of flows, injections, magnitudes and angles.</summary>
    Random,
}

/// <summary>Places meters on a grid, and reads them with Gaussian noise. A seed fixes both.</summary>
internal sealed class MeterSimulator(Grid grid, PowerModel model, int seed)
{
    public const double UsualRedundancy = 3;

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
        Topology topology = grid.Topology;
        double powerSigma = PowerSigma(truth);
        if (plan == MeterPlan.Random)
        {
            return RandomPlacement
                .Draw(grid, model, truth, redundancy, seed)
                .ConvertAll(meter =>
                    meter with
                    {
                        Sigma =
                            meter.Type.IsPower() ? powerSigma
                            : meter.Type.IsAngle() ? PhasorAngleSigma
                            : MagnitudeSigma,
                    }
                );
        }

        List<Reading> meters = [];
        void Add(MeterType type, int bus, int end, double sigma) => meters.Add(new Reading(type, bus, end, 0, sigma));
        bool HasPhasor(int bus) =>
            plan == MeterPlan.Pmu && (Chance(Draw.Phasor, bus, 0.15) || topology.IslandOf[bus] == bus);

        foreach (int bus in Enumerable.Range(0, grid.Buses.Count).Where(bus => double.IsFinite(truth.Angle(bus))))
        {
            Add(MeterType.ActivePower, bus, -1, powerSigma);
            Add(MeterType.ReactivePower, bus, -1, powerSigma);
            if (HasPhasor(bus))
            {
                Add(MeterType.VoltageMagnitude, bus, -1, PhasorMagnitudeSigma);
                Add(MeterType.VoltageAngle, bus, -1, PhasorAngleSigma);
            }
            else if (plan == MeterPlan.Full || Chance(Draw.Magnitude, bus, 0.3) || topology.IslandOf[bus] == bus)
            {
                Add(MeterType.VoltageMagnitude, bus, -1, MagnitudeSigma);
            }
        }

        foreach (
            int end in Enumerable
                .Range(0, topology.Ends.Length)
                .Where(end => topology.IsLive[end / 2] && double.IsFinite(truth.Flow(end).Real))
        )
        {
            int bus = topology.Ends[end].Near;
            if (
                plan == MeterPlan.Full
                    ? end % 2 == 0
                    : Chance(Draw.Flow, end / 2, 0.3) && Chance(Draw.Side, end / 2, 0.5) == (end % 2 == 0)
            )
            {
                Add(MeterType.ActivePower, bus, end, powerSigma);
                Add(MeterType.ReactivePower, bus, end, powerSigma);
            }

            // The angle of a current near zero means nothing.
            bool isLoaded = truth.Flow(end).Magnitude > 10 * powerSigma;
            if (isLoaded && HasPhasor(bus))
            {
                Add(MeterType.CurrentMagnitude, bus, end, powerSigma / 2);
                Add(MeterType.CurrentAngle, bus, end, CurrentAngleSigma);
            }
            else if (isLoaded && plan == MeterPlan.Pmu && Chance(Draw.Ammeter, end, 0.05))
            {
                Add(MeterType.CurrentMagnitude, bus, end, powerSigma);
            }
        }

        meters.RemoveAll(meter => !Formulation.IsUsable(grid, model, meter));
        return meters;
    }

    /// <summary>Reads the meters. Each snapshot has noise of its own.</summary>
    public Measurement[] Read(List<Reading> meters, GridState truth, int snapshot = 0, double noise = 1) =>
        [
            .. meters.Select(
                (meter, index) =>
                    (
                        meter with
                        {
                            Value = truth.Read(meter) + (noise * meter.Sigma * Hashed.Normal(seed, snapshot, index)),
                        }
                    ).ToMeasurement(grid, $"m{index + 1}")
            ),
        ];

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

    private bool Chance(Draw draw, int index, double probability) =>
        Hashed.Uniform(seed, (long)draw, index) < probability;

    // 2% of the median flow, to two digits of MW: it suits a feeder and a continent alike.
    private double PowerSigma(GridState truth)
    {
        double[] flows =
        [
            .. Enumerable
                .Range(0, grid.Branches.Count)
                .Select(k => truth.Flow(2 * k).Magnitude)
                .Where(flow => flow > 1e-9)
                .Order(),
        ];
        double megawatts = 0.02 * grid.BaseMva * (flows.Length > 0 ? flows[flows.Length / 2] : 0.01);
        double unit = Math.Pow(10, Math.Floor(Math.Log10(megawatts)) - 1);
        return Math.Round(megawatts / unit) * unit / grid.BaseMva;
    }
}
