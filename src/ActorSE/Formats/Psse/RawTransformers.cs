using System.Numerics;
using ActorSE.Power;

namespace ActorSE.Formats.Psse;

/// <summary>
/// Turns RAW transformers into branches. One with three windings becomes three branches to a star point.
/// </summary>
internal sealed class RawTransformers(RawDraft draft, int version)
{
    // The status that opens the first, second and third of three windings.
    private static readonly int[] OpeningStatus = [4, 2, 3];

    private readonly List<(Branch Branch, int Line)> starBranches = [];
    private int lastStar = NextPowerOfTen(draft.Buses.Select(entry => entry.Bus.Number).Append(1).Max());

    public void Read(RawRecords records)
    {
        foreach (RawRecord first in records.Section("transformer"))
        {
            int windingCount = first.Integer(2, 0) == 0 ? 2 : 3;
            Bus[] buses = [.. Enumerable.Range(0, windingCount).Select(field => draft.BusAt(first, field))];
            RawRecord impedances = records.Continuation();
            Winding[] windings = [.. buses.Select(bus => ReadWinding(first, records.Continuation(), bus))];
            if (first.IsOn(11) && (first.Number(7, 0) != 0 || first.Number(8, 0) != 0))
            {
                draft.Remark(
                    "The magnetising admittance of transformers is left out, as MATPOWER leaves it out. "
                        + "To count it, add a fixed shunt",
                    first
                );
            }

            if (windings is [var from, var to])
            {
                AddTwoWindings(first, impedances, from, to);
            }
            else
            {
                AddStar(first, impedances, windings);
            }
        }

        draft.Branches.AddRange(starBranches);
    }

    // MATPOWER numbers star points from there.
    private static int NextPowerOfTen(int number) => (int)Math.Pow(10, Math.Ceiling(Math.Log10(number + 1)));

    private static Branch Join(Winding from, Bus to, Complex impedance) =>
        new(from.Bus.Number, to.Number, impedance.Real, impedance.Imaginary)
        {
            Tap = from.Ratio,
            Shift = from.Shift,
            RatingMva = from.RatingMva,
        };

    private void AddTwoWindings(RawRecord first, RawRecord impedances, Winding from, Winding to)
    {
        // The impedance lies between two ideal transformers. The second is moved to the far side of it.
        Complex impedance = Impedance(first, impedances, 0, from) * to.Ratio * to.Ratio;
        Branch branch = Join(from, to.Bus, impedance) with
        {
            Id = first.Id(3, from.Bus.Number, to.Bus.Number),
            Name = first.Name(10),
            Tap = from.Ratio / to.Ratio,
            InService = first.IsOn(11),
        };
        draft.Add(branch, first);
    }

    private Winding ReadWinding(RawRecord first, RawRecord record, Bus bus)
    {
        int code = first.Integer(4, 1);
        double nominalKv = record.Number(1, 0);
        double scale = nominalKv > 0 && bus.BaseKv > 0 ? nominalKv / bus.BaseKv : 1;
        if (record.Integer(version >= 35 ? 23 : 13, 0) != 0 && first.Integer(11, 1) != 0)
        {
            throw record.Error(
                "this winding has an impedance correction table, which is not modelled. "
                    + "Put the corrected impedance in the record, and set TAB to 0."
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
        return new Winding(bus, ratio, record.Number(2, 0), scale) { RatingMva = record.Limit(3) };
    }

    // Between one pair of windings, in p.u. of the system base.
    private Complex Impedance(RawRecord first, RawRecord record, int pair, Winding from)
    {
        double r = record.Number(3 * pair, 0);
        double x = record.Number((3 * pair) + 1);
        double mva = record.Number((3 * pair) + 2, draft.BaseMva);
        double toSystem = draft.BaseMva / mva * from.NominalScale * from.NominalScale;

        // With code 3, r is the load loss in watts and x the magnitude of the impedance.
        double fromLoss = r / 1e6 / mva;
        return first.Integer(5, 1) switch
        {
            1 => new Complex(r, x),
            2 => toSystem * new Complex(r, x),
            3 => toSystem
                * new Complex(fromLoss, Math.CopySign(Math.Sqrt(Math.Max(0, (x * x) - (fromLoss * fromLoss))), x)),
            _ => throw first.Error($"the impedance code CZ is {first.Text(5)}. Use 1, 2 or 3."),
        };
    }

    private void AddStar(RawRecord first, RawRecord impedances, Winding[] windings)
    {
        int status = first.Integer(11, 1);
        string id = first.Id(3, [.. windings.Select(winding => winding.Bus.Number)]);

        // One that is switched out whole keeps its number, but is not a bus that anyone misses.
        var star = new Bus(++lastStar)
        {
            Id = id,
            Name = first.Name(10),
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
            Complex impedance = (pairs[k] + pairs[(k + 2) % 3] - pairs[(k + 1) % 3]) / 2;
            Branch leg = Join(windings[k], star, impedance) with
            {
                Id = $"{id}_w{k + 1}",
                Name = star.Name is null ? null : $"{star.Name} winding {k + 1}",
                InService = status != OpeningStatus[k],
            };
            starBranches.Add((leg, first.Line));
        }
    }

    private sealed record Winding(Bus Bus, double Ratio, double Shift, double NominalScale)
    {
        public double RatingMva { get; init; }
    }
}
