using System.Numerics;
using ActorSE.Formats.Text;
using ActorSE.Power;

namespace ActorSE.Formats.Psse;

/// <summary>Reads PSS/E RAW files, versions 33 and 35. Taps and switched shunts stay at their stored positions.</summary>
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
            throw header.Error(
                $"this is {(version == 0 ? "a RAW file with no version" : $"RAW version {version}")}. Save the case as version 33 or 35."
            );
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

    private void Skip(int sections) => Enumerable.Range(0, sections).ToList().ForEach(_ => Each(null, _ => { }));

    private void ReadNetwork()
    {
        Skip(Is35 ? 1 : 0);
        Each("bus", record => draft.Add(
                new Bus(record.Integer(0), (BusType)record.Integer(3, 1))
                {
                    BaseKv = record.Number(2, 0),
                    Area = record.Integer(4, 1),
                    Magnitude = record.Number(7, 1),
                    Angle = record.Number(8, 0),
                },
                record
            ));
        Each("load", ReadLoad);
        Each("fixed shunt", record =>
            draft.AddShunt(
                draft.BusAt(record, 0),
                record.Integer(2, 1) == 0 ? 0 : new Complex(record.Number(3, 0), record.Number(4, 0))
            )
        );
        Each("generator", ReadGenerator);
        Each("branch", ReadLine);
        if (Is35)
        {
            Each("switching device", record =>
                draft.Branches.Add(
                    (
                        new Branch(
                            draft.BusAt(record, 0).Number,
                            draft.BusAt(record, 1).Number,
                            0,
                            record.Number(3, 1e-4)
                        )
                        {
                            InService = record.Integer(16, 1) != 0,
                        },
                        record.Line
                    )
                )
            );
        }

        new RawTransformers(draft, version).Read(records);
    }

    private void ReadLoad(RawRecord record)
    {
        Bus bus = draft.BusAt(record, 0);
        if (record.Integer(2, 1) == 0)
        {
            return;
        }

        Complex Pair(int field) => new(record.Number(field, 0), record.Number(field + 1, 0));
        Complex varying = (Pair(7) * bus.Magnitude) + (Complex.Conjugate(Pair(9)) * bus.Magnitude * bus.Magnitude);
        Complex load = Pair(5) + varying - (Is35 && record.Integer(16, 0) != 0 ? Pair(14) : 0);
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
                "In a power flow, loads of constant current or admittance keep the power that they draw at the stored voltage",
                record
            );
        }
    }

    private void ReadGenerator(RawRecord record)
    {
        Bus bus = draft.BusAt(record, 0);
        var generator = new Generator(bus.Number, record.Number(2, 0))
        {
            ReactivePower = record.Number(3, 0),
            VoltageSetpoint = record.Number(6, 1),
            InService = record.Integer(Is35 ? 15 : 14, 1) != 0,
        };
        if (generator.InService && record.Integer(7, 0) is not 0 and int remote && remote != bus.Number)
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
        (Bus from, Bus to, int shunts) = (draft.BusAt(record, 0), draft.BusAt(record, 1), Is35 ? 19 : 9);
        bool isOn = record.Integer(shunts + 4, 1) != 0;
        draft.Branches.Add(
            (
                new Branch(from.Number, to.Number, record.Number(3, 0), record.Number(4))
                {
                    Charging = record.Number(5, 0),
                    InService = isOn,
                },
                record.Line
            )
        );
        Complex[] ends =
        [
            new(record.Number(shunts, 0), record.Number(shunts + 1, 0)),
            new(record.Number(shunts + 2, 0), record.Number(shunts + 3, 0)),
        ];
        if (isOn && ends.Any(end => end != 0))
        {
            draft.AddShunt(from, draft.BaseMva * ends[0]);
            draft.AddShunt(to, draft.BaseMva * ends[1]);
            draft.Remark(
                "Shunts at the ends of lines count as bus shunts, so a flow meter there must leave them out",
                record
            );
        }
    }

    // Areas, DC lines, corrections, groupings, FACTS, switched shunts and other machines, in the order of the format.
    private void ReadRest()
    {
        Skip(1);
        foreach (string kind in (string[])["DC line", "VSC line"])
        {
            Each(null, record =>
                AddConverter(
                    kind,
                    record,
                    record.Integer(1, 0) != 0,
                    records.Continuation().Integer(0),
                    records.Continuation().Integer(0)
                )
            );
        }

        Skip(1);
        Each(null, record =>
        {
            int[] buses =
            [
                .. Enumerable.Range(0, Math.Max(0, record.Integer(1))).Select(_ => records.Continuation().Integer(0)),
            ];
            for (int line = 0; line < record.Integer(2) + record.Integer(3); line++)
            {
                records.Continuation();
            }

            AddConverter("multi-terminal DC line", record, record.Integer(4, 0) != 0, buses);
        });
        Skip(4);
        Each(null, record =>
            AddConverter("FACTS device", record, record.Integer(3, 1) != 0, record.Integer(1), record.Integer(2, 0))
        );
        Each(null, record =>
            draft.AddShunt(
                draft.BusAt(record, 0),
                record.Integer(Is35 ? 4 : 3, 1) == 0 ? 0 : new Complex(0, record.Number(Is35 ? 11 : 9, 0))
            )
        );
        Each(null, record =>
            throw record.Error(
                $"the GNE device {Spelling.Quote(record.Text(0))} is not modelled, and may change the network. Remove it, or replace it by standard equipment."
            )
        );
        Each(null, record =>
            AddConverter("induction machine at bus", record, record.Integer(2, 1) != 0, record.Integer(0))
        );
        if (records.Section(null).FirstOrDefault() is { } substation)
        {
            draft.Remark("Substation data is not read: the buses and branches are taken as they stand", substation);
        }
    }

    private void AddConverter(string kind, RawRecord record, bool isOn, params int[] buses)
    {
        if (isOn)
        {
            draft.Converters.Add(($"the {kind} {Spelling.Quote(record.Text(0))}", record.Line, buses));
        }
    }
}
