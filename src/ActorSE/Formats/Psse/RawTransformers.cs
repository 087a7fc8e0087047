using System.Numerics;
using ActorSE.Power;

namespace ActorSE.Formats.Psse;

/// <summary>Turns RAW transformers into branches. One with three windings becomes three branches to a star point.</summary>
internal sealed class RawTransformers(RawDraft draft, int version)
{
    private readonly List<(Branch Branch, int Line)> starBranches = [];

    // As MATPOWER numbers them: from the next power of ten.
    private int lastStar = (int)
        Math.Pow(10, Math.Ceiling(Math.Log10(draft.Buses.Select(entry => entry.Bus.Number).Append(1).Max() + 1)));

    public void Read(RawRecords records)
    {
        foreach (RawRecord first in records.Section("transformer"))
        {
            Bus[] buses =
            [
                .. Enumerable.Range(0, first.Integer(2, 0) == 0 ? 2 : 3).Select(field => draft.BusAt(first, field)),
            ];
            RawRecord impedances = records.Continuation();
            Winding[] windings = [.. buses.Select(bus => ReadWinding(first, records.Continuation(), bus))];
            int status = first.Integer(11, 1);
            if (status != 0 && (first.Number(7, 0) != 0 || first.Number(8, 0) != 0))
            {
                draft.Remark(
                    "The magnetising admittance of transformers is left out, as MATPOWER leaves it out. To count it, add a fixed shunt",
                    first
                );
            }

            if (windings is [var from, var to])
            {
                // The impedance lies between two ideal transformers. The second is moved to the far side of it.
                draft.Branches.Add(
                    (
                        Join(
                            from,
                            to.Bus,
                            Impedance(first, impedances, 0, from) * to.Ratio * to.Ratio,
                            from.Ratio / to.Ratio,
                            status != 0
                        ),
                        first.Line
                    )
                );
            }
            else
            {
                AddStar(first, impedances, windings, status);
            }
        }

        draft.Branches.AddRange(starBranches);
    }

    private static Branch Join(Winding from, Bus to, Complex impedance, double tap, bool isOn) =>
        new(from.Bus.Number, to.Number, impedance.Real, impedance.Imaginary)
        {
            Tap = tap,
            Shift = from.Shift,
            InService = isOn,
        };

    private Winding ReadWinding(RawRecord first, RawRecord record, Bus bus)
    {
        int code = first.Integer(4, 1);
        double nominalKv = record.Number(1, 0),
            scale = nominalKv > 0 && bus.BaseKv > 0 ? nominalKv / bus.BaseKv : 1;
        if (record.Integer(version >= 35 ? 23 : 13, 0) != 0 && first.Integer(11, 1) != 0)
        {
            throw record.Error(
                "this winding has an impedance correction table, which is not modelled. Put the corrected impedance in the record, and set TAB to 0."
            );
        }

        double ratio = code switch
        {
            1 => record.Number(0, 1),
            2 when bus.BaseKv > 0 => record.Number(0, bus.BaseKv) / bus.BaseKv,
            2 => throw record.Error(
                $"the ratio is in kV, but bus {bus.Number} has no base voltage. Set BASKV in the bus data."
            ),
            3 => record.Number(0, 1) * scale,
            _ => throw first.Error($"the winding code CW is {code}. Use 1, 2 or 3."),
        };
        return new Winding(bus, ratio, record.Number(2, 0), scale);
    }

    // Between one pair of windings, in p.u. of the system base.
    private Complex Impedance(RawRecord first, RawRecord record, int pair, Winding from)
    {
        double r = record.Number(3 * pair, 0),
            x = record.Number((3 * pair) + 1),
            mva = record.Number((3 * pair) + 2, draft.BaseMva);
        double toSystem = draft.BaseMva / mva * from.NominalScale * from.NominalScale,
            fromLoss = r / 1e6 / mva;
        return first.Integer(5, 1) switch
        {
            1 => new Complex(r, x),
            2 => toSystem * new Complex(r, x),
            3 => toSystem
                * new Complex(fromLoss, Math.CopySign(Math.Sqrt(Math.Max(0, (x * x) - (fromLoss * fromLoss))), x)),
            _ => throw first.Error($"the impedance code CZ is {first.Text(5)}. Use 1, 2 or 3."),
        };
    }

    private void AddStar(RawRecord first, RawRecord impedances, Winding[] windings, int status)
    {
        // One that is switched out whole keeps its number, but is not a bus that anyone misses.
        var star = new Bus(++lastStar)
        {
            Area = windings[0].Bus.Area,
            Magnitude = impedances.Number(9, 1),
            Angle = impedances.Number(10, 0),
        };
        if (status == 0)
        {
            return;
        }

        draft.Add(star, first);
        draft.StarPoints.Add(star.Number);
        Complex[] pairs = [.. windings.Select((winding, pair) => Impedance(first, impedances, pair, winding))];
        for (int k = 0; k < 3; k++)
        {
            // Status 4, 2 and 3 open the first, second and third winding.
            Complex leg = (pairs[k] + pairs[(k + 2) % 3] - pairs[(k + 1) % 3]) / 2;
            starBranches.Add(
                (Join(windings[k], star, leg, windings[k].Ratio, status != (k == 0 ? 4 : k + 1)), first.Line)
            );
        }
    }

    private sealed record Winding(Bus Bus, double Ratio, double Shift, double NominalScale);
}
