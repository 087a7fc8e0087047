namespace ActorSE.Pipes;

/// <summary>What a meter in a pipe network reads.</summary>
internal enum PipeQuantity
{
    Pressure,

    /// <summary>Of water: elevation and pressure together.</summary>
    Head,

    /// <summary>From the meter's node into its link.</summary>
    Flow,

    /// <summary>What enters the network at a node.</summary>
    Injection,

    /// <summary>What leaves it.</summary>
    Demand,
}

/// <summary>One reading, in the network's units.</summary>
/// <param name="Id">Names the meter in results.</param>
/// <param name="Quantity">What it reads.</param>
/// <param name="Node">The index of the node where it sits.</param>
/// <param name="Link">For a flow, the index of a link at that node; else -1.</param>
/// <param name="Value">The reading, or NaN if it is missing.</param>
/// <param name="Sigma">Its standard deviation; 0 makes an exact constraint.</param>
internal sealed record PipeMeter(string Id, PipeQuantity Quantity, int Node, int Link, double Value, double Sigma)
{
    /// <summary>It comes from the network's file, and no instrument read it.</summary>
    public bool IsAssumed { get; init; }

    public bool HasReading => !double.IsNaN(Value) && double.IsFinite(Sigma);

    public bool ReadsPotential => Quantity is PipeQuantity.Pressure or PipeQuantity.Head;

    public bool ReadsBalance => Quantity is PipeQuantity.Injection or PipeQuantity.Demand;
}
