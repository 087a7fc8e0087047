using ActorSE.Actors.Lanes;
using Akka.Dispatch;

namespace ActorSE.Tests.Actors;

public class LaneTests
{
    // Only a bound on a hang: nothing here is timed.
    private static readonly TimeSpan HangLimit = TimeSpan.FromSeconds(60);

    [Fact]
    public void Jobs_that_post_to_any_lane_each_run_once()
    {
        const int Chains = 20,
            Length = 2000;
        using var pool = new LanePool(4);
        using var done = new CountdownEvent(Chains);
        int[] runs = new int[Chains * Length];
        void Post(int job) =>
            pool.Post(
                job * 7 % 11 % pool.Count,
                new ActionRunnable(() =>
                {
                    Interlocked.Increment(ref runs[job]);
                    if ((job + 1) % Length == 0)
                    {
                        done.Signal();
                    }
                    else
                    {
                        Post(job + 1);
                    }
                })
            );

        Parallel.For(0, Chains, chain => Post(chain * Length));
        Assert.True(done.Wait(HangLimit));
        Assert.All(runs, count => Assert.Equal(1, count));
    }

    [Fact]
    public void A_job_posted_as_its_lane_falls_asleep_is_not_missed()
    {
        using var pool = new LanePool(1);
        using var ran = new SemaphoreSlim(0);
        for (int pause = 0; pause < 1000; pause++)
        {
            pool.Post(0, new ActionRunnable(() => ran.Release()));
            Assert.True(ran.Wait(HangLimit));
            Thread.SpinWait(10 * pause);
        }
    }

    [Fact]
    public void A_job_behind_a_long_one_is_taken_by_a_lane_that_has_finished()
    {
        using var pool = new LanePool(2);
        using ManualResetEventSlim begun = new(),
            taken = new(),
            ended = new();
        pool.Post(
            0,
            new ActionRunnable(() =>
            {
                begun.Set();
                taken.Wait(2 * HangLimit);
                ended.Set();
            })
        );
        Assert.True(begun.Wait(HangLimit));
        pool.Post(0, new ActionRunnable(taken.Set));
        pool.Post(1, new ActionRunnable(() => { }));
        Assert.True(ended.Wait(HangLimit));
    }

    [Fact]
    public async Task Disposing_ends_the_threads()
    {
        var worker = new TaskCompletionSource<Thread>(TaskCreationOptions.RunContinuationsAsynchronously);
        using (var pool = new LanePool(2))
        {
            pool.Post(1, new ActionRunnable(() => worker.SetResult(Thread.CurrentThread)));
            await worker.Task.WaitAsync(HangLimit);
        }

        Assert.True((await worker.Task).Join(HangLimit));
    }
}
