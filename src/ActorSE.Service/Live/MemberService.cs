using System.Net;
using System.Security.Cryptography;
using ActorSE.Actors.Clustering;
using ActorSE.Estimation;
using Serilog;

namespace ActorSE.Service.Live;

/// <summary>What a member offers besides its part in the cluster.</summary>
internal sealed record ServiceOptions
{
    /// <summary>Where to serve the page and the routes, or null for nowhere.</summary>
    public IPEndPoint? Http { get; init; }

    /// <summary>The token for routes that change anything, or null to make one and log it.</summary>
    public string? Token { get; init; }

    /// <summary>Further host names by which the page may be reached.</summary>
    public IReadOnlyList<string> AllowedHosts { get; init; } = [];

    /// <summary>Where to print every estimate as one line, if anywhere.</summary>
    public TextWriter? JsonLines { get; init; }
}

/// <summary>A member as an operator runs it: in the cluster, with its log, its page and its routes.</summary>
internal static class MemberService
{
    private const int TokenLength = 32;

    /// <summary>Runs until it is cancelled.</summary>
    public static async Task RunAsync(
        MeterFeed feed,
        MemberOptions options,
        ServiceOptions service,
        ILogger log,
        CancellationToken cancellation
    )
    {
        await using var member = new ClusterMember(feed, options);
        await using var state = new LiveState(member, log, service.JsonLines);
        DnsEndPoint own = member.Settings.Peers[member.Settings.Area];
        log.Information(
            "Area {Area} of {Network:l} listens for members on {Host:l}:{Port}.",
            feed.Area,
            feed.Model.Name,
            options.BindHost,
            own.Port
        );
        if (options.Tls is null && !IPAddress.IsLoopback(IPAddress.Parse(options.BindHost)))
        {
            log.Warning(
                "Anyone who can reach that port can take part in the estimate. "
                    + "Keep it on a private network, or use --tls."
            );
        }

        string token = service.Token ?? RandomNumberGenerator.GetHexString(TokenLength, lowercase: true);
        var guard = new RequestGuard(token, [own.Host, .. service.AllowedHosts]);
        await using LiveServer? server = service.Http is { } endpoint
            ? await LiveServer.StartAsync(endpoint, guard, new LiveRoutes(member, state, feed as PostedFeed))
            : null;
        if (server is not null)
        {
            log.Information(
                "The live page is at {Address:l}/{Token:l}",
                server.Address,
                service.Token is null ? $"#token={token}" : ""
            );
        }

        await member.RunAsync(cancellation);
    }
}
