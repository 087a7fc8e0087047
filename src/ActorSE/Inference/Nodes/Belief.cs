using ActorSE.Inference.Algebra;
using ActorSE.Inference.Graphs;

namespace ActorSE.Inference.Nodes;

/// <summary>
/// What one node tells a neighbour. It belongs to its receiver, which may fill it again and send it on:
/// a synchronous round therefore allocates nothing. Both ends know from the graph, the round and the direction what
/// it holds, and read and write it through the view of that name.
/// </summary>
internal sealed record Belief : Message
{
    /// <summary>The receiver's number for the edge.</summary>
    public int Slot { get; set; }

    /// <summary>The Gauss-Newton step.</summary>
    public int Step { get; set; }

    /// <summary>Rises within a step, and the newest wins. Round 0 carries the point of linearisation.</summary>
    public int Round { get; set; }

    public Stage Stage { get; set; }

    /// <summary>A newer message on the same edge makes this one needless.</summary>
    public bool IsProvisional { get; set; }

    /// <summary>
    /// The storage behind the views, for transport. Only the first <see cref="Length"/> numbers count.
    /// </summary>
    public double[] Buffer { get; set; } = [];

    public int Length { get; set; }

    public override long Bytes => HeaderBytes + ((long)sizeof(double) * Length);

    private Span<double> Numbers => Buffer.AsSpan(0, Length);

    /// <summary>Takes the message kept in <paramref name="spare"/>, or makes one.</summary>
    public static Belief Reuse(ref Belief? spare, int length)
    {
        Belief belief = spare ?? new Belief();
        spare = null;
        belief.Length = length;
        if (belief.Buffer.Length < length)
        {
            belief.Buffer = new double[length];
        }

        return belief;
    }

    /// <summary>
    /// A precision and the precision times the mean: inward on a tree, and in the rounds of clusters.
    /// </summary>
    public PackedGaussian AsGaussian(int size, int sides) => new(Numbers, size, sides);

    /// <summary>
    /// The precision times the mean alone: inward on a tree, in a step that keeps the last precision.
    /// </summary>
    public Span<double> AsPrecisionTimesMean() => Numbers;

    /// <summary>The second half, after the Gaussian: inward on a tree, in a step of Newton's method.</summary>
    public Span<double> AsCurvature() => Numbers[(Length / 2)..];

    /// <summary>The mean of a separator's step: outward on a tree.</summary>
    public Span<double> AsMean() => Numbers;

    /// <summary>A separator's <see cref="Covariance"/>, row by row: outward on a tree, for the result.</summary>
    public Span<double> AsCovariance() => Numbers;

    /// <summary>The point of linearisation: round 0 on a graph with loops, from a node that owns variables.</summary>
    public Span<double> AsOrigin() => Numbers;

    /// <summary>Round 0 on the `scalar` graph, from a factor.</summary>
    public FactorReply AsFactorReply() => new(Numbers);

    /// <summary>A precision and a mean: the rounds of the `scalar` graph.</summary>
    public ScalarGaussian ReadScalar() => ScalarGaussian.Read(Buffer);

    public void WriteScalar(ScalarGaussian message) => message.Write(Buffer);

    public Belief Copy() => this with { Buffer = Numbers.ToArray() };

    public void Send(IPost post, Edge edge, int step, int round, Stage stage, bool provisional = false)
    {
        Slot = edge.Slot;
        Step = step;
        Round = round;
        Stage = stage;
        IsProvisional = provisional;
        post.Send(edge.Address, this);
    }
}

/// <summary>A view of what a factor of the `scalar` graph answers once it has linearised its row.</summary>
internal readonly ref struct FactorReply(Span<double> numbers)
{
    private readonly Span<double> numbers = numbers;

    /// <summary>The receiver's share of the row's squared residual.</summary>
    public ref double CostShare => ref numbers[0];

    /// <summary>
    /// The factor has no other variable, so it takes no part in the rounds and gives its message now.
    /// </summary>
    public bool HasMessage => numbers.Length > 1;

    public ScalarGaussian ReadMessage() => ScalarGaussian.Read(numbers[1..]);

    public void WriteMessage(ScalarGaussian message) => message.Write(numbers[1..]);

    public static int Length(bool hasMessage) => hasMessage ? 1 + ScalarGaussian.Length : 1;
}
