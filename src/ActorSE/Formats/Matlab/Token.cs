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

    /// <summary>1 for an opening bracket of any kind, -1 for a closing one, and otherwise 0.</summary>
    public int BracketChange =>
        (Kind, Text) switch
        {
            (TokenKind.Symbol, "(" or "[" or "{") => 1,
            (TokenKind.Symbol, ")" or "]" or "}") => -1,
            _ => 0,
        };
}
