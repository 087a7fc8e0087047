using ActorSE.Inference.Graphs;
using ActorSE.Inference.Nodes;

namespace ActorSE.Inference.Control;

/// <summary>
/// Runs the nodes of a graph inline, for just as many rounds as its caller says. It stands in for the coordinator
/// where an experiment has a schedule of its own.
/// </summary>
internal sealed class Stepper : IPost
{
    private readonly Run run;
    private readonly Node[] nodes;
    private readonly Queue<(int Address, Message Message)> queue = new();
    private readonly Command command;
    private int current;

    public Stepper(Problem problem, SolverOptions options)
    {
        run = new Run(problem, FactorGraph.Build(problem, options.Graph), options with { Schedule = Schedule.Sync });
        nodes = [.. Enumerable.Range(0, run.CoordinatorAddress).Select(run.Create)];
        command = new Command(
            Step: 0,
            problem.Stages[0],
            StepLength: 0,
            Rounds: 0,
            WantsValues: true,
            WantsVariances: false
        );
    }

    /// <summary>
    /// Runs more rounds of the first step, and returns the state that it leads to so far. On a tree, it is done in one.
    /// </summary>
    public double[] Advance(int rounds) => run.Spread(Ask(command with { Rounds = rounds }).Values);

    /// <summary>The variances of the present beliefs, on a graph with loops.</summary>
    public Solution ReadOut() => run.Interpret(Ask(command with { WantsVariances = true }), run.Problem);

    public void Send(int address, Message message) => queue.Enqueue((address, message));

    public void WakeLater() => Send(current, Wake.Instance);

    private Report Ask(Command next)
    {
        var tally = new ReportTally(run.Hubs.Length);
        for (int hub = 0; hub < run.Hubs.Length; hub++)
        {
            Send(run.HubAddress(hub), next);
        }

        while (true)
        {
            (current, Message message) = queue.Dequeue();
            if (current < nodes.Length)
            {
                nodes[current].Receive(message, this);
            }
            else if (tally.Add((Report)message) is { } whole)
            {
                return whole;
            }
        }
    }
}
