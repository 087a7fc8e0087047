using ActorSE.Actors;
using ActorSE.Formats.Settings;
using ActorSE.Inference;
using ActorSE.Power;

namespace ActorSE.CommandLine;

/// <summary>
/// The engine that the settings ask for. An actor system starts in the background, while the files are read.
/// </summary>
internal sealed class EngineLease(RunSettings settings) : IAsyncDisposable
{
    private readonly Task<ActorEngine>? actors = settings
        is { Engine: EngineKind.Actors, Options.Method: not Method.Wls }
        ? Task.Run(() => new ActorEngine(settings.Threads))
        : null;

    private Task? stopping;

    public async Task<IEngine> GetAsync() => actors is null ? InlineEngine.Instance : await actors;

    /// <summary>Lets the actor system stop in the background, while the results are written.</summary>
    public void Release() =>
        stopping ??= actors is null ? Task.CompletedTask : Task.Run(async () => await (await actors).DisposeAsync());

    public async ValueTask DisposeAsync()
    {
        Release();
        await stopping!;
    }
}
