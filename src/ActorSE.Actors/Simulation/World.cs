using System.Runtime.ExceptionServices;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Inference.Control;
using Akka.Actor;

namespace ActorSE.Actors.Simulation;

/// <summary>One experiment in virtual time: it starts and kills centres as the events say.</summary>
internal sealed class World(Experiment experiment, IUntypedActorContext context, Action<SolveProgress>? onProgress)
{
    private readonly VirtualArea?[] areas = new VirtualArea?[experiment.AreaCount];
    private readonly double heartbeatMs = experiment.Faults.HeartbeatMs;
    private long starts;

    public VirtualClock Clock { get; } = new();

    public ExperimentMonitor Monitor { get; } = new(experiment, onProgress);

    public Traffic Traffic { get; } = new(experiment.AreaCount);

    public Exception? Failure { get; set; }

    /// <summary>The centre of an area, unless it is down.</summary>
    public IActorRef? CentreOf(int area) => areas[area]?.Centre;

    public ExperimentResult Run(CancellationToken cancellation)
    {
        foreach (FaultEvent happening in experiment.Faults.Events)
        {
            Clock.Do(happening.AtMs, () =>
            {
                Monitor.Apply(happening, Clock.Now);
                FollowOutages();
            });
        }

        FollowOutages();
        Watch();
        while (!Monitor.IsOver)
        {
            cancellation.ThrowIfCancellationRequested();
            Clock.Step();
            if (Failure is not null)
            {
                ExceptionDispatchInfo.Throw(Failure);
            }
        }

        return Monitor.Result(Clock.Now, Traffic);
    }

    private void Watch()
    {
        Monitor.Tick(Clock.Now);
        Clock.Do(Clock.Now + heartbeatMs, Watch);
    }

    private void FollowOutages()
    {
        for (int area = 0; area < areas.Length; area++)
        {
            var conditions = AreaConditions.Of(experiment, Monitor.Outages, area);
            bool isDown = Monitor.Outages.IsAreaDown(area);
            if (isDown && areas[area] is { } dying)
            {
                dying.Silence();
                context.Stop(dying.Centre);
                areas[area] = null;
            }
            else if (!isDown && areas[area] is null)
            {
                areas[area] = Start(area, conditions);
            }

            areas[area]?.Change(conditions);
        }
    }

    private VirtualArea Start(int area, AreaConditions conditions)
    {
        var settings = new CentreSettings(area, areas.Length, ++starts, heartbeatMs, experiment.Faults.TimeoutMs)
        {
            IntervalMs = experiment.IntervalMs,
            LastSnapshot = experiment.LastSnapshot,
            TracesValues = experiment.TracesError,
            WatchedSites = [.. conditions.StationStarts.Keys],
        };
        var started = new VirtualArea(this, settings, experiment.AreaOf, conditions);
        started.Start(context, experiment.InputsOf(area), InlineDispatcher.Id);
        return started;
    }
}
