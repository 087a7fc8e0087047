using System.Runtime.InteropServices;
using ActorSE.Inference;

namespace ActorSE.Power.Model;

internal enum RowRole : byte
{
    /// <summary>A meter of the user's.</summary>
    Meter,

    /// <summary>Holds the angle of a reference bus.</summary>
    Reference,

    /// <summary>Holds an angle until the current phasors that will set it are let in.</summary>
    ProvisionalReference,

    /// <summary>The curvature of an ammeter's cost, without which steps overshoot on an unloaded line.</summary>
    Curvature,
}

/// <summary>Where one row of a bus's term comes from. It holds no reading, so snapshots share it.</summary>
/// <param name="Meter">The index of the reading, or -1 for a held angle.</param>
/// <param name="Role">Why the row is there.</param>
/// <param name="Partner">For half of a current phasor, the index of the other half; else -1.</param>
internal readonly record struct RowSource(int Meter, RowRole Role = RowRole.Meter, int Partner = -1);

/// <summary>What all the terms of one snapshot draw on.</summary>
/// <param name="Grid">The grid.</param>
/// <param name="Model">AC or DC.</param>
/// <param name="Readings">The meters.</param>
/// <param name="HuberLimit">The residual, in sigmas, beyond which a meter is weighed down.</param>
internal sealed record Metering(
    Grid Grid,
    PowerModel Model,
    Reading[] Readings,
    double HuberLimit = double.PositiveInfinity
)
{
    /// <summary>The same object for snapshots whose meters differ only in their values, or null.</summary>
    public object? Layout { get; init; }

    public Reading ReadingOf(RowSource source, int bus) =>
        source.Meter >= 0
            ? Readings[source.Meter]
            : new Reading(MeterType.VoltageAngle, bus, -1, double.DegreesToRadians(Grid.Buses[bus].Angle), 0);
}

/// <summary>One row of a bus's term, ready to evaluate.</summary>
/// <param name="Meter">The index of the reading, or -1 for a held angle.</param>
/// <param name="Type">The kind of meter.</param>
/// <param name="Reads">That kind's quantity, kept here for the fast paths.</param>
/// <param name="Branch">Which of the term's branches is metered, or -1 for the bus itself.</param>
/// <param name="Value">The reading.</param>
/// <param name="Weight">One over its sigma.</param>
/// <param name="Partner">For half of a current phasor, the reading of the other half; else NaN.</param>
/// <param name="Role">Why the row is there.</param>
/// <param name="IsExact">It is a constraint.</param>
[StructLayout(LayoutKind.Auto)]
internal readonly record struct MeterRow(
    int Meter,
    MeterType Type,
    TerminalQuantity Reads,
    int Branch,
    double Value,
    double Weight,
    double Partner,
    RowRole Role,
    bool IsExact
)
{
    public bool IsPaired => !double.IsNaN(Partner);

    public bool SpeaksAt(Stage stage) =>
        Role switch
        {
            RowRole.ProvisionalReference => stage is Stage.Start or Stage.Approach,
            RowRole.Curvature => stage == Stage.Exact,
            _ => true,
        };
}
