using System.Text;
using System.Text.Unicode;

namespace ActorSE.Formats.Text;

/// <summary>The one place where input is opened and decoded. It can be read any number of times.</summary>
internal sealed class TextFile
{
    private const int Block = 1 << 16;

    private readonly Func<Stream> open;
    private readonly Encoding encoding;

    private TextFile(string name, Func<Stream> open)
    {
        Name = name;
        this.open = open;
        encoding = DetectEncoding();
    }

    /// <summary>The name in messages.</summary>
    public string Name { get; }

    /// <summary>False if there is no double quote anywhere in it.</summary>
    public bool MayHaveQuotes { get; private set; }

    public static TextFile FromBytes(string name, byte[] bytes) =>
        new(name, () => new MemoryStream(bytes, writable: false));

    public static TextFile FromText(string name, string text) => FromBytes(name, Encoding.UTF8.GetBytes(text));

    /// <exception cref="InputException">The file cannot be read, is too large, or is not text.</exception>
    public static TextFile Open(string path, long maxBytes = Limits.FileBytes)
    {
        try
        {
            using FileStream stream = OpenShared(path);
            if (!stream.CanSeek || stream.Length == 0)
            {
                return FromBytes(path, Drain(stream, path));
            }

            return stream.Length <= maxBytes
                ? new TextFile(path, () => OpenShared(path))
                : throw TooLarge(path, maxBytes);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(path, null, WhyUnreadable(path, error));
        }
    }

    public StreamReader OpenReader() => new(open(), encoding, detectEncodingFromByteOrderMarks: true, Block);

    /// <summary>The first line that is not blank, without its padding.</summary>
    public string FirstLine => field ??= ReadFirstLine();

    /// <summary>The whole text, with line ends as \n and without a DOS end-of-file mark.</summary>
    public string ReadAll()
    {
        // Decoded in one go, since a reader would copy the text twice more.
        using StreamReader reader = OpenReader();

        // The reader looks for a byte order mark at its first read, and only then knows the encoding.
        reader.Peek();
        byte[] bytes = GC.AllocateUninitializedArray<byte>((int)reader.BaseStream.Length);
        reader.BaseStream.Position = 0;
        int length = reader.BaseStream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        return reader
            .CurrentEncoding.GetString(bytes, 0, length)
            .Replace("\r\r\n", "\n", StringComparison.Ordinal)
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n')
            .TrimStart('\uFEFF')
            .TrimEnd('\u001A', '\0');
    }

    public InputException Error(int? line, string reason) => new(Name, line, reason);

    // A spreadsheet that has the file open must not stop us.
    private static FileStream OpenShared(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    private static string WhyUnreadable(string path, Exception error) =>
        error switch
        {
            _ when Directory.Exists(path) => "this is a folder. Name a file in it.",
            FileNotFoundException or DirectoryNotFoundException or ArgumentException =>
                "there is no such file. Check the path and its spelling.",
            UnauthorizedAccessException => "permission to read it is denied. Change its permissions, or use a copy.",
            _ => $"it cannot be read ({error.Message}). Close any program that locks it, or use a copy.",
        };

    private static InputException TooLarge(string path, long maxBytes) =>
        new(
            path,
            null,
            $"it is larger than the limit of {maxBytes >> 20} MB. Check that it is the right file, or split it."
        );

    // A pipe can be read only once.
    private static byte[] Drain(Stream stream, string path)
    {
        using var copy = new MemoryStream();
        byte[] block = new byte[Block];
        int read = stream.Read(block);
        while (read > 0)
        {
            copy.Write(block, 0, read);
            if (copy.Length > Limits.FileBytes)
            {
                throw TooLarge(path, Limits.FileBytes);
            }

            read = stream.Read(block);
        }

        return copy.ToArray();
    }

    private string ReadFirstLine()
    {
        using StreamReader reader = OpenReader();
        string? first;
        do
        {
            first = reader.ReadLine()?.Trim('\uFEFF', ' ', '\t');
        } while (first is "");

        return first ?? "";
    }

    /// <summary>Reads the file once. On the way, it notes any quote and refuses a line that is too long.</summary>
    private Encoding DetectEncoding()
    {
        using Stream stream = open();
        byte[] block = new byte[Block];
        int length = stream.ReadAtLeast(block, Block, throwOnEndOfStream: false);
        Encoding? wide = WideEncoding(block.AsSpan(0, length));
        if (wide is null && DescribeBinary(block.AsSpan(0, length)) is { } reason)
        {
            throw Error(null, reason);
        }

        bool isUtf8 = true;
        long sinceLineEnd = 0;
        while (length > 0)
        {
            Span<byte> bytes = block.AsSpan(0, length);
            isUtf8 &= IsUtf8ApartFromItsEdges(bytes);
            MayHaveQuotes |= bytes.Contains((byte)'"');
            int lineEnd = bytes.LastIndexOfAny((byte)'\n', (byte)'\r');
            sinceLineEnd = lineEnd < 0 ? sinceLineEnd + length : length - lineEnd;
            if (sinceLineEnd > Limits.LineLength)
            {
                throw Error(
                    null,
                    $"a line is longer than the limit of {Limits.LineLength >> 20} MB. "
                        + "Check that it is the right file, or break the line."
                );
            }

            length = stream.ReadAtLeast(block, Block, throwOnEndOfStream: false);
        }

        // Text that is not UTF-8 is in a Windows code page. Which one affects only names, never numbers.
        return wide ?? (isUtf8 ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!);
    }

    // A character may straddle the end of a block.
    private static bool IsUtf8ApartFromItsEdges(ReadOnlySpan<byte> bytes)
    {
        int firstAscii = bytes.IndexOfAnyInRange((byte)0, (byte)0x7F);
        int lastAscii = bytes.LastIndexOfAnyInRange((byte)0, (byte)0x7F);
        return firstAscii < 0 || Utf8.IsValid(bytes[firstAscii..lastAscii]);
    }

    // UTF-16 shows by its mark, or by the zero in every other byte of Latin text.
    private static Encoding? WideEncoding(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [0, 0, 0xFE, 0xFF, ..] => Encoding.Unicode,
            [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };

    /// <summary>What to say of a file whose first bytes show that it is not text, or null.</summary>
    private static string? DescribeBinary(ReadOnlySpan<byte> start)
    {
        bool isZip = start is [(byte)'P', (byte)'K', 3, 4, ..];
        bool isOldOffice = start is [0xD0, 0xCF, 0x11, 0xE0, ..];
        if (isZip || isOldOffice)
        {
            return "this is a spreadsheet or an archive, not text. Save it as CSV, or unpack it.";
        }

        if (start is [0x1F, 0x8B, ..])
        {
            return "this file is compressed with gzip. Unpack it first.";
        }

        if (start.StartsWith("MATLAB "u8) && start.Contains((byte)0))
        {
            return "this is a binary MAT-file. Save the case as text with savecase('name.m', mpc).";
        }

        // Text may be padded with zeros at its end, but has none elsewhere.
        bool hasZeros = start is [0, ..] || start.TrimEnd((byte)0).Contains((byte)0);
        return hasZeros ? "this is not a text file. Check that it is the right one." : null;
    }
}
