namespace ActorSE.Cli.Studies;

/// <summary>The papers whose experiments are repeated.</summary>
internal static class Papers
{
    public const string GaussNewton = "Cosovic and Vukobratovic, \"Distributed Gauss-Newton Method for AC State Estimation Using Belief Propagation\"";
    public const string Clustering = "Ritmeester and Meyer-Ortmanns, \"Belief propagation for supply networks: Efficient clustering of their factor graphs\"";
}
