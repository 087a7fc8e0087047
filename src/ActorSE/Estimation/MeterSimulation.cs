namespace ActorSE.Estimation;

/// <summary>Where simulated meters stand.</summary>
public enum MeterPlan
{
    /// <summary>Everywhere.</summary>
    Full,

    /// <summary>At every injection, and at about a third of the other places.</summary>
    Sparse,

    /// <summary>As sparse, with phasors at some buses of a grid.</summary>
    Pmu,

    /// <summary>A random set that makes a grid observable.</summary>
    Random,
}

/// <summary>How meters are simulated.</summary>
/// <param name="Plan">Where they stand.</param>
/// <param name="Noise">In sigmas.</param>
/// <param name="Redundancy">For the random plan, the meters for each unknown, or null for the usual number.</param>
internal sealed record MeterSimulation(MeterPlan Plan, double Noise = 1, double? Redundancy = null);
