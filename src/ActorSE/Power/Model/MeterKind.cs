using ActorSE.Inference;

namespace ActorSE.Power.Model;

/// <summary>What a perfect meter reads, given the voltage and the power at its place.</summary>
internal delegate Linearised MeterEquation(in Terminal at);

/// <summary>Where a kind of meter may sit.</summary>
internal enum MeterPlace
{
    /// <summary>It reads the voltage of a bus. A branch that is given with it plays no part.</summary>
    Bus,

    /// <summary>It reads what enters a branch.</summary>
    Branch,

    /// <summary>It reads what enters a branch or, without one, what is injected at the bus.</summary>
    BusOrBranch,
}

/// <summary>The two halves of a grid's problem, judged apart for observability and for conditioning.</summary>
internal enum Potential
{
    /// <summary>Voltage angles, and the active powers that they drive.</summary>
    Angle,

    /// <summary>Voltage magnitudes, and the reactive powers that they drive.</summary>
    Magnitude,
}

/// <summary>Which half of a current phasor a meter gives.</summary>
internal enum PhasorPart
{
    None,
    Magnitude,
    Angle,
}

/// <summary>All that the estimator knows of one <see cref="MeterType"/>. <see cref="MeterKinds"/> lists them.</summary>
/// <param name="Type">The member of the enum.</param>
/// <param name="Code">Its name in files.</param>
/// <param name="Place">Where it may sit.</param>
/// <param name="Units">What it may read in. The first is the default.</param>
internal sealed record MeterKind(MeterType Type, string Code, MeterPlace Place, Unit[] Units)
{
    /// <summary>Gives its value and its derivatives. A setting has none, since it changes the model instead.</summary>
    public MeterEquation? Equation { get; init; }

    /// <summary>The quantity that the equation returns unchanged, if any. Such meters take a faster path.</summary>
    public TerminalQuantity Reads { get; init; } = TerminalQuantity.Derived;

    /// <summary>The half of the problem that it says most about.</summary>
    public Potential Informs { get; init; }

    /// <summary>
    /// It determines that potential at its bus, or the difference across its branch. A meter that does not, such as an
    /// ammeter, only refines what others determine.
    /// </summary>
    public bool CountsForObservability { get; init; }

    /// <summary>A whole turn leaves its reading the same.</summary>
    public bool IsAngle { get; init; }

    /// <summary>Its equation holds in the DC model, and so it also serves the linear start of an AC estimate.</summary>
    public bool IsInDcModel { get; init; }

    /// <summary>It misleads at a flat start, where no power flows, and so waits until the state is close.</summary>
    public bool WaitsForApproach { get; init; }

    /// <summary>Both halves at one place count for observability, and need not wait.</summary>
    public PhasorPart Phasor { get; init; }

    public bool IsSetting => Equation is null;

    /// <summary>The model less the reading, with the model's derivatives. It is zero where the row is silent.</summary>
    public Linearised Misfit(Stage stage, PowerModel model, in MeterRow row, in Terminal at)
    {
        if (stage == Stage.Approach && WaitsForApproach)
        {
            return row.IsPaired ? Currents.RectangularMisfit(Phasor, row.Value, row.Partner, at) : default;
        }

        if (row.Role == RowRole.Curvature)
        {
            return Currents.Curvature(row.Value, at);
        }

        Linearised reads = Equation!(at);
        if (double.IsNaN(reads.Value))
        {
            return default;
        }

        Linearised misfit = reads with { Value = -Residual(model, row.Value, reads.Value) };
        return Phasor == PhasorPart.Angle && row.IsPaired ? Currents.Faded(misfit, row.Partner, at) : misfit;
    }

    /// <summary>Reading minus estimate, the short way round for an AC angle.</summary>
    public double Residual(PowerModel model, double reading, double estimate) =>
        IsAngle && model == PowerModel.Ac ? Angles.Wrap(reading - estimate) : reading - estimate;
}
