using ActorSE.Actors.Clustering;
using ActorSE.Reports.Output;

namespace ActorSE.Service.Live;

/// <summary>How a member stands, and how it sees the others.</summary>
internal sealed class MemberHealth(ClusterMember member, LiveState state)
{
    public const string Dropped = "dropped";

    // An estimate is late after this many snapshots, with as many time-outs on top for a new plan.
    private const int Allowance = 3;

    /// <summary>"up", "down", "unknown", or "dropped" from a page, for the area of a number.</summary>
    public string StateOf(int area)
    {
        if (member.Controls.DroppedAreas.Contains(member.Model.Division.IndexOf(area)))
        {
            return Dropped;
        }

        return member.AreasHeard switch
        {
            [] => "unknown",
            var heard => heard.Contains(area) ? "up" : "down",
        };
    }

    /// <summary>Why the latest estimate should not be relied on, or null.</summary>
    public string? Unreadiness()
    {
        if (StateOf(member.Area) == Dropped)
        {
            return "This area has been dropped. Restore it to go on.";
        }

        if (state.Failed is { } failed)
        {
            return $"The last snapshot did not converge. {failed.Estimate.Failure}";
        }

        return state.Latest switch
        {
            null => "There is no estimate yet.",
            { Estimate.View: { KnownSites: 0 } view } => $"No {view.SiteNoun} has an estimate, for lack of readings.",
            { Age.TotalMilliseconds: var age } when age > AllowedAgeMs() =>
                $"The latest estimate is {Readable.Duration(age)} old.",
            _ => null,
        };
    }

    private double AllowedAgeMs()
    {
        double paceMs = state.History is [.., var before, var last] ? 1000 * (last.Seconds - before.Seconds) : 0;
        return Allowance * (Math.Max(member.Options.IntervalMs, paceMs) + member.Options.TimeoutMs);
    }
}
