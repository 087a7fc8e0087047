using System.Numerics;
using ActorSE.Formats.Text;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Formats.Psse;

/// <summary>A grid as it is gathered from a RAW file, with the line that each element came from.</summary>
internal sealed class RawDraft(double baseMva)
{
    private readonly Dictionary<int, int> indexOf = [];
    private readonly OrderedDictionary<string, List<int>> remarks = [];

    public double BaseMva => baseMva;

    public List<(Bus Bus, int Line)> Buses { get; } = [];

    public List<(Branch Branch, int Line)> Branches { get; } = [];

    public List<(Generator Generator, int Line)> Generators { get; } = [];

    public List<int> StarPoints { get; } = [];

    /// <summary>Equipment that injects power and is not modelled, and its buses.</summary>
    public List<(string Name, int Line, int[] Buses)> Converters { get; } = [];

    public void Add(Bus bus, RawRecord record)
    {
        indexOf.TryAdd(bus.Number, Buses.Count);
        Buses.Add((bus, record.Line));
    }

    public void Add(Branch branch, RawRecord record) => Branches.Add((branch, record.Line));

    /// <summary>The bus that a field names. A minus sign only marks the metered end.</summary>
    public Bus BusAt(RawRecord record, int field) =>
        indexOf.TryGetValue(Math.Abs(record.Integer(field)), out int index)
            ? Buses[index].Bus
            : throw record.Error(
                $"bus {record.Text(field)} is not in the bus data. Add the bus or correct the number."
            );

    public void Change(Bus bus, Func<Bus, Bus> change)
    {
        int index = indexOf[bus.Number];
        Buses[index] = (change(Buses[index].Bus), Buses[index].Line);
    }

    /// <summary>Adds an admittance to ground, in MW and Mvar at 1 p.u.</summary>
    public void AddShunt(Bus bus, Complex power) =>
        Change(bus, now =>
            now with
            {
                ShuntConductance = now.ShuntConductance + power.Real,
                ShuntSusceptance = now.ShuntSusceptance + power.Imaginary,
            }
        );

    /// <summary>Notes a simplification. Those of one kind make one warning.</summary>
    public void Remark(string what, RawRecord record)
    {
        remarks.TryAdd(what, []);
        remarks[what].Add(record.Line);
    }

    public Grid ToGrid(TextFile file)
    {
        InputException Blame(GridTable table, int row, string reason) =>
            file.Error(
                table switch
                {
                    GridTable.Bus => Buses[row].Line,
                    GridTable.Branch => Branches[row].Line,
                    GridTable.Generator => Generators[row].Line,
                    _ => 1,
                },
                reason
            );

        List<string> warnings =
        [
            .. remarks.Select(remark => $"{remark.Key} (line {Spelling.List(remark.Value, most: 3)})."),
        ];
        InputException? obstacle = null;
        if (Converters.Count > 0)
        {
            string names = Spelling.List(Converters.Select(converter => $"{converter.Name} (line {converter.Line})"));
            warnings.Add($"Not modelled: {names}. An injection meter at such a bus must include its power.");
            obstacle = file.Error(
                Converters[0].Line,
                $"a power flow would be wrong without {names}, which is not modelled. "
                    + "Take it out of service, or replace it by loads and generators."
            );
        }

        return new Grid(
            baseMva,
            Buses.Select(entry => entry.Bus),
            Branches.Select(entry => entry.Branch),
            Generators.Select(entry => entry.Generator),
            Blame
        )
        {
            Name = Path.GetFileNameWithoutExtension(file.Name),
            StarPoints = StarPoints,
            ConverterBuses = [.. Converters.SelectMany(converter => converter.Buses)],
            PowerFlowObstacle = obstacle,
            Warnings = warnings,
        };
    }
}
