using ActorSE.Pipes.Model;

namespace ActorSE.Pipes;

/// <summary>A node of a pipe network.</summary>
/// <param name="Id">Its name in the file.</param>
/// <param name="Kind">The file's word for it, such as sink or Junction.</param>
internal sealed record PipeNode(string Id, string Kind)
{
    /// <summary>The height from which a water pressure counts.</summary>
    public double Elevation { get; init; }

    /// <summary>Its potential, where that is given and the injection follows.</summary>
    public double? Potential { get; init; }

    /// <summary>What the file or the nomination has entering here, or NaN if they do not say.</summary>
    public double Injection { get; init; }

    /// <summary>Nothing is meant to enter or leave here.</summary>
    public bool IsPassive { get; init; }
}

/// <summary>A pipe, pump, valve or the like. Its flow is positive from the first node to the second.</summary>
/// <param name="Id">Its name in the file.</param>
/// <param name="Kind">The file's word for it.</param>
/// <param name="From">The index of the first node.</param>
/// <param name="To">The index of the second.</param>
/// <param name="Law">How the potential falls along it.</param>
internal sealed record PipeLink(string Id, string Kind, int From, int To, LinkLaw Law)
{
    public bool IsOpen { get; init; } = true;

    /// <summary>It closes rather than carry a positive flow, as into a full tank.</summary>
    public bool BlocksForward { get; init; }

    /// <summary>It closes rather than carry a negative flow, as a check valve or a pump does.</summary>
    public bool BlocksBackward { get; init; }

    public int Opposite(int node) => node == From ? To : From;
}

/// <summary>Replaces a link when the potential at a node is above a limit, or below it.</summary>
internal sealed record PressureControl(int Node, bool WhenAbove, double Limit, int Link, PipeLink Replacement)
{
    public bool HoldsAt(double potential) => WhenAbove ? potential >= Limit : potential <= Limit;
}
