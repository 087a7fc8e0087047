namespace ActorSE.Formats.Matlab;

/// <summary>Moves a reader past statements and blocks without running them.</summary>
internal sealed class StatementScanner(Evaluator reader)
{
    private static readonly HashSet<string> BlockOpeners = ["if", "for", "while", "switch", "try", "parfor"];
    private static readonly HashSet<string> BlockClosers =
    [
        "end",
        "endif",
        "endfor",
        "endwhile",
        "endswitch",
        "end_try_catch",
        "endfunction",
    ];

    public static bool OpensBlock(string word) => BlockOpeners.Contains(word);

    public static bool ClosesBlock(string word) => BlockClosers.Contains(word);

    /// <summary>Whether a token ends a block, or one branch of an if.</summary>
    public static bool EndsBranch(Token token) =>
        token.Kind == TokenKind.Name && (ClosesBlock(token.Text) || token.Text is "else" or "elseif");

    /// <summary>Moves past empty statements, and returns the first token of the next one.</summary>
    public Token NextStatement()
    {
        while (reader.Next.EndsStatement && reader.Next.Kind != TokenKind.FileEnd)
        {
            reader.At++;
        }

        return reader.Next;
    }

    /// <summary>Takes the word that ends a branch.</summary>
    public string TakeKeyword()
    {
        if (reader.Next.Kind == TokenKind.FileEnd)
        {
            throw new ScriptException("this block has no end");
        }

        string word = reader.Next.Text;
        reader.At++;
        return word;
    }

    /// <summary>Moves to the word that ends the branch, past any blocks inside it.</summary>
    public void SkipBranch()
    {
        int depth = 0;
        while (NextStatement() is { Kind: not TokenKind.FileEnd } first)
        {
            if (depth == 0 && EndsBranch(first))
            {
                return;
            }

            if (first.Kind == TokenKind.Name && OpensBlock(first.Text))
            {
                depth++;
            }
            else if (first.Kind == TokenKind.Name && ClosesBlock(first.Text))
            {
                depth--;
            }

            SkipStatement();
        }
    }

    public void SkipStatement() => Scan(stopAtEquals: false);

    /// <summary>Moves to the statement's equals sign, or else to its end. Returns whether it has one.</summary>
    public bool SkipToEquals() => Scan(stopAtEquals: true);

    private bool Scan(bool stopAtEquals)
    {
        int start = reader.At;
        int depth = 0;
        while (reader.Next.Kind != TokenKind.FileEnd && (depth > 0 || !reader.Next.EndsStatement))
        {
            if (stopAtEquals && depth == 0 && reader.Next.Is("="))
            {
                return true;
            }

            depth += reader.Next.BracketChange;
            reader.At++;
        }

        reader.Spend(reader.At - start);
        return false;
    }
}
