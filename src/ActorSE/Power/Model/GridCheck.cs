using static System.FormattableString;

namespace ActorSE.Power.Model;

internal enum GridTable
{
    Case,
    Bus,
    Branch,
    Generator,
}

/// <summary>The rules that every grid obeys, whichever file it came from.</summary>
internal static class GridCheck
{
    /// <summary>Makes the error for a row of a table, so that a reader can add its line.</summary>
    public delegate InputException Blame(GridTable table, int row, string reason);

    public static void Run(Grid grid, Blame blame)
    {
        if (grid.BaseMva is not (> 0 and < double.PositiveInfinity))
        {
            throw blame(
                GridTable.Case,
                0,
                Invariant($"the base power is {grid.BaseMva}. Give a positive number of MVA, such as 100.")
            );
        }

        if (grid.Buses.Count == 0)
        {
            throw blame(GridTable.Case, 0, "the case has no buses. Add at least one.");
        }

        Each(grid.Buses, GridTable.Bus, (bus, row) => Fault(grid, bus, row), blame);
        Each(grid.Branches, GridTable.Branch, (branch, row) => Fault(grid, branch, row + 1), blame);
        Each(grid.Generators, GridTable.Generator, (generator, row) => Fault(grid, generator, row + 1), blame);
    }

    /// <summary>Checks that some branches are those of a grid, in a valid state.</summary>
    public static void CheckSwitched(Grid grid, IReadOnlyList<Branch> branches)
    {
        if (branches.Count != grid.Branches.Count)
        {
            throw new InputException(
                $"the grid has {grid.Branches.Count} branches, and {branches.Count} were given. "
                    + "Give every branch, also those that are open."
            );
        }

        foreach ((int row, Branch branch) in branches.Index())
        {
            Branch original = grid.Branches[row];
            if (branch.From != original.From || branch.To != original.To)
            {
                throw new InputException(
                    $"branch {row + 1} runs from bus {original.From} to {original.To}, "
                        + $"not from {branch.From} to {branch.To}. Keep the order of the branches, or make a new grid."
                );
            }

            if (branch.InService && FaultInService(branch, row + 1) is { } reason)
            {
                throw new InputException(reason);
            }
        }
    }

    /// <summary>Why a branch cannot be in service, or null if it can.</summary>
    public static string? FaultInService(Branch branch, int number)
    {
        if (branch.From == branch.To)
        {
            return $"branch {number} joins bus {branch.From} to itself. Correct one end, or take it out of service.";
        }

        ReadOnlySpan<double> shunts = branch.Shunts();
        if (!AreFinite(branch.Resistance, branch.Reactance, branch.Tap, branch.Shift) || !AreFinite(shunts))
        {
            return $"branch {number} has an impedance, tap or shift that is not a finite number. "
                + "Give it a value, or take it out of service.";
        }

        if (branch.Tap <= 0)
        {
            return Invariant($"branch {number} has a tap ratio of {branch.Tap}. Give a positive ratio.");
        }

        if (branch.IsSwitch && (branch.Tap != 1 || branch.Shift != 0 || shunts.ContainsAnyExcept(0)))
        {
            return $"branch {number} is a switch with a tap, shift or shunt. Give those a branch of their own.";
        }

        return null;
    }

    private static void Each<T>(IReadOnlyList<T> rows, GridTable table, Func<T, int, string?> fault, Blame blame)
    {
        for (int row = 0; row < rows.Count; row++)
        {
            if (fault(rows[row], row) is { } reason)
            {
                throw blame(table, row, reason);
            }
        }
    }

    private static string? Fault(Grid grid, Bus bus, int row)
    {
        if (grid.IndexOf(bus.Number) != row)
        {
            return $"bus {bus.Number} is listed twice. Give each bus a number of its own.";
        }

        if (!Enum.IsDefined(bus.Type))
        {
            return $"bus {bus.Number} has type {(int)bus.Type}. "
                + "Use 1 (load), 2 (generator), 3 (reference) or 4 (isolated).";
        }

        return AreFinite(
            bus.ActiveLoad,
            bus.ReactiveLoad,
            bus.ShuntConductance,
            bus.ShuntSusceptance,
            bus.Magnitude,
            bus.Angle,
            bus.BaseKv
        )
            ? null
            : $"bus {bus.Number} has a load, shunt or voltage that is not a finite number. Give it a value.";
    }

    private static string? Fault(Grid grid, Branch branch, int number)
    {
        foreach (int bus in (ReadOnlySpan<int>)[branch.From, branch.To])
        {
            if (grid.IndexOf(bus) < 0)
            {
                return $"branch {number} ends at bus {bus}, which is not in the case. "
                    + "Add the bus or correct the number.";
            }
        }

        return branch.InService ? FaultInService(branch, number) : null;
    }

    private static string? Fault(Grid grid, Generator generator, int number)
    {
        if (grid.IndexOf(generator.Bus) < 0)
        {
            return $"generator {number} is at bus {generator.Bus}, which is not in the case. "
                + "Add the bus or correct the number.";
        }

        return
            !generator.InService || AreFinite(generator.ActivePower, generator.ReactivePower, generator.VoltageSetpoint)
            ? null
            : $"generator {number} has an output or set point that is not a finite number. Give it a value.";
    }

    private static bool AreFinite(params ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (double value in values)
        {
            sum += value;
        }

        return double.IsFinite(sum);
    }
}
