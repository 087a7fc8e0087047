using ActorSE.Inference.Algebra;
using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Nodes;

/// <summary>
/// A factor node of the `tree` graph. Inward it sends what its subtree knows of the separator. Outward it sends
/// the separator's belief, which needs no subtraction: the mean in a step, and the covariance for the result.
/// </summary>
internal sealed class CliqueNode(NodeContext context, Clique[] cliques, Edge[] children, Edge? parent) : Node
{
    private readonly CliqueGroup group = new(context.Problem, cliques, sides: 1);
    private readonly Belief?[] inputs = new Belief?[children.Length];
    private Belief? spare;
    private Command? command;
    private Progress ofTwigs;
    private Progress progress;
    private int completeInputs;
    private int round;
    private int lastStep = -1;
    private bool wakePending;
    private bool sentComplete;
    private long messages;

    public override void Receive(Message message, IPost post)
    {
        switch (message)
        {
            case Command next:
                Kernels.AddScaled(group.SeparatorState, next.StepLength, group.SeparatorSolution(0));
                group.Advance(next.StepLength);
                (command, round, sentComplete) = (next, 0, false);
                if (next is { Stage: Stage.Readout, WantsVariances: false })
                {
                    Finish(next, [], post);
                }
                else
                {
                    // Done while the children work, so that only the trunks of the nodes follow one another.
                    ofTwigs = Collect(group.Twigs, next, []);
                }

                break;
            case Belief outward when outward.Slot == children.Length:
                messages++;
                Finish(command!, outward.Data, post);
                spare = outward;
                return;
            case Belief inward:
                Take(inward);
                break;
            case Reload reload:
                group.Load(reload.Problem);
                return;
            case Wake:
                wakePending = false;
                SendInward(post);
                return;
        }

        if (completeInputs == inputs.Length)
        {
            SendInward(post);
        }
        else if (context.Options.Schedule == Schedule.Async && parent is not null && !wakePending)
        {
            wakePending = true;
            post.WakeLater();
        }
    }

    private void Take(Belief belief)
    {
        messages++;
        if (belief.Step > lastStep && belief.Round > (inputs[belief.Slot]?.Round ?? 0))
        {
            inputs[belief.Slot] = belief;
            completeInputs += belief.IsProvisional ? 0 : 1;
        }
    }

    private void SendInward(IPost post)
    {
        if (command is null || sentComplete)
        {
            return;
        }

        sentComplete = completeInputs == inputs.Length;
        int size = cliques[^1].SeparatorSize;
        Belief belief = Belief.Reuse(ref spare, command.KeepsGain ? size : Packed.Length(size, 1));
        progress = Collect(group.Trunk, command, belief.Data);
        progress.Include(ofTwigs);
        if (parent is { } edge)
        {
            messages++;
            belief.Send(post, edge, command.Step, ++round, command.Stage, provisional: !sentComplete);
        }
        else
        {
            Finish(command, [], post);
        }
    }

    private Progress Collect(Range part, Command current, Span<double> marginal) =>
        current.KeepsGain
            ? group.CollectGradient(part, inputs, marginal)
            : group.Collect(part, current.Stage, inputs, marginal);

    private void Finish(Command current, ReadOnlySpan<double> separator, IPost post)
    {
        double[] variances = [],
            readouts = [];
        if (current.Stage != Stage.Readout)
        {
            separator.CopyTo(group.SeparatorSolution(0));
            group.Distribute(group.Trunk, current.Stage, ref progress);
            SendMeans(current, post);
            group.Distribute(group.Twigs, current.Stage, ref progress);
        }
        else if (current.WantsVariances)
        {
            (variances, readouts) = group.ReadOut(separator, current.WantsReadouts, (clique, covariance) =>
                SendCovariances(current, clique, covariance, post)
            );
        }

        double[] values = current.WantsValues ? group.Values(current.Stage == Stage.Readout ? 0 : 1) : [];
        progress.Messages = messages;
        (command, lastStep, completeInputs, messages) = (null, current.Step, 0, 0);
        post.Send(
            context.Hub,
            new Report(context.HubSlot, progress)
            {
                Values = values,
                Variances = variances,
                Readouts = readouts,
            }
        );
    }

    // Each answer goes back in the message that came, so that the child can use it again.
    private void SendMeans(Command current, IPost post)
    {
        for (int i = group.Trunk.Start.Value; i < cliques.Length; i++)
        {
            foreach (Attachment input in cliques[i].Inputs)
            {
                Belief belief = Belief.Reuse(ref inputs[input.Index], input.Positions.Length);
                group.CopyStep(i, input.Positions, belief.Data);
                SendOutward(belief, input.Index, current, post);
            }
        }
    }

    private void SendCovariances(Command current, Clique clique, Covariance covariance, IPost post)
    {
        foreach (Attachment input in clique.Inputs)
        {
            Belief belief = Belief.Reuse(ref inputs[input.Index], input.Positions.Length * input.Positions.Length);
            covariance.Restrict(input.Positions, belief.Data);
            SendOutward(belief, input.Index, current, post);
        }
    }

    private void SendOutward(Belief belief, int slot, Command current, IPost post)
    {
        messages++;
        belief.Send(post, children[slot], current.Step, 1, current.Stage);
    }
}
