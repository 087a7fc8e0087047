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
    private const double LowestVoltage = 0.94;
    private const double BaseMva = 100;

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
                $"A generated grid needs at least one area, and {SmallestArea} buses for each. Ask for more buses or fewer areas."
            );
        }

        var generator = new GridGenerator(seed);
        int regions = Math.Max(areaCount, busCount / RegionSize),
            columns = (int)Math.Ceiling(Math.Sqrt(regions));
        int FirstBus(int region) => (int)((long)region * busCount / regions);

        // Regions snake through the rows, so that consecutive ones, and hence areas, are connected.
        for (int region = 0; region < regions; region++)
        {
            int row = region / columns,
                along = region % columns;
            var corner = new Complex(row % 2 == 0 ? along : columns - 1 - along, row) * RegionKm;
            generator.AddRegion(
                FirstBus(region + 1) - FirstBus(region),
                corner,
                1 + (int)((long)region * areaCount / regions)
            );
            if (region > 0)
            {
                generator.Tie(FirstBus(region - 1), FirstBus(region), 2);
            }

            if (row > 0 && along > 0 && (regions < 8 || generator.Next(0, 1) < 0.4))
            {
                generator.Tie(FirstBus(region - (2 * along) - 1), FirstBus(region), 1);
            }
        }

        return generator.Dispatch($"synthetic{busCount}");
    }

    private double Next(double low, double high) => low + ((high - low) * Hashed.Uniform(seed, draws++));

    private double Km(int first, int second) => 12 + (places[first] - places[second]).Magnitude;

    private void AddRegion(int size, Complex corner, int area)
    {
        int first = buses.Count,
            low = first + BackboneBuses;
        for (int k = 0; k < size; k++)
        {
            Complex place =
                corner
                + (
                    RegionKm
                    * (
                        k < BackboneBuses
                            ? new Complex(0.5, 0.5)
                                + Complex.FromPolarCoordinates(0.3, (k + Next(0, 0.5)) * 2 * Math.PI / BackboneBuses)
                            : new Complex(Next(0.05, 0.95), Next(0.05, 0.95))
                    )
                );
            places.Add(place);
            buses.Add(NewBus(k, place, area));
        }

        for (int bus = low + 1; bus < first + size; bus++)
        {
            AddLine(Nearest(bus, low, bus).First(), bus);
        }

        HashSet<(int, int)> joined =
        [
            .. branches.TakeLast(size - BackboneBuses - 1).Select(branch => (branch.From - 1, branch.To - 1)),
        ];
        for (int bus = low; bus < first + size; bus++)
        {
            int other = Nearest(bus, low, first + size)
                .FirstOrDefault(near => !joined.Contains((Math.Min(bus, near), Math.Max(bus, near))), -1);
            if (other >= 0 && Next(0, 1) < 0.35)
            {
                joined.Add((Math.Min(bus, other), Math.Max(bus, other)));
                AddLine(bus, other);
            }
        }

        for (int bus = first; bus < low; bus++)
        {
            AddLine(bus, bus + 1 < low ? bus + 1 : first);
            branches.Add(
                new Branch(
                    bus + 1,
                    Nearest(bus, low, first + size).First() + 1,
                    0.0008,
                    Math.Round(Next(0.025, 0.04), 4)
                )
                {
                    Tap = Math.Round(Next(0.985, 1.005), 3),
                }
            );
        }
    }

    private Bus NewBus(int indexInRegion, Complex place, int area)
    {
        bool isBackbone = indexInRegion < BackboneBuses,
            generates = indexInRegion % 8 == 0;
        double load = isBackbone || Next(0, 1) < 0.1 ? 0 : Math.Round(Next(2, 20), 1);

        // A slow wave in the generators' angles makes power flow between regions.
        double angle = 0.6 * (Math.Sin(place.Real / 200) + Math.Sin(place.Imaginary / 170));
        return new Bus(
            buses.Count + 1,
            buses.Count == 0 ? BusType.Reference
                : generates ? BusType.Generator
                : BusType.Load
        )
        {
            ActiveLoad = load,
            ReactiveLoad = Math.Round(load * Next(0.15, 0.4), 1),
            ShuntSusceptance = load > 18 ? 6 : 0,
            Area = area,
            BaseKv = isBackbone ? 345 : 138,
            MinMagnitude = 0.9,
            MaxMagnitude = 1.1,
            Magnitude = generates ? Math.Round(Next(1.02, 1.03), 3) : 1,
            Angle = angle + (isBackbone ? 1 : 0),
        };
    }

    private IEnumerable<int> Nearest(int bus, int first, int end) =>
        Enumerable.Range(first, end - first).Where(other => other != bus).OrderBy(other => Km(bus, other));

    private void Tie(int firstRegion, int secondRegion, int lines)
    {
        foreach (
            int bus in Enumerable.Range(firstRegion, BackboneBuses).OrderBy(bus => Km(bus, secondRegion)).Take(lines)
        )
        {
            AddLine(bus, Nearest(bus, secondRegion, secondRegion + BackboneBuses).First());
        }
    }

    // Typical overhead lines, by the kilometre.
    private void AddLine(int from, int to)
    {
        double km = Km(from, to),
            baseOhm = buses[from].BaseKv * buses[from].BaseKv / BaseMva;
        (double ohm, double reactance, double siemens) =
            buses[from].BaseKv > 200 ? (0.035, 0.36, 4.4e-6) : (0.1, 0.45, 3.3e-6);
        branches.Add(
            new Branch(from + 1, to + 1, Math.Round(km * ohm / baseOhm, 5), Math.Round(km * reactance / baseOhm, 5))
            {
                Charging = Math.Round(km * siemens * baseOhm, 4),
            }
        );
    }

    private Grid Dispatch(string name)
    {
        var draft = new Grid(BaseMva, buses, branches);
        var state = new GridState(
            draft,
            PowerModel.Ac,
            [.. buses.SelectMany(bus => new[] { double.DegreesToRadians(bus.Angle), bus.Magnitude })]
        );
        SettleLoads(draft, state);
        double origin = state.Angle(0);
        return new Grid(
            BaseMva,
            buses.Select(
                (bus, index) =>
                    bus with
                    {
                        Magnitude = Math.Round(state.Magnitude(index), 5),
                        Angle = Math.Round(double.RadiansToDegrees(state.Angle(index) - origin), 4),
                    }
            ),
            branches,
            buses
                .Where(bus => bus.Type != BusType.Load)
                .Select(bus => new Generator(
                    bus.Number,
                    Math.Round((state.Injection(bus.Number - 1).Real * BaseMva) + bus.ActiveLoad, 3)
                )
                {
                    VoltageSetpoint = bus.Magnitude,
                })
        )
        {
            Name = name,
        };
    }

    // Every load is near a generator whose voltage is fixed, so relaxing bus by bus settles quickly.
    // A load at the end of too long a spur is made lighter.
    private void SettleLoads(Grid draft, GridState state)
    {
        Complex[] admittances = Array.ConvertAll(draft.Topology.EndsAt, ends =>
            ends.Aggregate(Complex.Zero, (sum, end) =>
                sum + new Complex(draft.Topology.Ends[end].G, draft.Topology.Ends[end].B)
            )
        );
        double worst = 1;
        for (int sweep = 0; sweep < 1000 && worst > 1e-7; sweep++)
        {
            worst = 0;
            for (int bus = 0; bus < buses.Count; bus++)
            {
                if (buses[bus].Type == BusType.Load)
                {
                    Complex mismatch =
                        -(new Complex(buses[bus].ActiveLoad, buses[bus].ReactiveLoad) / BaseMva) - state.Injection(bus);
                    Complex step = 1.7 * Complex.Conjugate(mismatch) / admittances[bus];
                    state.Values[2 * bus] += step.Imaginary;
                    state.Values[(2 * bus) + 1] += step.Real;
                    worst = Math.Max(worst, mismatch.Magnitude);
                    if (state.Magnitude(bus) < LowestVoltage && sweep > 5 && buses[bus].ActiveLoad > 0)
                    {
                        double load = Math.Floor(9 * buses[bus].ActiveLoad) / 10;
                        (buses[bus], worst) = (
                            buses[bus] with
                            {
                                ActiveLoad = load,
                                ReactiveLoad = Math.Round(load / 4, 1),
                            },
                            1
                        );
                    }
                }
            }
        }
    }
}
