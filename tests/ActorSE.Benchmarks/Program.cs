using ActorSE.Benchmarks;
using Akka.Actor;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;

// Two benchmarks start this program again, as a yardstick or as a member of a cluster.
switch (args)
{
    case [CommandBenchmarks.BareArgument]:
        await ActorSystem.Create("bare", "akka.loglevel = off").Terminate();
        break;
    case [BenchmarkMember.Argument, string area, .. string[] ports]:
        await BenchmarkMember.RunAsync(area, ports);
        break;
    default:
        Benchmark(args);
        break;
}

// In this process, so that the settings of Runtime.props hold. A forced collection would hide the cost of garbage.
static void Benchmark(string[] arguments) =>
    BenchmarkSwitcher
        .FromAssembly(typeof(Inputs).Assembly)
        .Run(
            arguments,
            DefaultConfig
                .Instance.WithArtifactsPath(Path.Combine(AppContext.BaseDirectory, "results"))
                .AddColumn(MedianColumn.Solve, MedianColumn.Result)
                .AddJob(
                    Job.Default.WithToolchain(InProcessNoEmitToolchain.Instance)
                        .WithWarmupCount(4)
                        .WithIterationCount(10)
                        .WithGcForce(false)
                        .AsDefault()
                )
        );
