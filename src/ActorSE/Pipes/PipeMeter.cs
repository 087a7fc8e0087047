using ActorSE.Estimation;

namespace ActorSE.Pipes;

/// <summary>What a meter in a pipe network reads.</summary>
public enum PipeQuantity
{
    /// <summary>At a node. For gas it is absolute.</summary>
    Pressure,

    /// <summary>Of water: elevation and pressure together.</summary>
    Head,

    /// <summary>From the meter's node into its link.</summary>
    Flow,

    /// <summary>What enters the network at a node.</summary>
    Injection,

    /// <summary>What leaves it.</summary>
    Demand,

    /// <summary>
    /// 1 if the meter's link lets the medium through, and 0 if it is shut. It changes the model, and has no sigma.
    /// </summary>
    Status,
}

/// <summary>One reading, in the network's units.</summary>
/// <param name="Id">Names the meter in results.</param>
/// <param name="Quantity">What it reads.</param>
/// <param name="Node">The index of the node where it sits, from <see cref="PipeNetwork.FindNode"/>.</param>
/// <param name="Link">
/// For a flow or a status, the index of a link at that node, from <see cref="PipeNetwork.FindLink"/>; else -1.
/// </param>
/// <param name="Value">The reading, or NaN if it is missing.</param>
/// <param name="Sigma">Its standard deviation; 0 makes an exact constraint.</param>
public sealed record PipeMeter(string Id, PipeQuantity Quantity, int Node, int Link, double Value, double Sigma)
    : IMeter
{
    /// <summary>It comes from the network's file, and no instrument read it.</summary>
    public bool IsAssumed { get; internal init; }

    internal bool HasReading => !double.IsNaN(Value) && double.IsFinite(Sigma);

    internal bool ReadsPotential => Quantity is PipeQuantity.Pressure or PipeQuantity.Head;

    internal bool ReadsBalance => Quantity is PipeQuantity.Injection or PipeQuantity.Demand;

    internal bool IsSetting => Quantity == PipeQuantity.Status;

    /// <summary>What keeps it from being used in a network, and the way out, or null.</summary>
    internal string? FaultIn(PipeNetwork network)
    {
        bool isAtNode = Node >= 0 && Node < network.Nodes.Length;
        bool isOnLink =
            Link >= 0
            && Link < network.Links.Length
            && (network.Links[Link].From == Node || network.Links[Link].To == Node);
        bool needsLink = Quantity is PipeQuantity.Flow or PipeQuantity.Status;
        return this switch
        {
            _ when !Enum.IsDefined(Quantity) =>
                $"{(int)Quantity} is not a quantity. Use a member of {nameof(PipeQuantity)}.",
            _ when !isAtNode => $"there is no node of index {Node}. Take it from FindNode.",
            _ when (needsLink ? !isOnLink : Link != -1) =>
                "a flow or a status needs a link that ends at its node, and any other meter the link -1.",
            { Quantity: PipeQuantity.Head } when network.Medium.IsGas => "gas has no head. Use pressure.",
            { IsSetting: true, Value: 0 or 1 or double.NaN } => null,
            { IsSetting: true } => "a status is 1 for a link that lets the medium through, or 0 for one that is shut.",
            _ when double.IsInfinity(Value) =>
                "the value is infinite. Give a number, or leave it empty if the reading is missing.",
            { Sigma: < 0 } or { Sigma: double.NaN, Value: not double.NaN } =>
                "sigma is empty or negative. Give the meter's standard deviation, or 0 for an exact value.",
            { Quantity: PipeQuantity.Pressure, Value: <= 0 } when network.Medium.IsGas =>
                "a gas pressure is absolute, and so above 0. Correct it, or give the unit barg.",
            _ => null,
        };
    }
}
