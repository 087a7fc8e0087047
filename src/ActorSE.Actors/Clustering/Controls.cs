using ActorSE.Inference.Centres;

namespace ActorSE.Actors.Clustering;

/// <summary>The faults on the link between two areas, by their indices, the lower first.</summary>
internal sealed record LinkControl(int First, int Second, double DelayMs, double Loss);

/// <summary>The faults that people have set from a live page. Members pass them round, and the newest version wins.</summary>
internal sealed record Controls(long Version, LinkControl[] Links, int[] DroppedAreas)
{
    public static Controls None { get; } = new(0, [], []);

    public Controls With(LinkControl link) =>
        Next() with
        {
            Links =
            [
                .. Links
                    .Where(other => (other.First, other.Second) != (link.First, link.Second))
                    .Append(link)
                    .Where(kept => kept is not { DelayMs: 0, Loss: 0 }),
            ],
        };

    public Controls WithArea(int area, bool isDropped) =>
        Next() with
        {
            DroppedAreas = [.. DroppedAreas.Where(other => other != area).Concat(isDropped ? [area] : [])],
        };

    public AreaConditions Apply(AreaConditions conditions, int area) =>
        conditions with
        {
            Routes =
            [
                .. conditions.Routes.Select(
                    (route, other) =>
                        Links
                            .Where(link => (link.First, link.Second) == (Math.Min(area, other), Math.Max(area, other)))
                            .Aggregate(route, (sum, link) => sum.Then(new LinkFaults(link.DelayMs, Loss: link.Loss)))
                ),
            ],
        };

    private Controls Next() =>
        this with
        {
            Version = Math.Max(Version + 1, DateTimeOffset.UtcNow.ToUnixTimeMilliseconds()),
        };
}
