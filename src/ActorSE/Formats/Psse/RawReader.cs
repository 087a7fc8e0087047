using System.Numerics;
using ActorSE.Formats.Text;
using ActorSE.Power;

namespace ActorSE.Formats.Psse;

/// <summary>
/// Reads PSS/E RAW files, versions 33 and 35. Taps and switched shunts stay at their stored positions.
/// </summary>
internal sealed class RawReader
{
    private readonly RawRecords records;
    private readonly RawDraft draft;
    private readonly int version;

    private RawReader(TextFile file)
    {
        records = new RawRecords(file);
        RawRecord header = records.Header();
        version = header.Integer(2, 0);
        if (version is not (33 or 35))
        {
            string found = version == 0 ? "a RAW file with no version" : $"RAW version {version}";
            throw header.Error($"this is {found}. Save the case as version 33 or 35.");
        }

        draft =
            header.Integer(0) == 0
                ? new RawDraft(header.Number(1, 100))
                : throw header.Error("this file holds changes to another case (IC is not 0). Save the whole case.");
    }

    private bool Is35 => version == 35;

    public static Grid Read(TextFile file)
    {
        var reader = new RawReader(file);
        reader.ReadNetwork();
        reader.ReadRest();
        return reader.draft.ToGrid(file);
    }

    private void Each(string? section, Action<RawRecord> read)
    {
        foreach (RawRecord record in records.Section(section))
        {
            read(record);
        }
    }

    private void SkipSections(int count)
    {
        for (int section = 0; section < count; section++)
        {
            Each(null, _ => { });
        }
    }

    private void ReadNetwork()
    {
        if (Is35)
        {
            SkipSections(1); // System-wide data
        }

        Each("bus", ReadBus);
        Each("load", ReadLoad);
        Each("fixed shunt", ReadFixedShunt);
        Each("generator", ReadGenerator);
        Each("branch", ReadLine);
        if (Is35)
        {
            Each("switching device", ReadSwitch);
        }

        new RawTransformers(draft, version).Read(records);
    }

    private void ReadRest()
    {
        SkipSections(1); // Areas
        Each(null, record => ReadTwoTerminalLine("DC line", record));
        Each(null, record => ReadTwoTerminalLine("VSC line", record));
        SkipSections(1); // Impedance correction tables
        Each(null, ReadMultiTerminalLine);
        SkipSections(4); // Multi-section lines, zones, transfers and owners
        Each(null, ReadFactsDevice);
        Each(null, ReadSwitchedShunt);
        Each(null, RefuseGneDevice);
        Each(null, ReadInductionMachine);
        if (records.Section(null).FirstOrDefault() is { } substation)
        {
            draft.Remark("Substation data is not read: the buses and branches are taken as they stand", substation);
        }
    }

    private void ReadBus(RawRecord record)
    {
        var bus = new Bus(record.Integer(0), (BusType)record.Integer(3, 1))
        {
            Name = record.Name(1),
            BaseKv = record.Number(2, 0),
            Area = record.Integer(4, 1),
            Magnitude = record.Number(7, 1),
            Angle = record.Number(8, 0),
            MaxMagnitude = record.Limit(9),
            MinMagnitude = record.Limit(10),
        };
        draft.Add(bus, record);
    }

    private void ReadFixedShunt(RawRecord record)
    {
        Bus bus = draft.BusAt(record, 0);
        if (record.IsOn(2))
        {
            draft.AddShunt(bus, new Complex(record.Number(3, 0), record.Number(4, 0)));
        }
    }

    private void ReadLoad(RawRecord record)
    {
        Bus bus = draft.BusAt(record, 0);
        if (!record.IsOn(2))
        {
            return;
        }

        Complex Pair(int field) => new(record.Number(field, 0), record.Number(field + 1, 0));
        Complex varying = (Pair(7) * bus.Magnitude) + (Complex.Conjugate(Pair(9)) * bus.Magnitude * bus.Magnitude);
        Complex distributedGeneration = Is35 && record.Integer(16, 0) != 0 ? Pair(14) : 0;
        Complex load = Pair(5) + varying - distributedGeneration;
        draft.Change(bus, now =>
            now with
            {
                ActiveLoad = now.ActiveLoad + load.Real,
                ReactiveLoad = now.ReactiveLoad + load.Imaginary,
            }
        );
        if (varying != 0)
        {
            draft.Remark(
                "In a power flow, loads of constant current or admittance "
                    + "keep the power that they draw at the stored voltage",
                record
            );
        }
    }

    private void ReadGenerator(RawRecord record)
    {
        Bus bus = draft.BusAt(record, 0);
        var generator = new Generator(bus.Number, record.Number(2, 0))
        {
            Id = record.Id(1, bus.Number),
            ReactivePower = record.Number(3, 0),
            VoltageSetpoint = record.Number(6, 1),
            InService = record.IsOn(Is35 ? 15 : 14),
        };
        int regulated = generator.InService ? record.Integer(7, 0) : 0;
        if (regulated != 0 && regulated != bus.Number)
        {
            draft.Remark(
                "In a power flow, generators that regulate a remote bus hold their own bus at its stored voltage",
                record
            );
            generator = generator with { VoltageSetpoint = bus.Magnitude };
        }

        draft.Generators.Add((generator, record.Line));
    }

    private void ReadLine(RawRecord record)
    {
        int from = draft.BusAt(record, 0).Number;
        int to = draft.BusAt(record, 1).Number;
        int shunts = Is35 ? 19 : 9;
        var line = new Branch(from, to, record.Number(3, 0), record.Number(4))
        {
            Id = record.Id(2, from, to),
            Name = Is35 ? record.Name(6) : null,
            Charging = record.Number(5, 0),
            RatingMva = record.Limit(Is35 ? 7 : 6),
            FromShuntConductance = record.Number(shunts, 0),
            FromShuntSusceptance = record.Number(shunts + 1, 0),
            ToShuntConductance = record.Number(shunts + 2, 0),
            ToShuntSusceptance = record.Number(shunts + 3, 0),
            InService = record.IsOn(shunts + 4),
        };
        draft.Add(line, record);
    }

    private void ReadSwitch(RawRecord record)
    {
        int from = draft.BusAt(record, 0).Number;
        int to = draft.BusAt(record, 1).Number;
        var device = new Branch(from, to, 0, record.Number(3, 1e-4))
        {
            Id = record.Id(2, from, to),
            Name = record.Name(20),
            IsSwitch = true,
            RatingMva = record.Limit(4),
            InService = record.IsOn(16),
        };
        draft.Add(device, record);
    }

    private void ReadTwoTerminalLine(string kind, RawRecord record)
    {
        bool isOn = record.Integer(1, 0) != 0;
        int firstBus = records.Continuation().Integer(0);
        int secondBus = records.Continuation().Integer(0);
        AddConverter(kind, record, isOn, firstBus, secondBus);
    }

    private void ReadMultiTerminalLine(RawRecord record)
    {
        List<int> buses = [];
        for (int converter = 0; converter < record.Integer(1); converter++)
        {
            buses.Add(records.Continuation().Integer(0));
        }

        int dcBusesAndLinks = record.Integer(2) + record.Integer(3);
        for (int line = 0; line < dcBusesAndLinks; line++)
        {
            records.Continuation();
        }

        AddConverter("multi-terminal DC line", record, record.Integer(4, 0) != 0, [.. buses]);
    }

    private void ReadFactsDevice(RawRecord record) =>
        AddConverter("FACTS device", record, record.IsOn(3), record.Integer(1), record.Integer(2, 0));

    private void ReadSwitchedShunt(RawRecord record)
    {
        Bus bus = draft.BusAt(record, 0);
        if (record.IsOn(Is35 ? 4 : 3))
        {
            draft.AddShunt(bus, new Complex(0, record.Number(Is35 ? 11 : 9, 0)));
        }
    }

    private static void RefuseGneDevice(RawRecord record) =>
        throw record.Error(
            $"the GNE device {Spelling.Quote(record.Text(0))} is not modelled, and may change the network. "
                + "Remove it, or replace it by standard equipment."
        );

    private void ReadInductionMachine(RawRecord record) =>
        AddConverter("induction machine at bus", record, record.IsOn(2), record.Integer(0));

    private void AddConverter(string kind, RawRecord record, bool isOn, params int[] buses)
    {
        if (isOn)
        {
            draft.Converters.Add(($"the {kind} {Spelling.Quote(record.Text(0))}", record.Line, buses));
        }
    }
}
