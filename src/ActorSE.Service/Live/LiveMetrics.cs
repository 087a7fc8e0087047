using System.Globalization;
using ActorSE.Actors.Clustering;
using Microsoft.AspNetCore.Http;
using Prometheus;

namespace ActorSE.Service.Live;

/// <summary>A member's Prometheus metrics, read from its state at each scrape.</summary>
internal sealed class LiveMetrics
{
    private readonly CollectorRegistry registry = Metrics.NewCustomRegistry();
    private readonly MetricFactory factory;

    public LiveMetrics(ClusterMember member, LiveState state)
    {
        factory = Metrics.WithCustomRegistry(registry);
        AddCounter("estimates", "Estimates published.", () => state.Estimates);
        AddCounter("failures", "Snapshots that did not converge.", () => state.Failures);
        AddCounter("messages_lost", "Packets that a fault dropped.", () => member.Traffic.Lost);
        AddCounter("wire_bytes", "Bytes serialised for other members, heartbeats included.", () => member.WireBytes);
        AddGauge("estimate_age_seconds", "The age of the latest estimate.", () => state.Latest?.Age.TotalSeconds);
        AddGauge("estimate_buses", "Buses in the latest estimate.", () => state.Latest?.Estimate.View.KnownSites);
        AddGauge("estimate_wrss", "Its weighted sum of squared residuals.", () => state.Latest?.Estimate.Wrss);
        AddGauge("estimate_steps", "Its Gauss-Newton steps.", () => state.Latest?.Estimate.Run.Steps);
        AddGauge("estimate_rounds", "Its rounds of messages.", () => state.Latest?.Estimate.Run.Rounds);
        AddGauge("members_up", "Areas that this member hears, itself included.", () => member.AreasHeard.Count);
        AddGauge("is_coordinator", "1 while this member coordinates.", () =>
            member.CoordinatorArea == member.Area ? 1 : 0
        );
        AddGauge("heap_bytes", "Managed memory in use after the last collection.", () => HeapBytes());
        AddGauge("resident_bytes", "The working set of the process.", () => Environment.WorkingSet);
        AddTrafficByArea(member);
    }

    public Task WriteAsync(HttpContext context)
    {
        context.Response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
        return registry.CollectAndExportAsTextAsync(context.Response.Body, context.RequestAborted);
    }

    private static long HeapBytes()
    {
        GCMemoryInfo memory = GC.GetGCMemoryInfo();
        return memory.HeapSizeBytes - memory.FragmentedBytes;
    }

    private void AddGauge(string name, string help, Func<double?> read)
    {
        Gauge gauge = factory.CreateGauge($"actorse_{name}", help);
        registry.AddBeforeCollectCallback(() => gauge.Set(read() ?? double.NaN));
    }

    private void AddCounter(string name, string help, Func<double> read)
    {
        Counter counter = factory.CreateCounter($"actorse_{name}_total", help);
        registry.AddBeforeCollectCallback(() => counter.IncTo(read()));
    }

    private void AddTrafficByArea(ClusterMember member)
    {
        Counter packets = factory.CreateCounter(
            "actorse_packets_sent_total",
            "Packets sent to another area.",
            "to_area"
        );
        Counter bytes = factory.CreateCounter("actorse_bytes_sent_total", "Their size.", "to_area");
        int own = member.Settings.Area;
        registry.AddBeforeCollectCallback(() =>
        {
            foreach ((int area, int number) in member.Model.AreaNumbers.Index().Where(other => other.Index != own))
            {
                string label = number.ToString(CultureInfo.InvariantCulture);
                packets.WithLabels(label).IncTo(member.Traffic.Messages[own][area]);
                bytes.WithLabels(label).IncTo(member.Traffic.Bytes[own][area]);
            }
        });
    }
}
