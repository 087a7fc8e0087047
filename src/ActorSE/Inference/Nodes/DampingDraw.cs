namespace ActorSE.Inference.Nodes;

internal static class DampingDraw
{
    /// <summary>Whether one message is damped: a function of seed, edge and round alone.</summary>
    public static bool Strikes(this Damping damping, in NodeContext context, int slot, int step, int round) =>
        damping.IsActive
        && Hashed.Uniform(context.Options.Seed, ((long)context.Address << 24) + slot, ((long)step << 32) + round)
            < damping.Probability;
}
