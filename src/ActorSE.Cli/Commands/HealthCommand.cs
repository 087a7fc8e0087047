using System.Net;
using ActorSE.CommandLine;
using ActorSE.Reports.Output;
using ActorSE.Service.Members;

namespace ActorSE.Cli.Commands;

/// <summary>A container's health check, since the runtime image has no HTTP client.</summary>
internal sealed class HealthCommand : CliCommand
{
    private readonly Func<Invocation, IPEndPoint?> http;

    public HealthCommand()
        : base(
            "health",
            "Ask the member on this machine whether it has a fresh estimate. The exit status is 0 if so.",
            readsEnvironment: true
        ) =>
        http = Flag(
            "--http",
            "[ADDRESS:]PORT",
            "Where the member serves its page; also ACTORSE_HTTP.",
            PeerList.ParseHttp,
            null
        );

    public override string Examples => "actorse health --http 8080";

    public override async Task<int> RunAsync(Invocation invocation)
    {
        IPEndPoint target = http(invocation)
            ?? throw new InputException("--http is missing. Give the port of the member's page.");
        if (target.Address.Equals(IPAddress.Any))
        {
            target.Address = IPAddress.Loopback;
        }

        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            Timeout = TimeSpan.FromSeconds(5),
        };
        try
        {
            var route = new Uri($"http://{target}/readyz");
            using HttpResponseMessage answer = await client.GetAsync(route, invocation.Cancellation);
            string body = await answer.Content.ReadAsStringAsync(invocation.Cancellation);
            invocation.Terminal.Out.WriteLine(Spelling.Printable(body.Trim()));
            return answer.IsSuccessStatusCode ? ExitStatus.Done : ExitStatus.Failed;
        }
        catch (Exception failure)
            when (failure is HttpRequestException or TaskCanceledException
                && !invocation.Cancellation.IsCancellationRequested
            )
        {
            throw new IOException($"No member answers at {target}.");
        }
    }
}
