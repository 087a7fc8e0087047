using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Nodes;

/// <summary>
/// The schedule of a node that owns variables on a graph with loops. It begins a step by moving its variables and
/// telling its neighbours (round 0). Once all have answered it sends round after round: in lock-step with them when
/// synchronous, and whenever something new has come when asynchronous. Edges from <c>iterated</c> on answer only round
/// 0.
/// </summary>
internal abstract class LeadingNode(NodeContext context, Edge[] edges, int iterated) : Node
{
    private readonly Belief?[] spares = new Belief?[edges.Length];
    private readonly int[] newest = new int[edges.Length];
    private readonly bool isAsync = context.Options.Schedule == Schedule.Async;
    private Command? command;
    private int awaitedOrigins;
    private int awaitedAnswers;
    private int reportAt = -1;
    private int reportedAt;
    private bool wakePending;
    private long messages;

    protected NodeContext Context { get; } = context;

    protected int Step { get; private set; } = -1;

    protected int Round { get; private set; }

    protected Stage Stage { get; private set; }

    public sealed override void Receive(Message message, IPost post)
    {
        switch (message)
        {
            case Belief belief:
                messages++;
                bool isNews = Take(belief);
                spares[belief.Slot] = belief;
                if (isNews)
                {
                    Proceed(post);
                }

                break;
            case Command next:
                TakeCommand(next, post);
                Proceed(post);
                break;
            default:
                WakeUp(post);
                break;
        }
    }

    /// <summary>Moves the node's own variables along the step that it last reported, and sends them.</summary>
    protected abstract void SendOrigin(double stepLength, IPost post);

    /// <summary>Drops the messages received so far.</summary>
    protected abstract void Forget();

    /// <summary>Reads a neighbour's round 0.</summary>
    protected abstract void TakeOrigin(Belief belief);

    /// <summary>Runs once every neighbour has answered round 0.</summary>
    protected abstract void Linearise();

    /// <summary>Reads a neighbour's later round.</summary>
    protected abstract void TakeMessage(Belief belief);

    protected abstract void SendMessages(IPost post);

    /// <summary>Forms the belief. The step found here is the one that the next step will take.</summary>
    protected abstract Report Summarise(Command current, int rounds);

    protected Belief Compose(int slot, int length) => Belief.Reuse(ref spares[slot], length);

    protected void Send(int slot, Belief belief, IPost post)
    {
        messages++;
        belief.Send(post, edges[slot], Step, Round, Stage, provisional: isAsync && Round > 0);
    }

    private void TakeCommand(Command next, IPost post)
    {
        command = next;
        if (next.Step != Step)
        {
            BeginStep(next, post);
        }

        reportAt = Round + next.Rounds;
    }

    private void BeginStep(Command next, IPost post)
    {
        // What the crude model believed would take long to unlearn.
        if (Stage == Stage.Start)
        {
            Forget();
        }

        Step = next.Step;
        Stage = next.Stage;
        Round = 0;
        reportedAt = 0;
        awaitedOrigins = edges.Length;
        awaitedAnswers = 0;
        Array.Fill(newest, -1);
        SendOrigin(next.StepLength, post);
        if (edges.Length == 0)
        {
            Linearise();
        }
    }

    private void WakeUp(IPost post)
    {
        wakePending = false;
        if (awaitedOrigins == 0)
        {
            Fire(post);
            ReportIfDue(post);
        }
    }

    // Returns whether the message was news.
    private bool Take(Belief belief)
    {
        bool isStale = belief.Step != Step || belief.Round <= newest[belief.Slot];

        // A message that overtook round 0 is dropped: our own first round will draw another.
        bool isEarly = belief.Round > 0 && awaitedOrigins > 0;
        if (isStale || isEarly)
        {
            return false;
        }

        newest[belief.Slot] = belief.Round;
        if (belief.Round > 0)
        {
            awaitedAnswers--;
            TakeMessage(belief);
            return true;
        }

        TakeOrigin(belief);
        awaitedOrigins--;
        if (awaitedOrigins == 0)
        {
            Linearise();
        }

        return true;
    }

    private void Proceed(IPost post)
    {
        if (awaitedOrigins > 0)
        {
            return;
        }

        if (iterated == 0)
        {
            Round = Math.Max(Round, reportAt);
            ReportIfDue(post);
        }
        else if (Stage == Stage.Readout)
        {
            ReportIfDue(post);
        }
        else if (isAsync && !wakePending)
        {
            wakePending = true;
            post.WakeLater();
        }
        else if (!isAsync && awaitedAnswers == 0 && Round < reportAt)
        {
            Fire(post);
        }
        else if (!isAsync && awaitedAnswers == 0)
        {
            ReportIfDue(post);
        }
    }

    private void Fire(IPost post)
    {
        if (Stage != Stage.Readout)
        {
            Round++;
            awaitedAnswers = iterated;
            SendMessages(post);
        }
    }

    private void ReportIfDue(IPost post)
    {
        if (command is null || Round < reportAt)
        {
            return;
        }

        int rounds = Round - reportedAt;
        Report report = Summarise(command, rounds);
        Progress progress = report.Progress with
        {
            Messages = messages,
            Rounds = iterated > 0 ? rounds : Progress.NoRounds,
        };
        post.Send(Context.Hub, report with { Progress = progress });
        command = null;
        messages = 0;
        reportedAt = Round;
    }
}
