using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Control;

/// <summary>The coordinator's work on one problem.</summary>
internal sealed class Solve(Run run, Begin begin, int firstStep)
{
    private readonly IRunObserver observer = begin.Observer;
    private readonly OuterLoop outer = new(begin.Problem, run.Options, run.Graph.IsExact, begin.HasGain);
    private readonly InnerLoop inner = new(run.Graph, run.Options);
    private readonly ReportTally tally = new(run.Hubs.Length);
    private int batch;
    private long messages;
    private double cost;

    public bool IsFinished { get; private set; }

    public int NextStep => firstStep + outer.Steps + 1;

    // A sweep of a tree counts as one round.
    private long Rounds => run.Graph.IsExact ? outer.Steps : inner.Rounds;

    public void Receive(Message message, IPost post)
    {
        if (message is Begin && run.Hubs.Length == 0)
        {
            observer.Converged();
            Finish(new Report(Slot: 0, default));
        }
        else if (message is Begin)
        {
            BeginStep(post);
        }
        else if (tally.Add((Report)message) is { } report)
        {
            TakeReport(report, post);
        }
    }

    private void TakeReport(Report report, IPost post)
    {
        messages += report.Progress.Messages;
        if (!outer.Converged)
        {
            Assess(report, post);
            return;
        }

        // The nodes linearise at the final state only if they are to give variances.
        if (begin.WantsVariances)
        {
            cost = report.Progress.Cost;
        }

        Finish(report);
    }

    private void BeginStep(IPost post)
    {
        if (outer.Converged)
        {
            batch = 0;
        }
        else
        {
            batch = run.Graph.IsExact ? 1 : inner.Begin(outer);
        }

        Instruct(post);
    }

    private void Instruct(IPost post)
    {
        var command = new Command(
            firstStep + outer.Steps,
            outer.Stage,
            outer.Plan.Length,
            Rounds: batch,
            WantsValues: outer.Converged || begin.TracesValues,
            WantsVariances: outer.Converged && begin.WantsVariances
        )
        {
            KeepsGain = outer.KeepsGain,
            Anchoring = outer.Plan.Anchoring,
            Orders = outer.Plan.Orders,
            WantsReadouts = begin.WantsReadouts,
        };
        for (int hub = 0; hub < run.Hubs.Length; hub++)
        {
            post.Send(run.HubAddress(hub), command);
        }
    }

    private void Assess(Report report, IPost post)
    {
        Progress progress = report.Progress;
        int step = outer.Steps + 1;
        Stage stage = outer.Stage;
        cost = progress.Cost;
        ContinueOrConcludeStep(progress);

        double[]? state = begin.TracesValues ? run.Spread(report.Values) : null;
        observer.Checked(new Checkpoint(step, stage, Rounds, messages, progress, state));
        if (outer.Failure is not null)
        {
            Finish(new Report(Slot: 0, progress));
        }
        else if (batch > 0)
        {
            Instruct(post);
        }
        else
        {
            if (outer.Converged)
            {
                observer.Converged();
            }

            BeginStep(post);
        }
    }

    // Sets the next batch, which is 0 if the step is over.
    private void ContinueOrConcludeStep(in Progress progress)
    {
        batch = run.Graph.IsExact ? 0 : inner.Continue(progress, batch, outer);

        // Where every row holds already, as in pipes at rest, the state is the optimum however slowly the messages
        // would settle.
        bool isAtRest = progress is { Cost: 0, StepSize: 0, Uninformed: < 0 };
        bool allRowsHold = isAtRest && outer.Stage == Stage.Exact && !begin.WantsVariances;
        if (allRowsHold)
        {
            batch = 0;
        }

        if (inner.Failure is { } failure)
        {
            outer.GiveUp(failure);
        }
        else if (batch == 0)
        {
            // Messages that begin from nothing have no error for the probe to lose, so such a step proves nothing.
            bool probeIsAccurate = outer.NewtonSteps > 0 && progress.ProbeError <= InnerLoop.AccurateProbe;
            outer.Conclude(progress, isAccurate: run.Graph.IsExact || allRowsHold || probeIsAccurate);
        }
    }

    private void Finish(Report report)
    {
        IsFinished = true;
        observer.Finished(
            run.Interpret(report, begin.Problem) with
            {
                Failure = outer.Failure,
                Cost = cost,
                LowestCost = outer.LowestCost,
                Steps = outer.Steps,
                Rounds = Rounds,
                Messages = messages,
            }
        );
    }
}
