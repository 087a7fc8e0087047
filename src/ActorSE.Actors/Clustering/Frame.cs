namespace ActorSE.Actors.Clustering;

/// <summary>
/// A piece of a serialised packet, small enough for Akka's frame limit. Its fields never change between versions,
/// so that any two members can at least tell each other that they do not fit.
/// </summary>
/// <param name="Identity">Lines of the form "what=value" on which all members must agree.</param>
/// <param name="AreaNumber">The sender's area, by the user's number.</param>
/// <param name="StartedAt">When the sender's process started, in Unix milliseconds.</param>
/// <param name="Serial">The same for all pieces of a packet.</param>
/// <param name="Index">The piece.</param>
/// <param name="Count">How many pieces there are.</param>
/// <param name="Bytes">The content.</param>
internal sealed record Frame(
    string[] Identity,
    int AreaNumber,
    long StartedAt,
    long Serial,
    int Index,
    int Count,
    byte[] Bytes
)
{
    /// <summary>Raise it with any change to a packet, or to how a graph is derived from a plan.</summary>
    public const int ProtocolVersion = 3;

    // Akka drops a frame of more than 128,000 bytes, and does not tell the sender.
    private const int MostBytes = 100_000;

    public static IEnumerable<Frame> Split(
        string[] identity,
        int areaNumber,
        long startedAt,
        long serial,
        byte[] packet
    )
    {
        int count = (packet.Length + MostBytes - 1) / MostBytes;
        return packet
            .Chunk(MostBytes)
            .Select((piece, index) => new Frame(identity, areaNumber, startedAt, serial, index, count, piece));
    }
}

/// <summary>
/// Puts one sender's packets together again. Frames come in order; a packet with a gap is dropped, and will be sent
/// again.
/// </summary>
internal sealed class Reassembly
{
    private const int MostPieces = 10_000;

    private readonly List<Frame> pieces = [];

    /// <summary>Returns the whole packet once its last piece has come, and null until then.</summary>
    public byte[]? Add(Frame frame)
    {
        if (!ContinuesPacket(frame))
        {
            pieces.Clear();
        }

        if (frame.Index != pieces.Count || frame.Count is < 1 or > MostPieces)
        {
            return null;
        }

        pieces.Add(frame);
        if (pieces.Count < pieces[0].Count)
        {
            return null;
        }

        using var whole = new MemoryStream(pieces.Sum(piece => piece.Bytes.Length));
        foreach (Frame piece in pieces)
        {
            whole.Write(piece.Bytes);
        }

        pieces.Clear();
        return whole.GetBuffer();
    }

    private bool ContinuesPacket(Frame frame) =>
        pieces.Count > 0
        && frame.Index == pieces.Count
        && frame.StartedAt == pieces[0].StartedAt
        && frame.Serial == pieces[0].Serial;
}
