namespace ActorSE.Inference;

/// <summary>Random numbers as pure functions of their place, so that no result depends on thread timing.</summary>
internal static class Hashed
{
    // As many as a double holds exactly.
    private const int FractionBits = 53;

    public static ulong Bits(long seed, long first, long second = 0) =>
        Mix(Mix(Mix((ulong)seed) + (ulong)first) + (ulong)second);

    /// <summary>Uniform on [0, 1).</summary>
    public static double Uniform(long seed, long first, long second = 0) =>
        (Bits(seed, first, second) >> (64 - FractionBits)) * (1.0 / (1UL << FractionBits));

    /// <summary>Further bits of a stream that <see cref="Bits"/> began, at a third of the cost.</summary>
    public static ulong InStream(ulong stream, int place) => Mix(stream + (ulong)place);

    /// <summary>Standard normal, by the Box-Muller transform.</summary>
    public static double Normal(long seed, long first, long second = 0)
    {
        double radius = Math.Sqrt(-2 * Math.Log(1 - Uniform(seed, first, 2 * second)));
        double angle = 2 * Math.PI * Uniform(seed, first, (2 * second) + 1);
        return radius * Math.Cos(angle);
    }

    // The SplitMix64 step (Steele, Lea and Flood, "Fast splittable pseudorandom number generators").
    private static ulong Mix(ulong bits)
    {
        bits += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
