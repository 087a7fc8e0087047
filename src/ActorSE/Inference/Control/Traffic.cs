namespace ActorSE.Inference.Control;

/// <summary>
/// Messages between areas, by sender and receiver. Resends and acknowledgements count; heartbeats do not.
/// </summary>
internal sealed class Traffic(int areas)
{
    public long[][] Messages { get; } = [.. Enumerable.Range(0, areas).Select(_ => new long[areas])];

    public long[][] Bytes { get; } = [.. Enumerable.Range(0, areas).Select(_ => new long[areas])];

    /// <summary>Messages that the network dropped, inside areas too.</summary>
    public long Lost { get; set; }

    public long TotalMessages => Messages.Sum(row => row.Sum());

    public long TotalBytes => Bytes.Sum(row => row.Sum());

    /// <summary>Returns the counts so far, and begins again from zero.</summary>
    public Traffic Drain()
    {
        var counted = new Traffic(Messages.Length) { Lost = Lost };
        for (int from = 0; from < Messages.Length; from++)
        {
            (counted.Messages[from], Messages[from]) = (Messages[from], counted.Messages[from]);
            (counted.Bytes[from], Bytes[from]) = (Bytes[from], counted.Bytes[from]);
        }

        Lost = 0;
        return counted;
    }

    public void Count(int from, int to, long bytes, long messages = 1)
    {
        if (from != to)
        {
            Interlocked.Add(ref Messages[from][to], messages);
            Interlocked.Add(ref Bytes[from][to], bytes);
        }
    }
}
