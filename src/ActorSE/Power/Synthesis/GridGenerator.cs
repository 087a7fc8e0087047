using System.Numerics;
using ActorSE.Inference;
using ActorSE.Power.Model;

namespace ActorSE.Power.Synthesis;

/// <summary>
/// Makes a synthetic grid of any size: regions of about 40 buses, each a meshed 138 kV network under three 345 kV
/// buses, with 345 kV lines between neighbouring regions. Generator voltages are chosen first and their outputs
/// follow from the loads, so the power flow always has a solution and no slack has to carry a continent's losses.
/// </summary>
internal sealed class GridGenerator
{
    public const int SmallestArea = 8;

    private const int RegionSize = 40;
    private const int BackboneBuses = 3;
    private const double RegionKm = 70;
    private const double BaseMva = 100;
    private const double BackboneKv = 345;
    private const double NetworkKv = 138;

    // Every line is this much longer than the distance between its ends.
    private const double DetourKm = 12;
    private const int BusesPerGenerator = 8;
    private const double MeshChance = 0.35;
    private const double NoLoadChance = 0.1;

    // In a grid of this many regions or more, only some have a tie line to the row before.
    private const int ManyRegions = 8;
    private const double RowTieChance = 0.4;

    // For settling the loads, in p.u.
    private const double LowestVoltage = 0.94;
    private const double SettledMismatch = 1e-7;
    private const double OverRelaxation = 1.7;
    private const int MostSweeps = 1000;
    private const int SweepsBeforeShedding = 5;

    // Typical overhead lines.
    private static readonly LineType BackboneLine = new(OhmPerKm: 0.035, ReactancePerKm: 0.36, SiemensPerKm: 4.4e-6);
    private static readonly LineType NetworkLine = new(OhmPerKm: 0.1, ReactancePerKm: 0.45, SiemensPerKm: 3.3e-6);

    private readonly List<Bus> buses = [];
    private readonly List<Branch> branches = [];
    private readonly List<Complex> places = [];
    private readonly int seed;
    private long draws;

    private GridGenerator(int seed) => this.seed = seed;

    public static Grid Generate(int busCount, int areaCount, int seed)
    {
        if (areaCount < 1 || busCount < SmallestArea * (long)areaCount)
        {
            throw new InputException(
                $"A generated grid needs at least one area, and {SmallestArea} buses for each. "
                    + "Ask for more buses or fewer areas."
            );
        }

        var generator = new GridGenerator(seed);
        generator.AddRegions(busCount, areaCount);
        return generator.Dispatch($"synthetic{busCount}");
    }

    private double Next(double low, double high) => low + ((high - low) * Hashed.Uniform(seed, draws++));

    private bool WithChance(double chance) => Next(0, 1) < chance;

    private double Km(int first, int second) => DetourKm + (places[first] - places[second]).Magnitude;

    // Regions snake through the rows, so that consecutive ones, and hence areas, are connected.
    private void AddRegions(int busCount, int areaCount)
    {
        int regions = Math.Max(areaCount, busCount / RegionSize);
        int columns = (int)Math.Ceiling(Math.Sqrt(regions));
        int FirstBus(int region) => (int)((long)region * busCount / regions);

        for (int region = 0; region < regions; region++)
        {
            (int row, int along) = Math.DivRem(region, columns);
            int column = row % 2 == 0 ? along : columns - 1 - along;
            int area = 1 + (int)((long)region * areaCount / regions);
            AddRegion(FirstBus(region + 1) - FirstBus(region), new Complex(column, row) * RegionKm, area);
            if (region > 0)
            {
                Tie(FirstBus(region - 1), FirstBus(region), lines: 2);
            }

            if (row > 0 && along > 0 && (regions < ManyRegions || WithChance(RowTieChance)))
            {
                int inRowBefore = region - (2 * along) - 1;
                Tie(FirstBus(inRowBefore), FirstBus(region), lines: 1);
            }
        }
    }

    // The backbone buses come first, and then those of the network under them.
    private void AddRegion(int size, Complex corner, int area)
    {
        int backbone = buses.Count;
        int network = backbone + BackboneBuses;
        int end = backbone + size;
        for (int k = 0; k < size; k++)
        {
            Complex place = corner + (RegionKm * PlaceInUnitSquare(k));
            places.Add(place);
            buses.Add(NewBus(k, place, area));
        }

        AddNetworkLines(network, end);
        for (int bus = backbone; bus < network; bus++)
        {
            int nextInRing = bus + 1 < network ? bus + 1 : backbone;
            AddLine(bus, nextInRing);
            AddTransformer(bus, Nearest(bus, network, end).First());
        }
    }

    // The backbone buses stand on a circle round the centre, and the others anywhere.
    private Complex PlaceInUnitSquare(int indexInRegion)
    {
        if (indexInRegion >= BackboneBuses)
        {
            return new Complex(Next(0.05, 0.95), Next(0.05, 0.95));
        }

        double direction = (indexInRegion + Next(0, 0.5)) * 2 * Math.PI / BackboneBuses;
        return new Complex(0.5, 0.5) + Complex.FromPolarCoordinates(0.3, direction);
    }

    // A tree of short lines joins all the buses, and then some get a line to the nearest that they lack.
    private void AddNetworkLines(int first, int end)
    {
        static (int, int) Pair(int one, int other) => (Math.Min(one, other), Math.Max(one, other));
        HashSet<(int, int)> joined = [];
        void Join(int from, int to)
        {
            joined.Add(Pair(from, to));
            AddLine(from, to);
        }

        for (int bus = first + 1; bus < end; bus++)
        {
            Join(Nearest(bus, first, bus).First(), bus);
        }

        for (int bus = first; bus < end; bus++)
        {
            int other = Nearest(bus, first, end).FirstOrDefault(near => !joined.Contains(Pair(bus, near)), -1);
            if (other >= 0 && WithChance(MeshChance))
            {
                Join(bus, other);
            }
        }
    }

    private Bus NewBus(int indexInRegion, Complex place, int area)
    {
        bool isBackbone = indexInRegion < BackboneBuses;
        bool generates = indexInRegion % BusesPerGenerator == 0;
        BusType type = generates ? BusType.Generator : BusType.Load;
        double load = isBackbone || WithChance(NoLoadChance) ? 0 : Math.Round(Next(2, 20), 1);

        // A slow wave in the generators' angles makes power flow between regions.
        double angle = 0.6 * (Math.Sin(place.Real / 200) + Math.Sin(place.Imaginary / 170));
        return new Bus(buses.Count + 1, buses.Count == 0 ? BusType.Reference : type)
        {
            ActiveLoad = load,
            ReactiveLoad = Math.Round(load * Next(0.15, 0.4), 1),
            ShuntSusceptance = load > 18 ? 6 : 0,
            Area = area,
            BaseKv = isBackbone ? BackboneKv : NetworkKv,
            MinMagnitude = 0.9,
            MaxMagnitude = 1.1,
            Magnitude = generates ? Math.Round(Next(1.02, 1.03), 3) : 1,
            Angle = angle + (isBackbone ? 1 : 0),
        };
    }

    /// <summary>The other buses in a range of indices, the nearest first.</summary>
    private IEnumerable<int> Nearest(int bus, int first, int end) =>
        Enumerable.Range(first, end - first).Where(other => other != bus).OrderBy(other => Km(bus, other));

    /// <summary>Joins the backbones of two regions, each given by its first bus.</summary>
    private void Tie(int firstRegion, int secondRegion, int lines)
    {
        IEnumerable<int> backbone = Enumerable.Range(firstRegion, BackboneBuses);
        foreach (int bus in backbone.OrderBy(bus => Km(bus, secondRegion)).Take(lines))
        {
            AddLine(bus, Nearest(bus, secondRegion, secondRegion + BackboneBuses).First());
        }
    }

    private void AddLine(int from, int to)
    {
        double km = Km(from, to);
        double kv = buses[from].BaseKv;
        double baseOhm = kv * kv / BaseMva;
        LineType type = kv == BackboneKv ? BackboneLine : NetworkLine;
        double resistance = Math.Round(km * type.OhmPerKm / baseOhm, 5);
        double reactance = Math.Round(km * type.ReactancePerKm / baseOhm, 5);
        double charging = Math.Round(km * type.SiemensPerKm * baseOhm, 4);
        branches.Add(new Branch(from + 1, to + 1, resistance, reactance) { Charging = charging });
    }

    private void AddTransformer(int high, int low)
    {
        const double Resistance = 0.0008;
        double reactance = Math.Round(Next(0.025, 0.04), 4);
        double tap = Math.Round(Next(0.985, 1.005), 3);
        branches.Add(new Branch(high + 1, low + 1, Resistance, reactance) { Tap = tap });
    }

    /// <summary>Solves for the load buses' voltages, and gives each generator the output that follows.</summary>
    private Grid Dispatch(string name)
    {
        var draft = new Grid(BaseMva, buses, branches);
        var state = new GridState(
            draft,
            PowerModel.Ac,
            [.. buses.SelectMany(bus => new[] { double.DegreesToRadians(bus.Angle), bus.Magnitude })]
        );
        SettleLoads(draft, state);

        Bus Solved(Bus bus, int index) =>
            bus with
            {
                Magnitude = Math.Round(state.Magnitude(index), 5),
                Angle = Math.Round(double.RadiansToDegrees(state.Angle(index) - state.Angle(0)), 4),
            };
        Generator GeneratorAt(Bus bus)
        {
            double output = (state.Injection(bus.Number - 1).Real * BaseMva) + bus.ActiveLoad;
            return new Generator(bus.Number, Math.Round(output, 3)) { VoltageSetpoint = bus.Magnitude };
        }

        IEnumerable<Generator> generators = buses.Where(bus => bus.Type != BusType.Load).Select(GeneratorAt);
        return new Grid(BaseMva, buses.Select(Solved), branches, generators) { Name = name };
    }

    // Every load is near a generator whose voltage is fixed, so relaxing bus by bus settles quickly.
    private void SettleLoads(Grid draft, GridState state)
    {
        Complex AdmittanceAt(int end) => new(draft.Topology.Ends[end].G, draft.Topology.Ends[end].B);
        Complex[] selfAdmittances = Array.ConvertAll(draft.Topology.EndsAt, ends =>
            ends.Select(AdmittanceAt).Aggregate(Complex.Zero, Complex.Add)
        );
        int[] loadBuses = [.. Enumerable.Range(0, buses.Count).Where(bus => buses[bus].Type == BusType.Load)];

        bool isSettled = false;
        for (int sweep = 0; sweep < MostSweeps && !isSettled; sweep++)
        {
            isSettled = true;
            foreach (int bus in loadBuses)
            {
                double mismatch = Relax(bus, state, selfAdmittances[bus]);
                if (mismatch > SettledMismatch)
                {
                    isSettled = false;
                }

                // A load at the end of too long a spur is made lighter.
                if (sweep > SweepsBeforeShedding && state.Magnitude(bus) < LowestVoltage && buses[bus].ActiveLoad > 0)
                {
                    ShedTenthOfLoad(bus);
                    isSettled = false;
                }
            }
        }
    }

    /// <summary>Moves a bus's voltage towards meeting its load, and returns the mismatch that it had.</summary>
    private double Relax(int bus, GridState state, Complex selfAdmittance)
    {
        Complex load = new Complex(buses[bus].ActiveLoad, buses[bus].ReactiveLoad) / BaseMva;
        Complex mismatch = -load - state.Injection(bus);
        Complex step = OverRelaxation * Complex.Conjugate(mismatch) / selfAdmittance;
        state.Values[state.Layout.AngleOf(bus)] += step.Imaginary;
        state.Values[state.Layout.MagnitudeOf(bus)] += step.Real;
        return mismatch.Magnitude;
    }

    private void ShedTenthOfLoad(int bus)
    {
        double load = Math.Floor(9 * buses[bus].ActiveLoad) / 10;
        buses[bus] = buses[bus] with { ActiveLoad = load, ReactiveLoad = Math.Round(load / 4, 1) };
    }

    private sealed record LineType(double OhmPerKm, double ReactancePerKm, double SiemensPerKm);
}
