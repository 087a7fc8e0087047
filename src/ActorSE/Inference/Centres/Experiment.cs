namespace ActorSE.Inference.Centres;

/// <summary>A problem divided among control centres, and the faults to put them through.</summary>
/// <param name="AreaOf">The area of each site.</param>
/// <param name="AreaNumbers">The user's number for each area.</param>
/// <param name="CreateModel">What one area knows when it starts.</param>
/// <param name="Faults">The network and its events.</param>
/// <param name="Seed">Decides the fate of every message.</param>
internal sealed record Experiment(
    int[] AreaOf,
    IReadOnlyList<int> AreaNumbers,
    Func<int, IAreaModel> CreateModel,
    Faults Faults,
    int Seed
)
{
    public int AreaCount => AreaNumbers.Count;
}
