using ActorSE.Inference.Algebra;
using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Nodes;

/// <summary>
/// A factor node of the `tree` graph. Inward it sends what its subtree knows of the separator. Outward it sends
/// the separator's belief, which needs no subtraction: the mean in a step, and the covariance for the result.
/// </summary>
internal sealed class CliqueNode(NodeContext context, Clique[] cliques, Edge[] children, Edge? parent) : Node
{
    private readonly CliqueGroup group = new(context.Problem, cliques, PackedGaussian.StepOnly);
    private readonly Belief?[] inputs = new Belief?[children.Length];
    private Belief? spare;
    private Command? command;
    private Progress ofIndependent;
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
                BeginStep(next, post);
                Proceed(post);
                break;
            case Belief fromParent when fromParent.Slot == children.Length:
                messages++;
                Finish(command!, fromParent, post);
                spare = fromParent;
                break;
            case Belief fromChild:
                Take(fromChild);
                Proceed(post);
                break;
            case Reload reload:
                group.Load(reload.Problem);
                break;
            case Wake:
                wakePending = false;
                SendInward(post);
                break;
        }
    }

    private void BeginStep(Command next, IPost post)
    {
        group.Begin(next);
        command = next;
        round = 0;
        sentComplete = false;
        if (next is { Stage: Stage.Readout, WantsVariances: false })
        {
            Finish(next, fromParent: null, post);
            return;
        }

        // Done while the children work, so that only the dependent cliques of the nodes follow one another.
        ofIndependent = next.KeepsGain
            ? group.CollectGradient(group.Independent, inputs, precisionTimesMean: [])
            : group.Collect(group.Independent, next.Stage, inputs, marginal: default);
    }

    private void Proceed(IPost post)
    {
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
            if (!belief.IsProvisional)
            {
                completeInputs++;
            }
        }
    }

    private void SendInward(IPost post)
    {
        if (command is null || sentComplete)
        {
            return;
        }

        sentComplete = completeInputs == inputs.Length;
        Belief belief = CollectDependent(command);
        progress.Include(ofIndependent);
        if (parent is { } edge)
        {
            messages++;
            round++;
            belief.Send(post, edge, command.Step, round, command.Stage, provisional: !sentComplete);
        }
        else
        {
            Finish(command, fromParent: null, post);
        }
    }

    // Eliminates the cliques that take the children's messages, and returns the message for the parent.
    private Belief CollectDependent(Command current)
    {
        int size = cliques[^1].SeparatorSize;
        if (current.KeepsGain)
        {
            Belief gradient = Belief.Reuse(ref spare, size);
            progress = group.CollectGradient(group.Dependent, inputs, gradient.AsPrecisionTimesMean());
            return gradient;
        }

        int length = PackedGaussian.Length(size, PackedGaussian.StepOnly);
        Belief marginal = Belief.Reuse(ref spare, current.Orders is null ? length : 2 * length);
        progress = group.Collect(
            group.Dependent,
            current.Stage,
            inputs,
            marginal.AsGaussian(size, PackedGaussian.StepOnly)
        );
        if (current.Orders is not null)
        {
            group.SeparatorCurvature.CopyTo(marginal.AsCurvature());
        }

        return marginal;
    }

    // The outward sweep, and the report. The root has no message from a parent.
    private void Finish(Command current, Belief? fromParent, IPost post)
    {
        double[] variances = [];
        double[] readouts = [];
        if (current.Stage != Stage.Readout)
        {
            fromParent?.AsMean().CopyTo(group.SeparatorMean(Side.Step));
            group.Distribute(group.Dependent, current.Stage, ref progress);
            SendMeans(current, post);
            group.Distribute(group.Independent, current.Stage, ref progress);
        }
        else if (current.WantsVariances)
        {
            ReadOnlySpan<double> separator = fromParent is null ? [] : fromParent.AsCovariance();
            (variances, readouts) = group.ReadOut(separator, current.WantsReadouts, (clique, covariance) =>
                SendCovariances(current, clique, covariance, post)
            );
        }

        progress.Messages = messages;
        double stepLength = current.Stage == Stage.Readout ? 0 : 1;
        var report = new Report(context.HubSlot, progress)
        {
            Values = current.WantsValues ? group.Values(stepLength) : [],
            Variances = variances,
            Readouts = readouts,
        };
        EndStep(current.Step);
        post.Send(context.Hub, report);
    }

    private void EndStep(int step)
    {
        command = null;
        lastStep = step;
        completeInputs = 0;
        messages = 0;
    }

    // Each answer goes back in the message that came, so that the child can use it again.
    private void SendMeans(Command current, IPost post)
    {
        for (int i = group.Dependent.Start.Value; i < cliques.Length; i++)
        {
            foreach (Attachment input in cliques[i].Inputs)
            {
                Belief belief = Belief.Reuse(ref inputs[input.Index], input.Positions.Length);
                group.CopyStep(i, input.Positions, belief.AsMean());
                SendOutward(belief, input.Index, current, post);
            }
        }
    }

    private void SendCovariances(Command current, Clique clique, Covariance covariance, IPost post)
    {
        foreach (Attachment input in clique.Inputs)
        {
            Belief belief = Belief.Reuse(ref inputs[input.Index], input.Positions.Length * input.Positions.Length);
            covariance.Restrict(input.Positions, belief.AsCovariance());
            SendOutward(belief, input.Index, current, post);
        }
    }

    private void SendOutward(Belief belief, int slot, Command current, IPost post)
    {
        messages++;
        belief.Send(post, children[slot], current.Step, round: 1, current.Stage);
    }
}
