using System.Collections.Concurrent;
using System.Diagnostics;
using Akka.Dispatch;

namespace ActorSE.Actors.Lanes;

/// <summary>
/// Threads with a queue each. An actor keeps to its lane, so its state stays in one core's cache. In a shared pool
/// it would move at every message, which costs more than a small node's arithmetic.
/// </summary>
internal sealed class LanePool : IDisposable
{
    private const int SpinsBetweenChecks = 4;

    // Idle lanes steal from a lane that has been at one job for this long. Many short jobs are better left to it.
    private static readonly long StealAfterTicks = TicksOf(microseconds: 20);

    // Waking a thread takes about as long as the gaps within a step, so an idle lane spins through those.
    private static readonly long SpinTimeoutTicks = TicksOf(microseconds: 250);

    private readonly Lane[] lanes;
    private volatile bool isDisposed;

    public LanePool(int count) => lanes = [.. Enumerable.Range(0, count).Select(_ => new Lane(this))];

    public int Count => lanes.Length;

    public void Post(int lane, IRunnable job) => lanes[lane].Post(job);

    public void Dispose()
    {
        isDisposed = true;
        Array.ForEach(lanes, lane => lane.Wake());
    }

    private static long TicksOf(int microseconds) => Stopwatch.Frequency * microseconds / 1_000_000;

    private sealed class Lane(LanePool pool)
    {
        private readonly ConcurrentQueue<IRunnable> jobs = new();
        private readonly object sleepLock = new();
        private Thread? thread;
        private volatile bool isAsleep = true;
        private volatile int jobsBegun;

        public void Post(IRunnable job)
        {
            jobs.Enqueue(job);
            if (isAsleep)
            {
                Wake();
            }
        }

        public void Wake()
        {
            lock (sleepLock)
            {
                isAsleep = false;
                Monitor.Pulse(sleepLock);
                if (thread is null && !pool.isDisposed)
                {
                    thread = new Thread(Work) { IsBackground = true, Name = "actorse lane" };
                    thread.UnsafeStart();
                }
            }
        }

        private void Work()
        {
            // By lane, how many jobs it had begun when this lane last looked.
            int[] seen = new int[pool.Count];
            while (!pool.isDisposed)
            {
                if (RunOneOf(this))
                {
                    continue;
                }

                bool hasJob = SpinForJob(seen);
                if (!hasJob)
                {
                    Sleep();
                }
            }
        }

        private bool RunOneOf(Lane lane)
        {
            if (!lane.jobs.TryDequeue(out IRunnable? job))
            {
                return false;
            }

            jobsBegun++;
            job.Run();
            return true;
        }

        // Waits for a job of its own, and steals from lanes that are held up. False once there has long been nothing to
        // do. It never yields: on a busy host that gives away a whole time slice, during which a post would not wake
        // it.
        private bool SpinForJob(int[] seen)
        {
            long lastLook = Stopwatch.GetTimestamp();
            long lastWork = lastLook;
            while (jobs.IsEmpty)
            {
                long now = Stopwatch.GetTimestamp();
                if (now - lastLook < StealAfterTicks)
                {
                    Thread.SpinWait(SpinsBetweenChecks);
                    continue;
                }

                lastLook = now;
                if (StealFromBusyLanes(seen))
                {
                    lastWork = Stopwatch.GetTimestamp();
                }

                if (now - lastWork > SpinTimeoutTicks)
                {
                    return false;
                }
            }

            return true;
        }

        private bool StealFromBusyLanes(int[] seen)
        {
            bool hasStolen = false;
            for (int other = 0; other < seen.Length; other++)
            {
                Lane lane = pool.lanes[other];
                while (lane.jobsBegun == seen[other] && jobs.IsEmpty && RunOneOf(lane))
                {
                    hasStolen = true;
                }

                seen[other] = lane.jobsBegun;
            }

            return hasStolen;
        }

        private void Sleep()
        {
            lock (sleepLock)
            {
                // A poster fills the queue and then reads the flag, so one of the two sees what the other did.
                isAsleep = true;
                Interlocked.MemoryBarrier();
                while (isAsleep && jobs.IsEmpty && !pool.isDisposed)
                {
                    Monitor.Wait(sleepLock);
                }

                isAsleep = false;
            }
        }
    }
}
