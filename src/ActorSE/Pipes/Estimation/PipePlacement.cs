namespace ActorSE.Pipes.Estimation;

/// <summary>
/// What an area tells others of a meter, in four integers: its quantity, its node, its link, and where it comes from.
/// </summary>
internal static class PipePlacement
{
    private const int CodeLength = 4;

    private enum Origin
    {
        Missing,
        Read,
        Assumed,
    }

    public static int[] Encode(IEnumerable<PipeMeter> meters) =>
        [.. meters.SelectMany(meter => new[] { (int)meter.Quantity, meter.Node, meter.Link, (int)OriginOf(meter) })];

    /// <summary>Stand-ins with the same places, and no true value.</summary>
    public static IEnumerable<PipeMeter> Decode(int[] placement)
    {
        foreach (int[] code in placement.Chunk(CodeLength))
        {
            var origin = (Origin)code[3];
            double value = origin == Origin.Missing ? double.NaN : 0;
            yield return new PipeMeter("", (PipeQuantity)code[0], Node: code[1], Link: code[2], value, Sigma: 1)
            {
                IsAssumed = origin == Origin.Assumed,
            };
        }
    }

    private static Origin OriginOf(PipeMeter meter) =>
        meter switch
        {
            { HasReading: false } => Origin.Missing,
            { IsAssumed: true } => Origin.Assumed,
            _ => Origin.Read,
        };
}
