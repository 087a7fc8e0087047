using System.Runtime.InteropServices;
using static System.FormattableString;

namespace ActorSE.Power.Model;

/// <summary>A measurement in per unit and radians, placed by bus index and branch end (-1 for none).</summary>
[StructLayout(LayoutKind.Auto)]
internal readonly record struct Reading(MeterType Type, int Bus, int End, double Value, double Sigma)
{
    /// <summary>Stands for a sigma of zero. It outweighs any real meter to within rounding.</summary>
    public const double ExactSigma = 1e-9;

    // Two exact readings of one quantity may differ by this much, as rounded ones do.
    private const double ExactAgreement = 10 * ExactSigma;

    public MeterKind Kind => Type.Kind();

    public bool IsExact => Sigma <= ExactSigma;

    /// <summary>An ammeter that counts as reading zero.</summary>
    public bool IsIdle { get; init; }

    /// <summary>What the estimate is pulled towards.</summary>
    public double Target => IsIdle ? 0 : Value;

    public bool IsInjection => End < 0 && Kind.Place == MeterPlace.BusOrBranch;

    public double Weight => 1 / Math.Max(Sigma, ExactSigma);

    /// <exception cref="InputException">The measurement does not fit the grid. The message has no place.</exception>
    public static Reading From(Grid grid, Measurement meter)
    {
        if (meter.Type.IsSetting())
        {
            throw new InputException(
                $"a {meter.Type.Code()} changes the grid, and cannot be used here. "
                    + "Put that state in the case, and leave the row out."
            );
        }

        int bus = meter.BusIndexIn(grid);
        if (meter.Sigma < 0 || (double.IsNaN(meter.Sigma) && !double.IsNaN(meter.Value)))
        {
            throw new InputException(
                Invariant($"sigma is {meter.Sigma}. ")
                    + "Give the standard deviation as a positive number, or 0 for an exact value."
            );
        }

        if (double.IsInfinity(meter.Value))
        {
            throw new InputException(
                "the value is infinite. Give a number, or leave it empty if the reading is missing."
            );
        }

        double scale = Units.PerUnit(grid, meter.Type, grid.Buses[bus], meter.Unit);
        return new Reading(meter.Type, bus, EndOf(grid, meter), meter.Value / scale, meter.Sigma / scale);
    }

    public static Reading[] From(Grid grid, IReadOnlyList<Measurement> meters)
    {
        var readings = new Reading[meters.Count];
        int index = 0;
        try
        {
            for (; index < readings.Length; index++)
            {
                readings[index] = From(grid, meters[index]);
            }
        }
        catch (InputException error)
        {
            throw new InputException($"meter {meters[index].Id}: {error.Reason}");
        }

        readings = IdleAmmeters.Silence(readings, sigmas: 0);
        return Contradiction(readings) is (int first, int second)
            ? throw new InputException(Contradicts(meters[first], meters[second]))
            : readings;
    }

    /// <summary>Two exact readings of one quantity that differ, if there are any.</summary>
    public static (int First, int Second)? Contradiction(ReadOnlySpan<Reading> readings)
    {
        Dictionary<(MeterType, int, int), int> firstOf = [];
        for (int meter = 0; meter < readings.Length; meter++)
        {
            ref readonly Reading reading = ref readings[meter];
            (MeterType, int, int) quantity = (reading.Type, reading.Bus, reading.End);
            if (!reading.IsExact || double.IsNaN(reading.Value) || firstOf.TryAdd(quantity, meter))
            {
                continue;
            }

            int first = firstOf[quantity];
            if (Math.Abs(reading.Kind.Residual(PowerModel.Ac, readings[first].Value, reading.Value)) > ExactAgreement)
            {
                return (first, meter);
            }
        }

        return null;
    }

    public static string Contradicts(Measurement first, Measurement second) =>
        Invariant($"meters {first.Id} and {second.Id} both give {first.Type.Code()} at bus {first.Bus} exactly, ")
        + Invariant($"as {first.Value} and {second.Value}. Remove one, or give them a sigma above 0.");

    /// <summary>The reading as a measurement in its type's default unit, rounded as a file would have it.</summary>
    public Measurement ToMeasurement(Grid grid, string id)
    {
        double scale = Units.PerUnit(grid, Type, grid.Buses[Bus], null);
        return new Measurement(
            id,
            Type,
            grid.Buses[Bus].Number,
            Math.Round(Value * scale, 10),
            Math.Round(Sigma * scale, 12)
        )
        {
            Branch = End < 0 ? null : Topology.BranchOf(End) + 1,
        };
    }

    private static int EndOf(Grid grid, Measurement meter)
    {
        MeterKind kind = meter.Type.Kind();
        if (meter.Branch is not { } number)
        {
            return kind.Place == MeterPlace.Branch
                ? throw new InputException($"a meter of type {kind.Code} sits on a branch. {Measurement.AskForBranch}")
                : -1;
        }

        Branch branch = meter.BranchIn(grid, number);

        // A voltage at a branch end is the voltage of its bus.
        if (kind.Place == MeterPlace.Bus)
        {
            return -1;
        }

        return branch.From == meter.Bus ? Topology.FromEnd(number - 1) : Topology.ToEnd(number - 1);
    }
}
