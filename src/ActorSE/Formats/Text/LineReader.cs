namespace ActorSE.Formats.Text;

/// <summary>Reads lines as <see cref="TextReader.ReadLine"/> does, but without a string for each.</summary>
internal sealed class LineReader(TextReader reader) : IDisposable
{
    private char[] buffer = new char[1 << 14];

    // The present line in the buffer.
    private int start;
    private int length;

    // What is still unread lies from next up to filled.
    private int next;
    private int filled;
    private bool followsReturn;

    /// <summary>It lasts until the next is read.</summary>
    public ReadOnlySpan<char> Line => buffer.AsSpan(start, length);

    public bool Read()
    {
        // The second half of a \r\n is no line of its own.
        if (followsReturn && (next < filled || Refill()) && buffer[next] == '\n')
        {
            next++;
        }

        int end = IndexOfLineEnd();
        while (end < 0 && Refill())
        {
            end = IndexOfLineEnd();
        }

        start = next;
        if (end < 0)
        {
            // The last line needs no line end.
            length = filled - start;
            next = filled;
            followsReturn = false;
            return length > 0;
        }

        length = end;
        next = start + end + 1;
        followsReturn = buffer[start + end] == '\r';
        return true;
    }

    public void Dispose() => reader.Dispose();

    private int IndexOfLineEnd() => buffer.AsSpan(next..filled).IndexOfAny('\r', '\n');

    // Keeps what is still unread.
    private bool Refill()
    {
        int unread = filled - next;
        char[] target = unread > buffer.Length / 2 ? new char[2 * buffer.Length] : buffer;
        buffer.AsSpan(next..filled).CopyTo(target);
        buffer = target;
        next = 0;
        filled = unread;

        int read = reader.ReadBlock(buffer.AsSpan(filled));
        filled += read;
        return read > 0;
    }
}
