using ActorSE.Actors.Simulation;
using ActorSE.CommandLine;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Formats.Scenarios;

namespace ActorSE.Cli.Commands;

internal sealed class SimulateCommand()
    : ScenarioCommand("simulate", "Run a multi-area scenario with delays, losses and failures, in virtual time.")
{
    public override string Examples =>
        """
            actorse simulate cases/lost-area.yaml --out out
            actorse simulate cases/heavy-loss.yaml --schedule sync --seed 3
            """;

    protected override bool IsVirtual => true;

    protected override async Task<ExperimentResult> RunAsync(
        Invocation invocation,
        Scenario scenario,
        Experiment experiment,
        Action<SolveProgress> onProgress
    )
    {
        await using var simulator = new Simulator();
        return await simulator.RunAsync(experiment, onProgress, invocation.Cancellation);
    }
}
