namespace ActorSE.Estimation;

/// <summary>One reading of one meter, in a network of any kind.</summary>
public interface IMeter
{
    /// <summary>Names the meter in results.</summary>
    string Id { get; }
}
