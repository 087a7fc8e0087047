using ActorSE.Actors;
using ActorSE.Actors.Simulation;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Formats.Pipes;
using ActorSE.Formats.Scenarios;
using ActorSE.Pipes;
using ActorSE.Power;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Workflow;

/// <summary>What the command can do, done through the public API.</summary>
public class LibraryTests
{
    private static readonly Grid Grid = Grids.ThreeArea;

    [Fact]
    public async Task A_warm_session_tells_its_progress_and_reaches_the_cold_estimate_with_fewer_messages()
    {
        List<SolveProgress> progress = [];
        await using var engine = new ActorEngine(threads: 2);
        await using var session = new GridModel(Grid).StartSession(
            new() { Engine = engine, OnProgress = progress.Add }
        );
        Estimate first = await session.EstimateAsync(Grid.Meters(seed: 1));
        Assert.Equal(1, progress[0].Step);
        Assert.True(progress[^1].StepSize < progress[0].StepSize);

        int coldReports = progress.Count;
        progress.Clear();
        Estimate warm = await session.EstimateAsync(Grid.Meters(seed: 2));
        Assert.InRange(progress.Count, 1, coldReports);
        Grids.AssertSameVoltages(Estimator.Estimate(Grid, Grid.Meters(seed: 2)), warm);

        // A result is not changed by the snapshots after it.
        Grids.AssertSameVoltages(Estimator.Estimate(Grid, Grid.Meters(seed: 1)), first);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_session_goes_on_after_a_snapshot_is_cancelled_midway(bool onActors)
    {
        using var impatience = new CancellationTokenSource();
        bool cancels = false;
        await using var engine = new ActorEngine(threads: 2);
        var options = new SessionOptions
        {
            OnProgress = _ =>
            {
                if (cancels)
                {
                    impatience.Cancel();
                }
            },
        };
        await using var session = new GridModel(Grid).StartSession(
            onActors ? options with { Engine = engine } : options
        );
        await session.EstimateAsync(Grid.Meters(seed: 1));

        cancels = true;
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            session.EstimateAsync(Grid.Meters(seed: 2)[1..], impatience.Token)
        );
        Measurement[] next = Grid.Meters(seed: 3)[1..];
        Grids.AssertSameVoltages(Estimator.Estimate(Grid, next), await session.EstimateAsync(next));
    }

    [Fact]
    public void Observability_foretells_the_estimate_and_its_suggestions_complete_it()
    {
        Measurement[] few = [.. Grid.Meters().Where(meter => meter.Bus <= 80)];
        var analysis = Observability.Analyze(Grid, few);
        Assert.False(analysis.IsObservable);
        Assert.Equal(Estimator.Estimate(Grid, few).Buses.Select(bus => bus.Status), analysis.Statuses);

        var added = analysis.SuggestedMeters.Select(meter => meter with { Value = 1, Sigma = 1 });
        Assert.True(Observability.Analyze(Grid, [.. few, .. added]).IsObservable);
    }

    [Fact]
    public async Task A_leak_is_found_by_a_session_and_by_three_simulated_centres()
    {
        PipeNetwork water = PipeFile.Read(Paths.Case("water.inp"));
        IReadOnlyList<PipeMeter> meters = PipeMeterCsv.Read(Paths.Case("water-leak.csv"), water);
        var model = new PipeModel(water, new() { AreaCount = 3, BadDataLimit = 4 });
        await using EstimationSession<PipeEstimate> session = model.StartSession();
        PipeEstimate alone = await session.EstimateAsync(meters);
        Assert.Contains(alone.Findings, finding => finding.Kind == FindingKind.Leak);

        await using var simulator = new Simulator();
        var lossy = new LinkFaults(DelayMs: 10, Loss: 0.2);
        ExperimentResult result = await simulator.RunAsync(new Experiment(model, meters).WithLinks(new(), lossy));
        Networks.AssertSame(alone, (PipeEstimate)result.Estimate);
        Assert.Equal(
            alone.Findings.Select(found => found.Message),
            result.Estimate.Findings.Select(found => found.Message)
        );
        Assert.True(result.MessagesLost > 0);
    }

    [Fact]
    public async Task A_scenario_file_runs_as_under_the_command()
    {
        string path = Paths.Case("gas-lost-area.yaml");
        await using var simulator = new Simulator();
        ExperimentResult result = await simulator.RunAsync(Scenario.Read(path).Experiment);
        CliResult command = await Actorse.Run("simulate", path, "--format", "json");
        Assert.Equal((double)command.Json["wrss"], result.Estimate.Wrss);
        Assert.Equal((long)command.Json["messages_lost"], result.MessagesLost);
    }

    [Fact]
    public async Task Meters_of_another_kind_of_network_are_refused()
    {
        await using var session = new PipeModel(Networks.Water).StartSession();
        var error = await Assert.ThrowsAsync<InputException>(() => session.EstimateAsync(Grid.Meters()));
        Assert.Contains(nameof(PipeMeter), error.Message, StringComparison.Ordinal);
    }
}
