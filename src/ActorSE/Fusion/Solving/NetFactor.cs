namespace ActorSE.Fusion.Solving;

/// <summary>A reading, in MW, of a balance's supplies less its demands. It needs no voltage.</summary>
internal sealed class NetFactor(string name, BalanceFactor balance, double value, double sigma)
    : Factor(name, balance.Parts, [sigma])
{
    public override void Evaluate(ReadOnlySpan<double> state, Span<double> residuals, Jacobian jacobian)
    {
        residuals[0] = value;
        for (int part = 0; part < state.Length; part++)
        {
            jacobian[0, part] = -balance.Signs[part];
            residuals[0] -= balance.Signs[part] * state[part];
        }
    }
}
