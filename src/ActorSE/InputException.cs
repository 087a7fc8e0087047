namespace ActorSE;

/// <summary>Input that cannot be used. The message gives the place, the cause and the way out.</summary>
public sealed class InputException : Exception
{
    /// <summary>A fault in input that has no file.</summary>
    public InputException(string message)
        : base(message) => Reason = message;

    /// <summary>A fault in a file, at a line if one is to blame.</summary>
    public InputException(string file, int? line, string reason)
        : base(line is null ? $"{file}: {reason}" : $"{file}, line {line}: {reason}")
    {
        File = file;
        Line = line;
        Reason = reason;
    }

    /// <summary>The file at fault, if any.</summary>
    public string? File { get; }

    /// <summary>The line at fault, counted from 1, if any.</summary>
    public int? Line { get; }

    /// <summary>The message without its place.</summary>
    public string Reason { get; }

    /// <summary>Does some work, and lets the caller say where any error without a place belongs.</summary>
    internal static T Placing<T>(Func<T> work, Func<string, InputException> place)
    {
        try
        {
            return work();
        }
        catch (InputException error) when (error.File is null)
        {
            throw place(error.Reason);
        }
    }
}
