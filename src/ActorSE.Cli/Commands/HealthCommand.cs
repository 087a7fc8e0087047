using System.Net;
using ActorSE.Cli.Members;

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
        target.Address = target.Address.Equals(IPAddress.Any) ? IPAddress.Loopback : target.Address;
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            Timeout = TimeSpan.FromSeconds(5),
        };
        try
        {
            using HttpResponseMessage answer = await client.GetAsync(
                new Uri($"http://{target}/readyz"),
                invocation.Cancellation
            );
            invocation.Terminal.Out.WriteLine(
                Spelling.Printable((await answer.Content.ReadAsStringAsync(invocation.Cancellation)).Trim())
            );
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
