using ActorSE.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>A kind of meter for want of which some buses have no estimate.</summary>
/// <param name="Type">The kind.</param>
/// <param name="IsAbsent">Their islands have none at all. Otherwise they have too few.</param>
/// <param name="Buses">The numbers of the buses.</param>
/// <param name="Message">The same as a sentence.</param>
internal sealed record MeterGap(MeterType Type, bool IsAbsent, int[] Buses, string Message);

/// <summary>
/// Says which kinds of meter are missing. It needs only where meters stand, so every area comes to the same answer.
/// </summary>
internal sealed class MeterGaps
{
    private readonly Formulation formulation;
    private readonly Topology topology;
    private readonly int[] darkBuses;
    private readonly List<MeterGap> gaps = [];

    private MeterGaps(Formulation formulation)
    {
        this.formulation = formulation;
        topology = formulation.Grid.Topology;

        // A lost bus lacks no meter: it cannot be reached.
        bool IsDark(int bus) => formulation.StatusOf(bus) == BusStatus.Unobservable && formulation.Lost?[bus] != true;
        darkBuses = [.. Enumerable.Range(0, formulation.Grid.Buses.Count).Where(IsDark)];
    }

    public static List<MeterGap> Of(Formulation formulation) => new MeterGaps(formulation).Find();

    private static string NameOf(MeterType type) =>
        type switch
        {
            MeterType.VoltageMagnitude => "voltage magnitude (vm)",
            MeterType.ActivePower => "active power (p)",
            _ => "reactive power (q)",
        };

    private List<MeterGap> Find()
    {
        if (darkBuses.Length == 0)
        {
            return gaps;
        }

        // One gap makes an estimate drop the meters beside it. With all of them kept, only the gaps themselves show.
        var unpruned = new ObservabilityAnalysis(
            formulation.Grid,
            formulation.Readings,
            formulation.IsUsableMeter,
            formulation.Options,
            formulation.Lost,
            prunes: false
        );
        if (formulation.Options.Model == PowerModel.Ac)
        {
            FindInMagnitudes(unpruned.Magnitudes());
        }

        int[] withoutAngle = Undetermined(unpruned.Angles());
        int[] withoutPower = InIslandsWithout(MeterType.ActivePower, withoutAngle);
        AddAbsent(MeterType.ActivePower, withoutPower, "so an angle needs a phasor");
        AddTooFew(MeterType.ActivePower, [.. withoutAngle.Except(withoutPower)], "active powers (p)", "angle");
        return gaps;
    }

    private void FindInMagnitudes(Placement magnitudes)
    {
        int[] withoutMagnitude = Undetermined(magnitudes);
        int[] withoutVoltmeter = InIslandsWithout(MeterType.VoltageMagnitude, withoutMagnitude);
        int[] withoutPower = InIslandsWithout(MeterType.ReactivePower, withoutMagnitude);
        AddAbsent(MeterType.VoltageMagnitude, withoutVoltmeter, "and the AC model needs one in each island");
        AddAbsent(MeterType.ReactivePower, withoutPower, "so a bus needs a voltmeter of its own, or --model dc");
        AddTooFew(
            MeterType.ReactivePower,
            [.. withoutMagnitude.Except(withoutVoltmeter).Except(withoutPower)],
            "reactive powers (q) or voltage magnitudes (vm)",
            "magnitude"
        );
    }

    private int[] Undetermined(Placement placement)
    {
        int[] islands = placement.Islands();
        return Array.FindAll(darkBuses, bus => islands[bus] != islands[placement.Ground]);
    }

    // Zero injections that the options add are no meters.
    private int[] InIslandsWithout(MeterType type, int[] buses)
    {
        HashSet<int> metered = [];
        for (int meter = 0; meter < formulation.MeterCount; meter++)
        {
            if (formulation.IsUsableMeter[meter] && formulation.Readings[meter].Type == type)
            {
                metered.Add(topology.IslandOf[formulation.Readings[meter].Bus]);
            }
        }

        return Array.FindAll(buses, bus => !metered.Contains(topology.IslandOf[bus]));
    }

    private void AddAbsent(MeterType type, int[] buses, string consequence)
    {
        if (buses.Length == 0)
        {
            return;
        }

        bool isOneIsland = topology.IslandOf.Where((_, bus) => !topology.IsIsolated[bus]).Distinct().Count() == 1;
        int[] oneOfEachIsland = NumbersOf([.. buses.DistinctBy(bus => topology.IslandOf[bus])]);
        string place = isOneIsland ? "" : $" in the island of bus {Spelling.List(oneOfEachIsland)}";
        string message = $"No {NameOf(type)} is metered{place}, {consequence}.";
        gaps.Add(new MeterGap(type, IsAbsent: true, NumbersOf(buses), message));
    }

    private void AddTooFew(MeterType type, int[] buses, string meters, string quantity)
    {
        if (buses.Length > 0)
        {
            int[] numbers = NumbersOf(buses);
            string message = $"Too few {meters} are metered to give the {quantity} of bus {Spelling.List(numbers)}.";
            gaps.Add(new MeterGap(type, IsAbsent: false, numbers, message));
        }
    }

    private int[] NumbersOf(int[] buses) => Array.ConvertAll(buses, bus => formulation.Grid.Buses[bus].Number);
}
