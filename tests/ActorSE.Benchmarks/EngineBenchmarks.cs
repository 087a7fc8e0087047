using System.Runtime.CompilerServices;
using ActorSE.Actors;
using ActorSE.Estimation;
using BenchmarkDotNet.Attributes;

namespace ActorSE.Benchmarks;

/// <summary>Benchmarks that need a running actor system.</summary>
public abstract class EngineBenchmarks
{
    private ActorEngine? engine;

    private protected SessionOptions Actors => new() { Engine = engine ??= new(), WantsDeviations = false };

    [GlobalCleanup]
    public async Task StopAsync() => await (engine?.DisposeAsync() ?? ValueTask.CompletedTask);

    private protected static async Task NoteAsync(
        string parameter,
        Task<(TimeSpan Solve, TimeSpan Whole)> solve,
        [CallerMemberName] string method = ""
    )
    {
        (TimeSpan solving, TimeSpan whole) = await solve;
        MedianColumn.Solve.Note(method, parameter, solving);
        MedianColumn.Result.Note(method, parameter, whole - solving);
    }
}
