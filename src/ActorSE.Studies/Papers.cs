namespace ActorSE.Studies;

/// <summary>The papers whose experiments are repeated.</summary>
internal static class Papers
{
    public const string GaussNewton =
        "Cosovic and Vukobratovic, "
        + "\"Distributed Gauss-Newton Method for AC State Estimation Using Belief Propagation\"";
    public const string Fusion =
        "Fusco, Tirupathi and Gormally, \"Power Systems Data Fusion based on Belief Propagation\"";
    public const string Clustering =
        "Ritmeester and Meyer-Ortmanns, "
        + "\"Belief propagation for supply networks: Efficient clustering of their factor graphs\"";

    // Table I shows which is meant: its rate depends on p (1 - α) alone.
    public const string DampingWeight =
        "Our weight is that of the previous message, as in the paper's equation 37. "
        + "The α of its experiments is the weight of the new one, so their 0.3 is our 0.7.";
}
