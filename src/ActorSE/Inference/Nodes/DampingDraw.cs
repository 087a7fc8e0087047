namespace ActorSE.Inference.Nodes;

internal static class DampingDraw
{
    private const int SlotBits = 24;
    private const int RoundBits = 32;

    /// <summary>Whether one message is damped: a function of seed, edge and round alone.</summary>
    public static bool AppliesTo(this Damping damping, in NodeContext context, int slot, int step, int round)
    {
        if (!damping.IsActive)
        {
            return false;
        }

        long edge = ((long)context.Address << SlotBits) + slot;
        long time = ((long)step << RoundBits) + round;
        return Hashed.Uniform(context.Options.Seed, edge, time) < damping.Probability;
    }
}
