using System.Net;
using System.Security.Cryptography.X509Certificates;
using Akka.Actor;

namespace ActorSE.Actors.Clustering;

/// <summary>This member's certificate, and those of the members that it will talk to.</summary>
/// <param name="Own">With its private key.</param>
/// <param name="Pinned">A peer must show one of these.</param>
public sealed record MemberTls(X509Certificate2 Own, IReadOnlyList<X509Certificate2> Pinned);

/// <summary>How one member of a cluster is set up. Times are in milliseconds.</summary>
public sealed record MemberOptions
{
    internal const double DefaultHeartbeatMs = 200;
    internal const double DefaultTimeoutMs = 3000;
    internal const double DefaultIntervalMs = 1000;
    internal const string Loopback = "127.0.0.1";
    internal const int FirstPort = 4051;

    /// <summary>
    /// By area number, where the others reach each member, this one included. Null puts them all on 127.0.0.1, from
    /// port 4051.
    /// </summary>
    public IReadOnlyDictionary<int, DnsEndPoint>? Peers { get; init; }

    /// <summary>The IPv4 address on which to listen for members.</summary>
    public string BindHost { get; init; } = Loopback;

    /// <summary>Mutual TLS between members, or null for none.</summary>
    public MemberTls? Tls { get; init; }

    /// <summary>The time between snapshots.</summary>
    public double IntervalMs { get; init; } = DefaultIntervalMs;

    /// <summary>The time between heartbeats.</summary>
    public double HeartbeatMs { get; init; } = DefaultHeartbeatMs;

    /// <summary>The silence after which a member is lost.</summary>
    public double TimeoutMs { get; init; } = DefaultTimeoutMs;

    /// <summary>The threads of the nodes, or null for one for each core.</summary>
    public int? Threads { get; init; }

    /// <summary>
    /// The actor system in which the centre and its nodes live, or null for one of the member's own. The transport
    /// always has a system of its own, since a member that the cluster has downed can come back only in a new one.
    /// </summary>
    public ActorSystem? ActorSystem { get; init; }

    /// <summary>The snapshot at which an experiment ends, or null to go on for ever.</summary>
    internal long? LastSnapshot { get; init; }

    internal bool TracesValues { get; init; }
}
