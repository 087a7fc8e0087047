using System.Runtime.CompilerServices;
using ActorSE.Actors;
using ActorSE.Inference;
using ActorSE.Inference.Control;
using BenchmarkDotNet.Attributes;

namespace ActorSE.Benchmarks;

/// <summary>Benchmarks that need a running actor system.</summary>
public abstract class EngineBenchmarks
{
    private ActorEngine? engine;

    private protected Pipeline Actors => new(engine ??= new()) { WantsDeviations = false };

    [GlobalCleanup]
    public async Task StopAsync() => await (engine?.DisposeAsync() ?? ValueTask.CompletedTask);

    private protected static async Task NoteAsync(
        string parameter,
        Task<(Recorder Recorder, TimeSpan Whole)> solve,
        [CallerMemberName] string method = ""
    )
    {
        (Recorder recorder, TimeSpan whole) = await solve;
        MedianColumn.Solve.Note(method, parameter, recorder.SolveTime);
        MedianColumn.Result.Note(method, parameter, whole - recorder.SolveTime);
    }
}
