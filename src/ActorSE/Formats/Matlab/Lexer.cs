using System.Globalization;
using ActorSE.Formats.Text;

namespace ActorSE.Formats.Matlab;

internal enum TokenKind : byte
{
    Number,

    /// <summary>Whole lines of plain numbers between square brackets, as nearly all lines of a case are.</summary>
    Rows,
    Name,
    Text,
    Symbol,
    LineEnd,
    FileEnd,
}

/// <summary>Inside brackets, the space before a token decides between [1 -2] and [1 - 2].</summary>
internal readonly record struct Token(TokenKind Kind, bool AfterSpace, int Line, double Number = 0, string Text = "")
{
    public Matrix? Rows { get; init; }

    public bool Is(string symbol) => Kind is TokenKind.Symbol or TokenKind.Name && Text == symbol;

    public bool EndsStatement => Kind is TokenKind.LineEnd or TokenKind.FileEnd || Is(";") || Is(",");
}

/// <summary>Splits MATLAB or Octave source into tokens, leaving out comments and line continuations.</summary>
internal sealed class Lexer(TextFile file)
{
    private static readonly string[] Symbols =
    [
        ";",
        ".*",
        "./",
        ".^",
        ".'",
        "==",
        "~=",
        "!=",
        "<=",
        ">=",
        "&&",
        "||",
        .. "+-*/^'=<>~!&|()[]{},:.@\\".Select(letter => letter.ToString()),
    ];

    private readonly string source = file.ReadAll() is var text && text.EndsWith('\n') ? text : text + "\n";
    private readonly List<Token> tokens = [];
    private readonly Stack<(char Bracket, int Line)> open = [];
    private readonly PlainRows plainRows = new();
    private int at;
    private int line = 1;
    private bool afterSpace;

    private ReadOnlySpan<char> Rest => source.AsSpan(at);

    private ReadOnlySpan<char> RestOfLine => Rest[..Rest.IndexOf('\n')];

    public List<Token> ReadAll()
    {
        while (at < source.Length)
        {
            char next = source[at];
            if (next == '\n')
            {
                Add(TokenKind.LineEnd, 1);
                line++;
                ReadRows();
            }
            else if (char.IsWhiteSpace(next) || next is '\uFEFF' or '\u200B')
            {
                (at, afterSpace) = (at + 1, true);
            }
            else if (char.IsAsciiDigit(next) || (next == '.' && char.IsAsciiDigit(source[at + 1])))
            {
                ReadNumber();
            }
            else
            {
                ReadOther(next);
            }
        }

        if (open.TryPeek(out (char Bracket, int Line) unclosed))
        {
            throw file.Error(
                unclosed.Line,
                $"the \"{unclosed.Bracket}\" that opens here never closes. Close it, or check whether the file was cut short."
            );
        }

        Add(TokenKind.FileEnd, 0);
        return tokens;
    }

    private void Add(TokenKind kind, int length, double number = 0, string text = "")
    {
        tokens.Add(new Token(kind, afterSpace, line, number, text));
        (at, afterSpace) = (at + length, false);
    }

    private void ReadRows()
    {
        while (
            open.TryPeek(out (char Bracket, int Line) inner)
            && inner.Bracket == '['
            && plainRows.Read(Rest, line) is ({ } rows, int length)
        )
        {
            tokens.Add(new Token(TokenKind.Rows, false, line) { Rows = rows });
            (at, line) = (at + length, line + rows.Rows);
        }
    }

    private void ReadOther(char next)
    {
        if (next is '%' or '#')
        {
            SkipComment();
        }
        else if (Rest.StartsWith("..."))
        {
            (at, afterSpace) = (at + RestOfLine.Length + 1, true);
            line++;
        }
        else if (char.IsAsciiLetter(next))
        {
            int length = 1;
            while (char.IsAsciiLetterOrDigit(source[at + length]) || source[at + length] == '_')
            {
                length++;
            }

            Add(TokenKind.Name, length, text: source.Substring(at, length));
        }
        else if (next == '"' || (next == '\'' && !IsTranspose()))
        {
            ReadText(next);
        }
        else
        {
            ReadSymbol(next);
        }
    }

    private void SkipComment()
    {
        bool isAlone = tokens.Count == 0 || tokens[^1].Kind is TokenKind.LineEnd or TokenKind.Rows;
        int depth = isAlone && RestOfLine.Trim() is "%{" or "#{" ? 1 : 0;
        at += RestOfLine.Length;
        while (depth > 0 && at + 1 < source.Length)
        {
            (at, line) = (at + 1, line + 1);
            depth += RestOfLine.Trim() switch
            {
                "%{" or "#{" => 1,
                "%}" or "#}" => -1,
                _ => 0,
            };
            at += RestOfLine.Length;
        }
    }

    private bool IsTranspose() =>
        !afterSpace
        && tokens is [.., var last]
        && (
            last.Kind is TokenKind.Number or TokenKind.Name
            || last.Is(")")
            || last.Is("]")
            || last.Is("}")
            || last.Is("'")
        );

    private void ReadNumber()
    {
        int end = at;
        while (
            char.IsAsciiDigit(source[end])
            || (
                source[end] == '.'
                && source[end + 1] is not ('*' or '/' or '^' or '\'')
                && !source.AsSpan(end).StartsWith("...")
            )
        )
        {
            end++;
        }

        bool isFortran = source[end] is 'd' or 'D';
        if (isFortran || source[end] is 'e' or 'E')
        {
            for (end += source[end + 1] is '+' or '-' ? 2 : 1; char.IsAsciiDigit(source[end]); )
            {
                end++;
            }
        }

        ReadOnlySpan<char> text = source.AsSpan(at..end);
        if (
            !double.TryParse(
                isFortran ? text.ToString().Replace('d', 'e').Replace('D', 'e') : text,
                NumberStyles.Float,
                CultureInfo.InvariantCulture,
                out double value
            )
        )
        {
            throw file.Error(line, $"{Spelling.Quote(text.ToString())} is not a number. Correct it.");
        }

        Add(TokenKind.Number, end - at, value);
    }

    // A quote inside text is written twice.
    private void ReadText(char quote)
    {
        ReadOnlySpan<char> rest = RestOfLine;
        int end = 1;
        while (end < rest.Length && (rest[end] != quote || (end + 1 < rest.Length && rest[end + 1] == quote)))
        {
            end += rest[end] == quote ? 2 : 1;
        }

        if (end >= rest.Length)
        {
            throw file.Error(line, "a quote opens on this line and never closes. Close it.");
        }

        Add(TokenKind.Text, end + 1, text: rest[1..end].ToString());
    }

    private void ReadSymbol(char next)
    {
        if (next is '(' or '[' or '{')
        {
            open.Push((next, line));
        }
        else if (
            next is ')' or ']' or '}'
            && (
                !open.TryPop(out (char Bracket, int Line) last)
                || "([{"[")]}".IndexOf(next, StringComparison.Ordinal)] != last.Bracket
            )
        )
        {
            throw file.Error(line, $"this \"{next}\" closes nothing. Check the brackets above it.");
        }

        if (open.Count > Limits.Nesting)
        {
            throw file.Error(line, $"brackets are nested more than {Limits.Nesting} deep. Simplify the expression.");
        }

        foreach (string symbol in Symbols)
        {
            if (Rest.StartsWith(symbol))
            {
                Add(TokenKind.Symbol, symbol.Length, text: symbol);
                return;
            }
        }

        throw file.Error(
            line,
            $"the character {Spelling.Quote(next.ToString())} has no meaning in a MATPOWER case. Remove it, or check that this is the right file."
        );
    }
}
