using ActorSE.Estimation;
using ActorSE.Power.Model;
using static System.FormattableString;

namespace ActorSE.Power;

/// <summary>What a meter reads.</summary>
public enum MeterType
{
    /// <summary>`vm`, in p.u. by default.</summary>
    VoltageMagnitude,

    /// <summary>`va`, in degrees by default.</summary>
    VoltageAngle,

    /// <summary>`p`, in MW by default: an injection at a bus, or a flow into a branch.</summary>
    ActivePower,

    /// <summary>`q`, in Mvar by default: an injection at a bus, or a flow into a branch.</summary>
    ReactivePower,

    /// <summary>`im`, in p.u. by default.</summary>
    CurrentMagnitude,

    /// <summary>`ia`, in degrees by default.</summary>
    CurrentAngle,

    /// <summary>`status`: 1 if a branch is closed, 0 if it is open. It changes the model, and is not fitted.</summary>
    Status,

    /// <summary>`tap`: the turns ratio of a branch. It changes the model, and is not fitted.</summary>
    Tap,
}

/// <summary>
/// One reading of one meter. An injection is generation minus load; bus shunts belong to the network.
/// </summary>
/// <param name="Id">Names the meter in results.</param>
/// <param name="Type">What it reads.</param>
/// <param name="Bus">The number of the bus where it sits.</param>
/// <param name="Value">The reading, or NaN if it is missing.</param>
/// <param name="Sigma">Its standard deviation; 0 makes an exact constraint. A status or tap needs none.</param>
public sealed record Measurement(string Id, MeterType Type, int Bus, double Value, double Sigma) : IMeter
{
    /// <summary>The remedy for a meter that lacks its branch, whether it came from a file or from code.</summary>
    internal const string AskForBranch = "Give its branch; a file may give to_bus instead.";

    /// <summary>The branch, counted from 1, of a meter that reads from its bus into a branch.</summary>
    public int? Branch { get; init; }

    /// <summary>The unit of value and sigma, such as kV or kW, or null for the type's default.</summary>
    public string? Unit { get; init; }

    /// <summary>The number of the bus at the other end of its branch, if it has one.</summary>
    internal int? FarBusIn(Grid grid)
    {
        Branch? branch = Branch is { } number ? grid.Branches[number - 1] : null;
        return branch?.From == Bus ? branch.To : branch?.From;
    }

    /// <summary>Checks that a status or a tap can be applied to a grid. One whose value is missing passes.</summary>
    /// <exception cref="InputException">It cannot. The message has no place.</exception>
    internal static void CheckSetting(Grid grid, Measurement meter)
    {
        meter.BusIndexIn(grid);
        if (meter.Branch is not { } number)
        {
            throw new InputException($"a {meter.Type.Code()} belongs to a branch. {AskForBranch}");
        }

        Branch branch = meter.BranchIn(grid, number);
        if (meter.Type == MeterType.Status)
        {
            CheckStatus(meter, branch, number);
        }
        else
        {
            CheckTap(meter, branch, number);
        }
    }

    /// <exception cref="InputException">The grid has no such bus. The message has no place.</exception>
    internal int BusIndexIn(Grid grid)
    {
        int index = grid.IndexOf(Bus);
        return index >= 0
            ? index
            : throw new InputException($"bus {Bus} is not in the case. Use the case's own bus numbers.");
    }

    /// <exception cref="InputException">There is no such branch at this bus. The message has no place.</exception>
    internal Branch BranchIn(Grid grid, int number)
    {
        if (number < 1 || number > grid.Branches.Count)
        {
            throw new InputException(
                $"there is no branch {number}. Give its row in the case, from 1 to {grid.Branches.Count}."
            );
        }

        Branch branch = grid.Branches[number - 1];
        if (branch.From != Bus && branch.To != Bus)
        {
            throw new InputException(
                $"branch {number} joins buses {branch.From} and {branch.To}, not bus {Bus}. "
                    + "Correct the bus or the branch, which is counted from 1."
            );
        }

        return branch;
    }

    private static void CheckStatus(Measurement meter, Branch branch, int number)
    {
        if (meter.Value is not (0 or 1 or double.NaN))
        {
            throw new InputException(Invariant($"the status is {meter.Value}. Give 1 for closed or 0 for open."));
        }

        if (meter.Value == 1 && GridCheck.FaultInService(branch, number) is { } fault)
        {
            throw new InputException($"this status closes a branch that cannot be used: {fault}");
        }
    }

    private static void CheckTap(Measurement meter, Branch branch, int number)
    {
        if (branch.IsSwitch)
        {
            throw new InputException($"branch {number} is a switch, and has no tap. Correct the type or the branch.");
        }

        if (meter.Value <= 0 || double.IsInfinity(meter.Value))
        {
            throw new InputException(Invariant($"the tap is {meter.Value}. Give a positive ratio, such as 1.025."));
        }

        if (meter.Unit is { } unit)
        {
            Units.Find(meter.Type.Kind(), unit);
        }
    }
}
