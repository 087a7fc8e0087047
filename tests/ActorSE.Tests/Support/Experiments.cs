using ActorSE.Actors.Simulation;
using ActorSE.Inference.Centres;
using ActorSE.Power;
using ActorSE.Power.Centres;

namespace ActorSE.Tests.Support;

internal static class Experiments
{
    private static readonly Simulator Simulator = new();

    public static async Task<(Estimate Estimate, ExperimentResult Result)> Simulate(
        this PowerExperiment experiment,
        bool tracesValues = false
    )
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        ExperimentResult result = await Simulator.RunAsync(experiment.Prepare(tracesValues), null, patience.Token);
        return (experiment.Interpret(result, default), result);
    }

    public static PowerExperiment With(this PowerExperiment experiment, params FaultEvent[] events) =>
        experiment with
        {
            Faults = experiment.Faults with { Events = events },
        };

    public static FaultEvent At(double ms, FaultKind kind, int target = -1) =>
        new(ms, kind, target, $"{kind} {target}");

    public static FaultEvent Partition(double ms, params int[] sides) =>
        At(ms, FaultKind.Partition) with
        {
            Sides = sides,
        };
}
