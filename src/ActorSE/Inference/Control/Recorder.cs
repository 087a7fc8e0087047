using System.Diagnostics;

namespace ActorSE.Inference.Control;

/// <summary>
/// Keeps what coordinators publish while they work on one estimate, which may take several solves. Its clock starts
/// when it is made.
/// </summary>
internal sealed class Recorder(Action<Checkpoint>? onProgress = null) : IRunObserver
{
    private readonly long started = Stopwatch.GetTimestamp();
    private Solution? solution;

    // The counts of the solves that have finished.
    private int finishedSteps;
    private long finishedRounds;
    private long finishedMessages;

    public List<TracePoint> Trace { get; } = [];

    /// <summary>Until the last solve had converged or failed.</summary>
    public TimeSpan SolveTime { get; private set; }

    /// <summary>Of the last solve.</summary>
    public Solution Solution => solution ?? throw new InvalidOperationException("The run has not finished.");

    /// <summary>The solution, with the counts of all the solves together.</summary>
    public Solution WithTotals(Solution last) =>
        last with
        {
            Steps = finishedSteps,
            Rounds = finishedRounds,
            Messages = finishedMessages,
        };

    public void Checked(Checkpoint checkpoint)
    {
        checkpoint = checkpoint with
        {
            Step = finishedSteps + checkpoint.Step,
            Rounds = finishedRounds + checkpoint.Rounds,
            Messages = finishedMessages + checkpoint.Messages,
            IsRestart = Trace is [.., var last] && last.Checkpoint.Step <= finishedSteps,
        };
        Trace.Add(new TracePoint(Stopwatch.GetElapsedTime(started).TotalMilliseconds, checkpoint));
        onProgress?.Invoke(checkpoint);
    }

    public void Converged() => SolveTime = Stopwatch.GetElapsedTime(started);

    public void Finished(Solution solution)
    {
        if (solution.Failure is not null)
        {
            SolveTime = Stopwatch.GetElapsedTime(started);
        }

        finishedSteps += solution.Steps;
        finishedRounds += solution.Rounds;
        finishedMessages += solution.Messages;
        this.solution = solution;
    }
}
