using System.Net;
using System.Security.Cryptography.X509Certificates;

namespace ActorSE.Actors.Clustering;

/// <summary>This member's certificate, and those of the members that it will talk to.</summary>
internal sealed record MemberTls(X509Certificate2 Own, X509Certificate2[] Pinned);

/// <summary>How one member of a cluster is set up.</summary>
/// <param name="Area">The index of its area.</param>
/// <param name="AreaNumbers">The user's number for each area.</param>
/// <param name="Peers">Where the others reach each area's member, this one's included.</param>
/// <param name="AreaOf">The area of each site.</param>
/// <param name="Identity">Lines of the form "what=value" on which all members must agree.</param>
internal sealed record MemberSettings(
    int Area,
    IReadOnlyList<int> AreaNumbers,
    DnsEndPoint[] Peers,
    int[] AreaOf,
    string[] Identity
)
{
    public const double DefaultHeartbeatMs = 200;

    public const double DefaultTimeoutMs = 3000;

    public string BindHost { get; init; } = "127.0.0.1";

    public MemberTls? Tls { get; init; }

    public double HeartbeatMs { get; init; } = DefaultHeartbeatMs;

    public double TimeoutMs { get; init; } = DefaultTimeoutMs;

    /// <summary>The time between snapshots, or null to estimate just one.</summary>
    public double? IntervalMs { get; init; }

    public int? Threads { get; init; }
}
