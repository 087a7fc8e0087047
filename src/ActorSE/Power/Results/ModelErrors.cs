using ActorSE.Estimation;
using static System.FormattableString;

namespace ActorSE.Power.Results;

/// <summary>Puts the errors found in a grid's model into words.</summary>
internal static class ModelErrors
{
    /// <summary>The error as a finding whose message is a clause, such as "branch 5 (bus 2 to 5) is open".</summary>
    /// <param name="grid">The grid as it was given.</param>
    /// <param name="found">The error and its true value.</param>
    public static Finding Describe(Grid grid, FoundValue found)
    {
        (Hypothesis error, double value, double deviation) = found;
        if (error.Kind == HypothesisKind.AngleOffset)
        {
            int bus = grid.Buses[error.Site].Number;
            string turn = Invariant(
                $"{Math.Abs(value):0.###} ± {deviation:G2} degrees too {(value > 0 ? "high" : "low")}"
            );
            return new Finding(FindingKind.AngleOffset, $"all angles of the PMU at bus {bus} are {turn}")
            {
                Bus = bus,
                Value = value,
                Deviation = deviation,
            };
        }

        Branch given = grid.Branches[error.Index];
        string branch = $"branch {error.Index + 1} (bus {given.From} to {given.To})";
        string estimate = Invariant($"{value:G5} ± {deviation:G2}");
        Finding finding = error.Kind switch
        {
            HypothesisKind.WrongStatus => new Finding(
                FindingKind.WrongStatus,
                value == 0 ? $"{branch} is open, and not closed" : $"{branch} is closed, and not open"
            ),
            HypothesisKind.WrongTap => new Finding(
                FindingKind.WrongTap,
                Invariant($"the tap of {branch} is {estimate}, and not {given.Tap:G5}")
            ),
            _ => new Finding(
                FindingKind.WrongImpedance,
                Invariant($"the reactance of {branch} is {estimate} p.u., and not {given.Reactance:G5}")
            ),
        };
        return finding with { Branch = error.Index + 1, Value = value, Deviation = deviation };
    }
}
