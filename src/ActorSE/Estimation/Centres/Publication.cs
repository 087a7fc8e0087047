using System.Diagnostics;

namespace ActorSE.Estimation.Centres;

/// <summary>What a member of a cluster publishes of one snapshot. It holds no reading.</summary>
public sealed class Publication
{
    private readonly long publishedAt = Stopwatch.GetTimestamp();
    private readonly NetworkModel model;
    private readonly Lazy<INetworkEstimate> estimate;

    internal Publication(NetworkModel model, SnapshotOutcome outcome)
    {
        this.model = model;
        Outcome = outcome;
        estimate = new Lazy<INetworkEstimate>(() =>
            model
                .CreateArea(IAreaEstimator.Nobody)
                .Present(outcome.Conclusion, RunFigures.Of(outcome.Conclusion.Solution))
        );
    }

    /// <summary>The number of the snapshot, which rises from 0.</summary>
    public long Snapshot => Outcome.Snapshot;

    /// <summary>The time that its readings carry, if any.</summary>
    public string? Time => Outcome.Label;

    /// <summary>Whether there is an estimate. If not, <see cref="Estimate"/> says why.</summary>
    public bool Converged => Outcome.Conclusion.HasEstimate;

    /// <summary>The state and the findings, without a table of meters. They are made when first asked for.</summary>
    public INetworkEstimate Estimate => estimate.Value;

    /// <summary>The numbers of the areas whose meters it rests on.</summary>
    public IReadOnlyList<int> Areas =>
        Array.ConvertAll(Outcome.Conclusion.Setup.Areas, area => model.AreaNumbers[area.Area]);

    /// <summary>The number of the area that coordinated it.</summary>
    public int CoordinatorArea => model.AreaNumbers[Outcome.Id.Leader];

    /// <summary>The time since it was published.</summary>
    public TimeSpan Age => Stopwatch.GetElapsedTime(publishedAt);

    internal SnapshotOutcome Outcome { get; }
}
