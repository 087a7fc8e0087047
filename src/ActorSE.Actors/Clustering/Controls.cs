using ActorSE.Estimation.Centres;

namespace ActorSE.Actors.Clustering;

/// <summary>The faults on the link between two areas, by their indices, the lower first.</summary>
internal sealed record LinkControl(int First, int Second, double DelayMs, double Loss);

/// <summary>
/// The faults that people have set from a live page. Members pass them round, and the newest version wins.
/// </summary>
internal sealed record Controls(long Version, LinkControl[] Links, int[] DroppedAreas)
{
    public static Controls None { get; } = new(0, [], []);

    /// <summary>Replaces the faults on one link. A link with none is forgotten.</summary>
    public Controls With(LinkControl link)
    {
        IEnumerable<LinkControl> others = Links.Where(other => !Joins(other, link.First, link.Second));
        IEnumerable<LinkControl> faulty = others.Append(link).Where(kept => kept.DelayMs != 0 || kept.Loss != 0);
        return NextVersion() with { Links = [.. faulty] };
    }

    public Controls WithArea(int area, bool isDropped)
    {
        List<int> dropped = [.. DroppedAreas.Where(other => other != area)];
        if (isDropped)
        {
            dropped.Add(area);
        }

        return NextVersion() with
        {
            DroppedAreas = [.. dropped],
        };
    }

    /// <summary>Adds these faults to the routes that lead from an area.</summary>
    public AreaConditions Apply(AreaConditions conditions, int area)
    {
        LinkFaults[] routes = [.. conditions.Routes];
        for (int other = 0; other < routes.Length; other++)
        {
            foreach (LinkControl link in Links.Where(link => Joins(link, Math.Min(area, other), Math.Max(area, other))))
            {
                routes[other] = routes[other].Then(new LinkFaults(link.DelayMs, Loss: link.Loss));
            }
        }

        return conditions with
        {
            Routes = routes,
        };
    }

    private static bool Joins(LinkControl link, int first, int second) => link.First == first && link.Second == second;

    // Versions follow the clock, so that the later of two changes made at different members wins.
    private Controls NextVersion() =>
        this with
        {
            Version = Math.Max(Version + 1, DateTimeOffset.UtcNow.ToUnixTimeMilliseconds()),
        };
}
