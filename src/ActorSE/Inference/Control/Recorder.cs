using System.Diagnostics;

namespace ActorSE.Inference.Control;

/// <summary>
/// Keeps what coordinators publish while they work on one estimate, which may take several solves. Its clock starts
/// when it is made.
/// </summary>
internal sealed class Recorder(Action<Checkpoint>? onProgress = null) : IRunObserver
{
    private readonly long started = Stopwatch.GetTimestamp();
    private (int Steps, long Rounds, long Messages) earlier;
    private Solution? solution;

    public List<TracePoint> Trace { get; } = [];

    /// <summary>Until the last solve had converged or failed.</summary>
    public TimeSpan SolveTime { get; private set; }

    /// <summary>Of the last solve.</summary>
    public Solution Solution => solution ?? throw new InvalidOperationException("The run has not finished.");

    /// <summary>The solution, with the counts of all the solves together.</summary>
    public Solution WithTotals(Solution last) =>
        last with
        {
            Steps = earlier.Steps,
            Rounds = earlier.Rounds,
            Messages = earlier.Messages,
        };

    public void Checked(Checkpoint checkpoint)
    {
        checkpoint = checkpoint with
        {
            Step = earlier.Steps + checkpoint.Step,
            Rounds = earlier.Rounds + checkpoint.Rounds,
            Messages = earlier.Messages + checkpoint.Messages,
            IsRestart = Trace is [.., var last] && last.Checkpoint.Step <= earlier.Steps,
        };
        Trace.Add(new TracePoint(Stopwatch.GetElapsedTime(started).TotalMilliseconds, checkpoint));
        onProgress?.Invoke(checkpoint);
    }

    public void Converged() => SolveTime = Stopwatch.GetElapsedTime(started);

    public void Finished(Solution solution)
    {
        SolveTime = solution.Failure is null ? SolveTime : Stopwatch.GetElapsedTime(started);
        earlier = (
            earlier.Steps + solution.Steps,
            earlier.Rounds + solution.Rounds,
            earlier.Messages + solution.Messages
        );
        this.solution = solution;
    }
}
