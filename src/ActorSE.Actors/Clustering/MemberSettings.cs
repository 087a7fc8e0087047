using System.Net;
using ActorSE.Estimation;

namespace ActorSE.Actors.Clustering;

/// <summary>A member's options, checked, and in the indices that the protocol uses.</summary>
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
    public MemberOptions Options { get; init; } = new();

    /// <exception cref="InputException">The options do not fit the network, or each other.</exception>
    public static MemberSettings Of(MeterFeed feed, MemberOptions options)
    {
        NetworkModel model = feed.Model;
        model.RequirePropagation();
        if (
            options is not { HeartbeatMs: >= 1, IntervalMs: >= 0, Threads: null or >= 1 }
            || !(options.TimeoutMs >= 2 * options.HeartbeatMs)
        )
        {
            throw new InputException(
                "A member needs a heartbeat of at least 1 ms, a time-out of at least two heartbeats, "
                    + "an interval that is not negative, and a thread."
            );
        }

        if (!IPAddress.TryParse(options.BindHost, out _))
        {
            throw new InputException(
                $"{Spelling.Quote(options.BindHost)} cannot be listened on. Give an IPv4 address, or 0.0.0.0 for all."
            );
        }

        string[] identity = [$"protocol version={Frame.ProtocolVersion}", .. Fingerprint.Of(model)];
        return new MemberSettings(
            feed.AreaIndex,
            model.AreaNumbers,
            [.. model.AreaNumbers.Select(AddressOf)],
            model.Division.AreaOf,
            identity
        )
        {
            Options = options,
        };

        DnsEndPoint AddressOf(int number, int area) =>
            options.Peers is null
                ? new DnsEndPoint(MemberOptions.Loopback, MemberOptions.FirstPort + area)
                : options.Peers.GetValueOrDefault(number)
                    ?? throw new InputException(
                        $"there is no address for area {number}. List every area, this one too."
                    );
    }
}
