namespace ActorSE.Formats.Text;

/// <summary>Reads lines as <see cref="TextReader.ReadLine"/> does, but without a string for each.</summary>
internal sealed class LineReader(TextReader reader) : IDisposable
{
    private char[] buffer = new char[1 << 14];
    private int start;
    private int length;
    private int next;
    private int filled;
    private bool followsReturn;

    /// <summary>It lasts until the next is read.</summary>
    public ReadOnlySpan<char> Line => buffer.AsSpan(start, length);

    public bool Read()
    {
        if (followsReturn && (next < filled || Refill()) && buffer[next] == '\n')
        {
            next++;
        }

        int end;
        while ((end = buffer.AsSpan(next..filled).IndexOfAny('\r', '\n')) < 0 && Refill()) { }

        (start, length, followsReturn) = (next, end < 0 ? filled - next : end, end >= 0 && buffer[next + end] == '\r');
        next += end < 0 ? length : length + 1;
        return next > start;
    }

    public void Dispose() => reader.Dispose();

    // Keeps what is still unread.
    private bool Refill()
    {
        char[] target = filled - next > buffer.Length / 2 ? new char[2 * buffer.Length] : buffer;
        buffer.AsSpan(next..filled).CopyTo(target);
        (buffer, filled, next) = (target, filled - next, 0);
        int read = reader.ReadBlock(buffer.AsSpan(filled));
        filled += read;
        return read > 0;
    }
}
