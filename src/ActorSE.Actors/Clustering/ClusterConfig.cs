using System.Net;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Cluster;
using Akka.Cluster.Tools.Singleton;
using Akka.Remote.Transport.DotNetty;
using static System.FormattableString;

namespace ActorSE.Actors.Clustering;

/// <summary>The Akka.Cluster settings of a member.</summary>
internal static class ClusterConfig
{
    public static Address AddressOf(MemberSettings settings, int area) =>
        new(
            settings.Options.Tls is null ? "akka.tcp" : "akka.ssl.tcp",
            ActorSystems.Name,
            settings.Peers[area].Host,
            settings.Peers[area].Port
        );

    /// <param name="settings">The member.</param>
    /// <param name="onUnpinned">Told the subject of each certificate that is refused.</param>
    public static ActorSystemSetup For(MemberSettings settings, Action<string> onUnpinned)
    {
        DnsEndPoint own = settings.Peers[settings.Area];
        long pauseMs = (long)settings.Options.TimeoutMs;
        string hocon =
            WireSerializer.Hocon
            + Invariant(
                $$"""
                akka {
                  actor.provider = cluster
                  coordinated-shutdown { terminate-actor-system = off, run-by-actor-system-terminate = off }
                  remote {
                    # Peers may send to these actors only, and may not deploy or kill any.
                    untrusted-mode = on
                    trusted-selection-paths = [
                      "/user/gateway", "/user/seat", "/system/cluster/core/daemon", "/system/cluster/heartbeatReceiver"
                    ]
                    retry-gate-closed-for = 250ms
                    flush-wait-on-shutdown = 200ms
                    transport-failure-detector.heartbeat-interval = 1s
                    transport-failure-detector.acceptable-heartbeat-pause = {{pauseMs + 5000}}ms
                    dot-netty.tcp {
                      hostname = "{{settings.Options.BindHost}}"
                      public-hostname = "{{own.Host}}"
                      port = {{own.Port}}
                      enable-ssl = {{(settings.Options.Tls is null ? "off" : "on")}}
                      connection-timeout = 5s
                    }
                  }
                  cluster {
                    seed-node-timeout = 500ms
                    retry-unsuccessful-join-after = 1s
                    gossip-interval = 200ms
                    leader-actions-interval = 200ms
                    unreachable-nodes-reaper-interval = 200ms
                    periodic-tasks-initial-delay = 200ms
                    failure-detector { heartbeat-interval = 200ms, acceptable-heartbeat-pause = {{pauseMs}}ms }
                    # The usual resolvers stop the smaller side of a partition, but a control centre must go on alone.
                    downing-provider-class = "{{typeof(AutoDowning).AssemblyQualifiedName}}"
                    auto-down-unreachable-after = 1s
                    down-removal-margin = off
                    singleton.hand-over-retry-interval = 200ms
                  }
                }
                """
            );
        var setup = ActorSystemSetup.Create(
            BootstrapSetup
                .Create()
                .WithConfig(ActorSystems.Configure(hocon).WithFallback(ClusterSingleton.DefaultConfig()))
        );
        return settings.Options.Tls is not { } tls
            ? setup
            : setup.And(new DotNettySslSetup(tls.Own, false, true, false, (certificate, _, _, _, _) =>
                {
                    bool isPinned =
                        certificate is not null
                        && tls.Pinned.Any(pin => pin.RawDataMemory.Span.SequenceEqual(certificate.RawDataMemory.Span));
                    if (!isPinned)
                    {
                        onUnpinned(certificate?.Subject ?? "none");
                    }

                    return isPinned;
                }));
    }
}
