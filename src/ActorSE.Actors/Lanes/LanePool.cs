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
    // A lane that has been at one job for this long is helped with its queue. Many short jobs are better left to it.
    private static readonly long Patience = Stopwatch.Frequency / 50_000;

    // Waking a thread takes about as long as the gaps within a step, so an idle lane stays awake through those.
    private static readonly long Vigil = Stopwatch.Frequency / 4_000;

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

    private sealed class Lane(LanePool pool)
    {
        private readonly ConcurrentQueue<IRunnable> jobs = new();
        private readonly object bed = new();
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
            lock (bed)
            {
                isAsleep = false;
                Monitor.Pulse(bed);
                if (thread is null && !pool.isDisposed)
                {
                    thread = new Thread(Work) { IsBackground = true, Name = "actorse lane" };
                    thread.UnsafeStart();
                }
            }
        }

        private void Work()
        {
            int[] seen = new int[pool.Count];
            while (!pool.isDisposed)
            {
                if (!RunOneOf(this) && !KeepWatch(seen))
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

        // Waits for a job of its own, and helps lanes that are held up. False once there has long been nothing to do.
        // It never yields: on a busy host that gives away a whole time slice, during which a post would not wake it.
        private bool KeepWatch(int[] seen)
        {
            for (
                long now = Stopwatch.GetTimestamp(), looked = now, needed = now;
                jobs.IsEmpty;
                now = Stopwatch.GetTimestamp()
            )
            {
                if (now - looked < Patience)
                {
                    Thread.SpinWait(4);
                    continue;
                }

                looked = now;
                needed = HelpOthers(seen) ? Stopwatch.GetTimestamp() : needed;
                if (now - needed > Vigil)
                {
                    return false;
                }
            }

            return true;
        }

        private bool HelpOthers(int[] seen)
        {
            bool helped = false;
            for (int other = 0; other < seen.Length; other++)
            {
                Lane lane = pool.lanes[other];
                while (lane.jobsBegun == seen[other] && jobs.IsEmpty && RunOneOf(lane))
                {
                    helped = true;
                }

                seen[other] = lane.jobsBegun;
            }

            return helped;
        }

        private void Sleep()
        {
            lock (bed)
            {
                // A poster fills the queue and then reads the flag, so one of the two sees what the other did.
                isAsleep = true;
                Interlocked.MemoryBarrier();
                while (isAsleep && jobs.IsEmpty && !pool.isDisposed)
                {
                    Monitor.Wait(bed);
                }

                isAsleep = false;
            }
        }
    }
}
