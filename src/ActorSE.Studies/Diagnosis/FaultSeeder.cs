using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Model;
using ActorSE.Power.Synthesis;

namespace ActorSE.Studies;

/// <summary>What is wrong in a trial.</summary>
internal enum SeededFault
{
    None,
    BadMeter,
    Frozen,
    OpenLine,
    ClosedLine,
    WrongTap,
    WrongImpedance,
    AngleOffset,
}

/// <summary>One snapshot with one fault in it.</summary>
/// <param name="Truth">The true state, on the true grid.</param>
/// <param name="TrueGrid">The grid as it is.</param>
/// <param name="HonestMeters">The readings without the fault.</param>
internal sealed record SeededCase(GridState Truth, Grid TrueGrid, Measurement[] HonestMeters)
{
    /// <summary>The grid as the estimator is told it is.</summary>
    public Grid GivenGrid { get; init; } = TrueGrid;

    public Measurement[] GivenMeters { get; init; } = HonestMeters;

    /// <summary>The snapshot before, if the fault needs one.</summary>
    public Measurement[]? Earlier { get; init; }

    /// <summary>The kind and the place of the right finding, or null if nothing is wrong.</summary>
    public Finding? Cause { get; init; }
}

/// <summary>Puts faults of random place and size into a grid or its readings. A seed fixes all.</summary>
internal sealed class FaultSeeder(Grid grid, int seed, CancellationToken cancellation)
{
    // The snapshot before a meter freezes has this share of the load and the generation.
    private const double EarlierLoad = 0.9;

    private const int MostDraws = 100;

    private readonly GridState truth = MeterSimulator.Truth(grid, PowerModel.Ac, cancellation);
    private readonly Lazy<GridState> earlier = new(() =>
        MeterSimulator.Truth(Scaled(grid, EarlierLoad), PowerModel.Ac, cancellation)
    );

    /// <summary>The case of one trial, or null if the grid has no place for such a fault.</summary>
    public SeededCase? Seed(SeededFault fault, MeterPlan plan, int trial)
    {
        var draw = new Draw((int)Hashed.Bits(seed, trial, ((long)fault << 8) + (long)plan));
        var simulator = new MeterSimulator(grid, PowerModel.Ac, draw.Seed);
        List<Reading> meters = simulator.Place(plan, truth);
        if (fault == SeededFault.AngleOffset)
        {
            meters.AddRange(PhasorsOf(simulator.Place(MeterPlan.Pmu, truth)));
        }

        var clean = new SeededCase(truth, grid, simulator.Read(meters, truth));
        return fault switch
        {
            SeededFault.BadMeter => WithBadMeter(clean, draw),
            SeededFault.Frozen => WithFrozenMeter(clean, simulator.Read(meters, earlier.Value, snapshot: 1), draw),
            SeededFault.OpenLine => WithOpenLine(state => simulator.Read(meters, state), draw),
            SeededFault.ClosedLine => WithClosedLine(clean, draw),
            SeededFault.WrongTap => WithWrongTap(clean, draw),
            SeededFault.WrongImpedance => WithWrongImpedance(clean, draw),
            SeededFault.AngleOffset => WithAngleOffset(clean, draw),
            _ => clean,
        };
    }

    private static IEnumerable<Reading> PhasorsOf(List<Reading> meters)
    {
        HashSet<int> buses = [.. meters.Where(meter => meter.Kind.IsAngle).Select(meter => meter.Bus)];
        return meters.Where(meter => buses.Contains(meter.Bus) && !meter.Type.IsPower());
    }

    private static Grid Scaled(Grid grid, double share) =>
        new(
            grid.BaseMva,
            grid.Buses.Select(bus =>
                bus with
                {
                    ActiveLoad = share * bus.ActiveLoad,
                    ReactiveLoad = share * bus.ReactiveLoad,
                }
            ),
            grid.Branches,
            grid.Generators.Select(unit => unit with { ActivePower = share * unit.ActivePower })
        );

    private static SeededCase WithBadMeter(SeededCase clean, Draw draw)
    {
        Measurement meter = draw.OneOf(clean.HonestMeters);
        double error = draw.Sign() * draw.Between(10, 50) * meter.Sigma;
        return WithReading(clean, meter with { Value = meter.Value + error }, FindingKind.BadMeter);
    }

    // Most readings move too little for freezing to matter, so it is one of the tenth that move most.
    private static SeededCase WithFrozenMeter(SeededCase clean, Measurement[] before, Draw draw)
    {
        IEnumerable<Measurement> byMove = before
            .Zip(clean.HonestMeters)
            .OrderByDescending(pair => Math.Abs(pair.First.Value - pair.Second.Value) / pair.First.Sigma)
            .Select(pair => pair.First);
        Measurement stuck = draw.OneOf([.. byMove.Take(1 + (before.Length / 10))]);
        return WithReading(clean, stuck, FindingKind.Frozen) with { Earlier = before };
    }

    private static SeededCase WithReading(SeededCase clean, Measurement wrong, FindingKind kind) =>
        clean with
        {
            GivenMeters = Array.ConvertAll(clean.HonestMeters, meter => meter.Id == wrong.Id ? wrong : meter),
            Cause = new Finding(kind, "") { Meters = [wrong.Id] },
        };

    private static SeededCase? WithAngleOffset(SeededCase clean, Draw draw)
    {
        IEnumerable<Measurement> angles = clean.HonestMeters.Where(meter => meter.Type.IsAngle());
        int[] buses =
        [
            .. angles.CountBy(meter => meter.Bus).Where(count => count.Value > 1).Select(count => count.Key),
        ];
        if (buses.Length == 0)
        {
            return null;
        }

        int bus = draw.OneOf(buses);
        double degrees = draw.Sign() * draw.Between(1, 30);
        Measurement Turned(Measurement meter) =>
            meter.Bus == bus && meter.Type.IsAngle() ? meter with { Value = meter.Value + degrees } : meter;

        return clean with
        {
            GivenMeters = Array.ConvertAll(clean.HonestMeters, Turned),
            Cause = new Finding(FindingKind.AngleOffset, "") { Bus = bus },
        };
    }

    private static Finding AtBranch(FindingKind kind, int branch) => new(kind, "") { Branch = branch + 1 };

    private SeededCase? WithOpenLine(Func<GridState, Measurement[]> read, Draw draw)
    {
        foreach ((int branch, Grid opened) in Openings(draw))
        {
            Estimate flow = PowerFlow.Solve(opened, null, cancellation);
            if (flow.Converged)
            {
                var state = new GridState(opened, PowerModel.Ac, flow.State);
                return new SeededCase(state, opened, read(state))
                {
                    GivenGrid = grid,
                    Cause = AtBranch(FindingKind.WrongStatus, branch),
                };
            }
        }

        return null;
    }

    private SeededCase? WithClosedLine(SeededCase clean, Draw draw) =>
        Openings(draw)
            .Select(opening =>
                clean with
                {
                    GivenGrid = opening.Grid,
                    Cause = AtBranch(FindingKind.WrongStatus, opening.Branch),
                }
            )
            .FirstOrDefault();

    private SeededCase? WithWrongTap(SeededCase clean, Draw draw)
    {
        int[] transformers = [.. LiveBranches().Where(branch => grid.IsTransformer(branch))];
        if (transformers.Length == 0)
        {
            return null;
        }

        int branch = draw.OneOf(transformers);
        double tap = grid.Branches[branch].Tap * (1 + (draw.Sign() * draw.Between(0.025, 0.1)));
        return clean with
        {
            GivenGrid = With(branch, grid.Branches[branch] with { Tap = tap }),
            Cause = AtBranch(FindingKind.WrongTap, branch),
        };
    }

    private SeededCase WithWrongImpedance(SeededCase clean, Draw draw)
    {
        int branch = draw.OneOf(LiveBranches());
        double reactance = grid.Branches[branch].Reactance * Math.Pow(draw.Between(1.3, 3), draw.Sign());
        return clean with
        {
            GivenGrid = With(branch, grid.Branches[branch] with { Reactance = reactance }),
            Cause = AtBranch(FindingKind.WrongImpedance, branch),
        };
    }

    // Random branches whose opening leaves the grid in as many pieces as before.
    private IEnumerable<(int Branch, Grid Grid)> Openings(Draw draw)
    {
        int[] live = LiveBranches();
        for (int attempt = 0; attempt < MostDraws; attempt++)
        {
            int branch = draw.OneOf(live);
            Grid opened = With(branch, grid.Branches[branch] with { InService = false });
            if (opened.Topology.IslandOf.AsSpan().SequenceEqual(grid.Topology.IslandOf))
            {
                yield return (branch, opened);
            }
        }
    }

    private int[] LiveBranches() =>
        [.. Enumerable.Range(0, grid.Branches.Count).Where(branch => grid.Topology.IsLive[branch])];

    private Grid With(int index, Branch changed) =>
        grid.With(grid.Branches.Select((branch, place) => place == index ? changed : branch));

    /// <summary>The random numbers of one trial.</summary>
    private sealed class Draw(int seed)
    {
        // Keeps these numbers apart from the meters' own.
        private const int Stream = -100;

        private int drawn;

        public int Seed => seed;

        public double Between(double low, double high) => low + ((high - low) * Hashed.Uniform(seed, Stream, drawn++));

        public int Sign() => Between(-1, 1) < 0 ? -1 : 1;

        public T OneOf<T>(T[] items) => items[(int)Between(0, items.Length)];
    }
}
