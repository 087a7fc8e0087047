using System.Diagnostics;
using System.Threading.Channels;
using ActorSE.Actors.Clustering;
using ActorSE.Estimation;
using ActorSE.Estimation.Centres;
using ActorSE.Inference.Control;
using Serilog;
using Serilog.Events;

namespace ActorSE.Service.Live;

/// <summary>One snapshot in a member's recent past.</summary>
internal sealed record HistoryPoint(double Seconds, int KnownSites, int Steps);

/// <summary>What a running member shows of itself. It keeps a fixed amount, however long it runs.</summary>
internal sealed class LiveState : IAsyncDisposable
{
    private const int MostHistory = 240;
    private const int MostWaiting = 64;

    private readonly ClusterMember member;
    private readonly ILogger log;
    private readonly TextWriter? jsonLines;
    private readonly Stopwatch uptime = Stopwatch.StartNew();
    private readonly Queue<HistoryPoint> history = [];

    // Tables, logs and lines are made on a task of their own, so that a slow reader never holds up the centre.
    private readonly Channel<Publication> waiting = Channel.CreateBounded<Publication>(
        new BoundedChannelOptions(MostWaiting) { FullMode = BoundedChannelFullMode.DropOldest }
    );

    private readonly Task recording;
    private Publication? lastRecorded;

    public LiveState(ClusterMember member, ILogger log, TextWriter? jsonLines)
    {
        this.member = member;
        this.log = log;
        this.jsonLines = jsonLines;
        member.Planned += _ => Running = null;
        member.Checked += (_, checkpoint) => Running = checkpoint;
        member.Warned += message => log.Warning("{Message:l}", message);
        member.Published += Take;
        recording = Task.Run(RecordAllAsync);
    }

    public double Seconds => uptime.Elapsed.TotalSeconds;

    /// <summary>The last estimate that converged.</summary>
    public Publication? Latest => member.Latest;

    /// <summary>The last snapshot, if it has no estimate.</summary>
    public Publication? Failed { get; private set; }

    public long Estimates { get; private set; }

    public long Failures { get; private set; }

    /// <summary>How far the run has got, while this member coordinates one.</summary>
    public Checkpoint? Running { get; private set; }

    public HistoryPoint[] History
    {
        get
        {
            lock (history)
            {
                return [.. history];
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        waiting.Writer.TryComplete();
        await Task.WhenAny(recording, Task.Delay(TimeSpan.FromSeconds(1)));
    }

    private void Take(Publication publication)
    {
        Running = null;
        Failed = publication.Converged ? null : publication;
        Estimates += publication.Converged ? 1 : 0;
        Failures += publication.Converged ? 0 : 1;
        waiting.Writer.TryWrite(publication);
    }

    private async Task RecordAllAsync()
    {
        try
        {
            await foreach (Publication publication in waiting.Reader.ReadAllAsync())
            {
                Record(publication);
                lastRecorded = publication;
            }
        }
        catch (Exception failure)
        {
            member.Fail(failure);
        }
    }

    private void Record(Publication publication)
    {
        INetworkEstimate estimate = publication.Estimate;
        if (!publication.Converged)
        {
            log.Warning(
                "Snapshot {Snapshot} did not converge, and is not published. {Failure:l}",
                publication.Snapshot,
                estimate.Failure
            );
            return;
        }

        ResultView view = estimate.View;
        Remember(new HistoryPoint(Seconds - publication.Age.TotalSeconds, view.KnownSites, estimate.Run.Steps));

        // A line for every snapshot would drown the ones that matter.
        log.Write(
            IsNews(publication) ? LogEventLevel.Information : LogEventLevel.Debug,
            "Snapshot {Snapshot}: {Known} of {Sites:l}, from area {Areas:l}, coordinated by area {Leader}.",
            publication.Snapshot,
            view.KnownSites,
            $"{view.SiteCount} {Plural.Of(view.SiteNoun)}",
            Spelling.List(publication.Areas),
            publication.CoordinatorArea
        );
        jsonLines?.WriteLine(PublicationJson.Of(publication).ToJsonString());
        jsonLines?.Flush();
    }

    private bool IsNews(Publication next) =>
        lastRecorded is not { Converged: true } last
        || last.Estimate.View.KnownSites != next.Estimate.View.KnownSites
        || last.CoordinatorArea != next.CoordinatorArea
        || !last.Areas.SequenceEqual(next.Areas);

    private void Remember(HistoryPoint point)
    {
        lock (history)
        {
            history.Enqueue(point);
            if (history.Count > MostHistory)
            {
                history.Dequeue();
            }
        }
    }
}
