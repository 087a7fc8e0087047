using System.Diagnostics;
using ActorSE.Actors.Centres;
using Akka.Actor;

namespace ActorSE.Actors.Clustering;

/// <summary>
/// Timers good to about a millisecond, on a thread of their own. Akka's scheduler cannot tick faster than every ten.
/// </summary>
internal sealed class RealClock : IClock, IDisposable
{
    private const double LongestWaitMs = 60_000;

    private readonly long started = Stopwatch.GetTimestamp();
    private readonly PriorityQueue<Entry, double> agenda = new();
    private bool isDisposed;

    public RealClock() => new Thread(Serve) { IsBackground = true, Name = "actorse clock" }.Start();

    public double Now => Stopwatch.GetElapsedTime(started).TotalMilliseconds;

    public void Tell(double at, IActorRef target, object message) => Schedule(at, new Entry(target, message));

    public void Do(double at, Action action) => Schedule(at, new Entry(Target: null, action));

    public void Dispose()
    {
        lock (agenda)
        {
            isDisposed = true;
            Monitor.Pulse(agenda);
        }
    }

    private static void Fire(Entry entry)
    {
        if (entry.Target is null)
        {
            ((Action)entry.Content)();
        }
        else
        {
            entry.Target.Tell(entry.Content, ActorRefs.NoSender);
        }
    }

    private void Schedule(double at, Entry entry)
    {
        if (at <= 0 || at <= Now)
        {
            Fire(entry);
            return;
        }

        lock (agenda)
        {
            // The thread sleeps until the first entry is due, so it must be woken for an earlier one.
            if (!agenda.TryPeek(out _, out double first) || at < first)
            {
                Monitor.Pulse(agenda);
            }

            agenda.Enqueue(entry, at);
        }
    }

    private void Serve()
    {
        while (WaitForNext() is { } entry)
        {
            Fire(entry);
        }
    }

    /// <summary>Blocks until an entry is due. Returns null once the clock is disposed.</summary>
    private Entry? WaitForNext()
    {
        lock (agenda)
        {
            while (!isDisposed)
            {
                double wait = agenda.TryPeek(out _, out double first) ? first - Now : LongestWaitMs;
                if (wait <= 0)
                {
                    return agenda.Dequeue();
                }

                Monitor.Wait(agenda, (int)Math.Min(Math.Ceiling(wait), LongestWaitMs));
            }

            return null;
        }
    }

    /// <summary>A message for an actor or, with no target, an action to run.</summary>
    private readonly record struct Entry(IActorRef? Target, object Content);
}
