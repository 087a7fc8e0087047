using System.Globalization;
using ActorSE.Formats.Text;

namespace ActorSE.Formats.Matlab;

/// <summary>Splits MATLAB or Octave source into tokens, leaving out comments and line continuations.</summary>
internal sealed class Lexer(TextFile file)
{
    // A symbol comes before any that it begins with, and the commonest comes first.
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

    private readonly string source = WithFinalLineEnd(file.ReadAll());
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
                SkipSpace(1);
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
                $"the \"{unclosed.Bracket}\" that opens here never closes. "
                    + "Close it, or check whether the file was cut short."
            );
        }

        Add(TokenKind.FileEnd, 0);
        return tokens;
    }

    // The lexer can then look ahead from any other character without a check.
    private static string WithFinalLineEnd(string text) => text.EndsWith('\n') ? text : text + "\n";

    private static char OpeningOf(char closing) =>
        closing switch
        {
            ')' => '(',
            ']' => '[',
            _ => '{',
        };

    private void Add(TokenKind kind, int length, double number = 0, string text = "")
    {
        tokens.Add(new Token(kind, afterSpace, line, number, text));
        at += length;
        afterSpace = false;
    }

    private void SkipSpace(int length)
    {
        at += length;
        afterSpace = true;
    }

    private void ReadRows()
    {
        bool isInMatrix = open.Count > 0 && open.Peek().Bracket == '[';
        while (isInMatrix && plainRows.Read(Rest, line, out int length) is { } rows)
        {
            tokens.Add(new Token(TokenKind.Rows, AfterSpace: false, line) { Rows = rows });
            at += length;
            line += rows.Rows;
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
            SkipSpace(RestOfLine.Length + 1);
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

    // A block comment opens with %{ on a line of its own, and may hold others.
    private void SkipComment()
    {
        bool isAlone = tokens.Count == 0 || tokens[^1].Kind is TokenKind.LineEnd or TokenKind.Rows;
        int depth = isAlone && RestOfLine.Trim() is "%{" or "#{" ? 1 : 0;
        at += RestOfLine.Length;
        while (depth > 0 && at + 1 < source.Length)
        {
            at++;
            line++;
            depth += RestOfLine.Trim() switch
            {
                "%{" or "#{" => 1,
                "%}" or "#}" => -1,
                _ => 0,
            };
            at += RestOfLine.Length;
        }
    }

    // A quote straight after a value transposes it. Any other opens a text.
    private bool IsTranspose()
    {
        if (afterSpace || tokens.Count == 0)
        {
            return false;
        }

        Token last = tokens[^1];
        return last.Kind is TokenKind.Number or TokenKind.Name || last.BracketChange < 0 || last.Is("'");
    }

    private void ReadNumber()
    {
        int end = at;
        while (char.IsAsciiDigit(source[end]) || IsDecimalPoint(end))
        {
            end++;
        }

        bool hasFortranExponent = source[end] is 'd' or 'D';
        if (hasFortranExponent || source[end] is 'e' or 'E')
        {
            end = EndOfExponent(end);
        }

        ReadOnlySpan<char> text = source.AsSpan(at..end);
        ReadOnlySpan<char> plain = hasFortranExponent ? text.ToString().Replace('d', 'e').Replace('D', 'e') : text;
        if (!double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
        {
            throw file.Error(line, $"{Spelling.Quote(text.ToString())} is not a number. Correct it.");
        }

        Add(TokenKind.Number, end - at, value);
    }

    // A point may instead begin an operator such as .* or a continuation.
    private bool IsDecimalPoint(int index) =>
        source[index] == '.'
        && source[index + 1] is not ('*' or '/' or '^' or '\'')
        && !source.AsSpan(index).StartsWith("...");

    private int EndOfExponent(int letterAt)
    {
        int end = letterAt + 1;
        if (source[end] is '+' or '-')
        {
            end++;
        }

        while (char.IsAsciiDigit(source[end]))
        {
            end++;
        }

        return end;
    }

    private void ReadText(char quote)
    {
        ReadOnlySpan<char> rest = RestOfLine;
        for (int end = 1; end < rest.Length; end++)
        {
            if (rest[end] != quote)
            {
                continue;
            }

            // A quote inside text is written twice.
            bool isDoubled = end + 1 < rest.Length && rest[end + 1] == quote;
            if (!isDoubled)
            {
                Add(TokenKind.Text, end + 1, text: rest[1..end].ToString());
                return;
            }

            end++;
        }

        throw file.Error(line, "a quote opens on this line and never closes. Close it.");
    }

    private void ReadSymbol(char next)
    {
        TrackBrackets(next);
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
            $"the character {Spelling.Quote(next.ToString())} has no meaning in a MATPOWER case. "
                + "Remove it, or check that this is the right file."
        );
    }

    private void TrackBrackets(char next)
    {
        if (next is '(' or '[' or '{')
        {
            open.Push((next, line));
        }
        else if (next is ')' or ']' or '}')
        {
            if (open.Count == 0 || open.Peek().Bracket != OpeningOf(next))
            {
                throw file.Error(line, $"this \"{next}\" closes nothing. Check the brackets above it.");
            }

            open.Pop();
        }

        if (open.Count > Limits.Nesting)
        {
            throw file.Error(line, $"brackets are nested more than {Limits.Nesting} deep. Simplify the expression.");
        }
    }
}
