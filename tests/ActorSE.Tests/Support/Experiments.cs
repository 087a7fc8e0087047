using ActorSE.Actors.Simulation;
using ActorSE.Estimation.Centres;
using ActorSE.Power;

namespace ActorSE.Tests.Support;

/// <summary>The parts of an experiment on a grid, so that a test can vary each.</summary>
internal sealed record PowerExperiment(
    Grid Grid,
    IReadOnlyList<Measurement> Meters,
    EstimatorOptions Options,
    Faults Faults
)
{
    public Areas Areas => Options.Areas;
}

internal static class Experiments
{
    private static readonly Simulator Simulator = new();

    public static async Task<ExperimentResult> Run(this Experiment experiment)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        return await Simulator.RunAsync(experiment, null, patience.Token);
    }

    public static async Task<(Estimate Estimate, ExperimentResult Result)> Simulate(
        this PowerExperiment parts,
        bool tracesValues = false
    )
    {
        var experiment = new Experiment(new GridModel(parts.Grid, parts.Options), parts.Meters)
        {
            Faults = parts.Faults,
            TracesError = tracesValues,
        };
        ExperimentResult result = await experiment.Run();
        return ((Estimate)result.Estimate, result);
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
