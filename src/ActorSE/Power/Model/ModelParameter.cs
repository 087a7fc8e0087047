using System.Numerics;

namespace ActorSE.Power.Model;

/// <summary>
/// Something in a grid's model that is estimated with the state. It is a site after the grid's own, with as many
/// variables as a bus has, and they are all zero where the model is as given.
/// </summary>
internal abstract record ModelParameter
{
    /// <summary>The sigma of a variable that stands for nothing.</summary>
    protected const double Unused = 1;

    public int Site { get; init; }

    /// <summary>The sigma of the prior on its first variable.</summary>
    public required double Sigma { get; init; }

    /// <summary>The sigma of the prior on its second variable, which only the AC model has.</summary>
    public virtual double SecondSigma => Unused;

    /// <summary>The buses whose meters depend on it. It lives with the first.</summary>
    public abstract int[] BusesIn(Topology topology);
}

/// <summary>What all the angle meters at a bus read too much, in radians, as when a PMU's clock is wrong.</summary>
internal sealed record AngleOffsetParameter(int Bus) : ModelParameter
{
    public override int[] BusesIn(Topology topology) => [Bus];
}

/// <summary>A parameter that changes what flows in a line.</summary>
internal abstract record BranchParameter(int Branch) : ModelParameter
{
    public sealed override int[] BusesIn(Topology topology)
    {
        BranchEnd end = topology.Ends[Topology.FromEnd(Branch)];
        return [end.Near, end.Far];
    }

    /// <summary>The branch at some values of the variables.</summary>
    public virtual Branch Adjust(Branch branch, ReadOnlySpan<double> values) => branch;

    /// <summary>What flows from the from end to the to end besides, in p.u.</summary>
    public virtual Complex ExtraFlow(ReadOnlySpan<double> values) => Complex.Zero;
}

/// <summary>The logarithm of a transformer's true ratio over the given one.</summary>
internal sealed record TapParameter(int Branch) : BranchParameter(Branch)
{
    /// <summary>Wider than the range of any tap changer.</summary>
    public const double UsualSigma = 0.5;

    public override Branch Adjust(Branch branch, ReadOnlySpan<double> values) =>
        branch with
        {
            Tap = branch.Tap * Math.Exp(values[0]),
        };
}

/// <summary>
/// The logarithm of a branch's true reactance over the given one. A wrong length spoils the resistance too, so the
/// second variable is the same for that.
/// </summary>
internal sealed record ImpedanceParameter(int Branch) : BranchParameter(Branch)
{
    /// <summary>
    /// The reactance is probably right to a factor of five. A wider prior would let it run off for ever.
    /// </summary>
    public const double UsualSigma = 1.6;

    /// <summary>The resistance is probably right to a factor of two.</summary>
    public override double SecondSigma => 0.7;

    public override Branch Adjust(Branch branch, ReadOnlySpan<double> values) =>
        branch with
        {
            Reactance = branch.Reactance * Math.Exp(values[0]),
            Resistance = values.Length > 1 ? branch.Resistance * Math.Exp(values[1]) : branch.Resistance,
        };
}

/// <summary>
/// Power that passes through a line beyond what its equation gives. Every error in a line's series part looks like
/// this, so it serves to probe for them all.
/// </summary>
internal sealed record ExtraFlowParameter(int Branch) : BranchParameter(Branch)
{
    /// <summary>The power, in p.u., that one of its variables stands for.</summary>
    public const double Scale = StateLayout.SwitchPowerScale;

    public override double SecondSigma => Sigma;

    public override Complex ExtraFlow(ReadOnlySpan<double> values) =>
        Scale * new Complex(values[0], values.Length > 1 ? values[1] : 0);
}
