using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace ActorSE.Service.Live;

/// <summary>A member's web server. It reads no configuration, so only the flag decides where it listens.</summary>
internal sealed class LiveServer(WebApplication app) : IAsyncDisposable
{
    public const int MostBodyBytes = 16 << 20;

    private const int MostConnections = 200;

    private const string ContentSecurityPolicy =
        "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; img-src data:; "
        + "frame-ancestors 'none'; form-action 'none'";

    public string Address => app.Urls.First().Replace("0.0.0.0", "localhost", StringComparison.Ordinal);

    public static async Task<LiveServer> StartAsync(IPEndPoint endpoint, RequestGuard guard, LiveRoutes routes)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel =>
            {
                kestrel.Listen(endpoint);
                kestrel.AddServerHeader = false;
                kestrel.Limits.MaxRequestBodySize = MostBodyBytes;
                kestrel.Limits.MaxConcurrentConnections = MostConnections;
            });
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, LifetimeWithoutSignals>();
        WebApplication app = builder.Build();
        app.Use((context, next) => HandleAsync(context, guard, next));
        routes.Map(app);
        try
        {
            await app.StartAsync();
            return new LiveServer(app);
        }
        catch (Exception failure) when (failure is IOException or System.Net.Sockets.SocketException)
        {
            await app.DisposeAsync();
            throw new InputException(
                $"--http: cannot listen on {endpoint} ({failure.GetBaseException().Message}). "
                    + "Stop what uses it, or choose another port."
            );
        }
    }

    public async ValueTask DisposeAsync()
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(1));
        await app.StopAsync(patience.Token);
        await app.DisposeAsync();
    }

    private static async Task HandleAsync(HttpContext context, RequestGuard guard, RequestDelegate next)
    {
        IHeaderDictionary headers = context.Response.Headers;
        headers.ContentSecurityPolicy = ContentSecurityPolicy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        if (guard.Objection(context.Request) is (int status, string reason))
        {
            await LiveRoutes.Reply(context, status, reason);
            return;
        }

        try
        {
            await next(context);
        }
        catch (InputException fault)
        {
            await LiveRoutes.Reply(context, StatusCodes.Status400BadRequest, fault.Message);
        }
        catch (BadHttpRequestException fault)
        {
            string message =
                fault.StatusCode == StatusCodes.Status413PayloadTooLarge
                    ? $"The body is over the limit of {MostBodyBytes >> 20} MB. Post one snapshot at a time."
                    : fault.Message;
            await LiveRoutes.Reply(context, fault.StatusCode, message);
        }
    }

    // The program handles signals itself.
    private sealed class LifetimeWithoutSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
