using ActorSE.Estimation;
using ActorSE.Inference.Control;
using ActorSE.Power.Diagnostics;
using ActorSE.Power.Model;

namespace ActorSE.Power.Estimation;

/// <summary>One area's meters of a snapshot, and the same as readings.</summary>
internal sealed record OwnMeters(IReadOnlyList<Measurement> Meters, Reading[] Readings)
{
    public required Predicate<Measurement> IsFrozen { get; init; }
}

/// <summary>A trial as one area has formulated it.</summary>
/// <param name="Setup">The trial.</param>
/// <param name="Formulation">Its problem.</param>
/// <param name="Index">The names of its meters.</param>
/// <param name="Own">This area's meters, as they came.</param>
internal sealed record GridTrial(TrialSetup Setup, Formulation Formulation, MeterIndex Index, OwnMeters Own)
{
    private Residuals? lastResiduals;

    /// <summary>Whether a bus is this area's.</summary>
    public required Func<int, bool> Owns { get; init; }

    /// <summary>Where this area's meters begin among all.</summary>
    public int FirstOwn { get; init; }

    /// <summary>The meters of all areas. Any readings after them are zero injections.</summary>
    public int MeterCount { get; init; }

    /// <summary>The places of this area's meters that read the impossible, and are left out.</summary>
    public IReadOnlyList<int> Wild { get; init; } = [];

    /// <summary>The places of this area's meters among all.</summary>
    public IEnumerable<int> OwnPlaces => Enumerable.Range(FirstOwn, Own.Readings.Length);

    public Measurement MeterAt(int place) => Own.Meters[place - FirstOwn];

    /// <summary>The hypothesis that one of this area's meters is wrong.</summary>
    public Hypothesis Blame(int place) =>
        Index.Blame(place, MeterAt(place).Id) with
        {
            IsFrozen = Own.IsFrozen(MeterAt(place)),
        };

    public Residuals ResidualsIn(Solution solution)
    {
        if (!ReferenceEquals(lastResiduals?.Solution, solution))
        {
            lastResiduals = new Residuals(Formulation, solution);
        }

        return lastResiduals;
    }
}
