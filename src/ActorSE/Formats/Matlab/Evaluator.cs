using ActorSE.Formats.Text;

namespace ActorSE.Formats.Matlab;

/// <summary>Evaluates MATLAB expressions straight from the tokens. A field of a struct is a variable with a dotted name.</summary>
internal sealed class Evaluator(List<Token> tokens, Func<string, Matrix?> lookUp)
{
    // From the loosest to the tightest. The colon's level is left empty.
    private static readonly string[][] Levels =
    [
        ["||"],
        ["&&"],
        ["|"],
        ["&"],
        ["==", "~=", "!=", "<", "<=", ">", ">="],
        [],
        ["+", "-"],
        ["*", "/", ".*", "./"],
    ];

    private double? endValue;
    private bool inBrackets;
    private long cells;

    public int At { get; set; }

    public Token Next => tokens[At];

    public bool IsExhausted => cells > Limits.ComputedCells;

    public bool Skip(string symbol)
    {
        bool found = Next.Is(symbol);
        At += found ? 1 : 0;
        return found;
    }

    public void Expect(string symbol)
    {
        if (!Skip(symbol))
        {
            throw Unexpected();
        }
    }

    public ScriptException Unexpected() =>
        new(
            Next.Kind switch
            {
                TokenKind.LineEnd or TokenKind.FileEnd => "the statement ends too soon",
                TokenKind.Number => "a number is not expected here",
                _ => $"{Spelling.Quote(Next.Text)} is not expected here",
            },
            Next.Line
        );

    /// <summary>Counts work towards the limit, so that no loop runs for ever.</summary>
    public void Spend(int work)
    {
        cells += work + 50;
        if (IsExhausted)
        {
            throw new ScriptException("the statements compute more than any case needs");
        }
    }

    public Matrix Spend(Matrix result)
    {
        Spend(result.Cells.Length);
        return result;
    }

    public Matrix Expression()
    {
        (inBrackets, endValue) = (false, null);
        return Binary(0);
    }

    public string DottedName()
    {
        string name = Next.Kind == TokenKind.Name ? tokens[At++].Text : throw Unexpected();
        for (
            int depth = 0;
            Next.Is(".") && tokens[At + 1].Kind == TokenKind.Name && depth < Limits.Nesting;
            At += 2, depth++
        )
        {
            name += "." + tokens[At + 1].Text;
        }

        return name;
    }

    /// <summary>The arguments after an opening parenthesis. In an index of <paramref name="indexed"/>, a lone colon is null.</summary>
    public List<Matrix?> Arguments(Matrix? indexed)
    {
        (bool wasInBrackets, double? outerEnd) = (inBrackets, endValue);
        inBrackets = false;
        List<Matrix?> arguments = [];
        while (!Skip(")"))
        {
            if (arguments.Count > 0)
            {
                Expect(",");
            }

            endValue =
                indexed is null ? outerEnd
                : arguments.Count > 0 ? indexed.Columns
                : HasSecondArgument() ? indexed.Rows
                : indexed.Cells.Length;
            arguments.Add(indexed is not null && Skip(":") ? null : Binary(0));
        }

        (inBrackets, endValue) = (wasInBrackets, outerEnd);
        return arguments;
    }

    private bool HasSecondArgument()
    {
        for (int at = At, depth = 0; depth >= 0 && tokens[at].Kind != TokenKind.FileEnd; at++)
        {
            depth +=
                tokens[at].Is("(") || tokens[at].Is("[") ? 1
                : tokens[at].Is(")") || tokens[at].Is("]") ? -1
                : 0;
            if (depth == 0 && tokens[at].Is(","))
            {
                return true;
            }
        }

        return false;
    }

    // In brackets, a sign with a space before it and none after begins the next cell.
    private bool BeginsCell(int at) =>
        inBrackets && tokens[at].AfterSpace && (tokens[at].Is("-") || tokens[at].Is("+")) && !tokens[at + 1].AfterSpace;

    private Matrix Binary(int level)
    {
        if (level == Levels.Length)
        {
            return Signed(Power);
        }

        Matrix left = Binary(level + 1);
        if (Levels[level].Length == 0 && Skip(":"))
        {
            double second = Binary(level + 1).Scalar;
            return Spend(
                Skip(":")
                    ? Builtins.Range(left.Scalar, second, Binary(level + 1).Scalar)
                    : Builtins.Range(left.Scalar, 1, second)
            );
        }

        while (Next.Kind == TokenKind.Symbol && Levels[level].Contains(Next.Text) && !BeginsCell(At))
        {
            left = Spend(Builtins.Apply(tokens[At++].Text, left, Binary(level + 1)));
        }

        return left;
    }

    private Matrix Signed(Func<Matrix> operand)
    {
        int first = At;
        while (Next.Kind == TokenKind.Symbol && Next.Text is "-" or "+" or "~" or "!")
        {
            At++;
        }

        int last = At - 1;
        Matrix value = operand();
        for (int sign = last; sign >= first; sign--)
        {
            value = Spend(
                tokens[sign].Text switch
                {
                    "-" => value.Map(cell => -cell),
                    "+" => value,
                    _ => Builtins.Not(value),
                }
            );
        }

        return value;
    }

    private Matrix Power()
    {
        Matrix value = Primary();
        while (Next.Kind == TokenKind.Symbol && Next.Text is "^" or ".^" or "'" or ".'")
        {
            string symbol = tokens[At++].Text;
            value = Spend(symbol[^1] == '^' ? Builtins.Apply(symbol, value, Signed(Primary)) : value.Transpose());
        }

        return value;
    }

    private Matrix Primary()
    {
        if (Next.Kind == TokenKind.Number)
        {
            return Matrix.Of(tokens[At++].Number);
        }

        if (Skip("("))
        {
            return Arguments(null) is [{ } inner]
                ? inner
                : throw new ScriptException("one expression is needed between the parentheses");
        }

        if (Skip("["))
        {
            return Spend(Brackets());
        }

        if (endValue is { } end && Skip("end"))
        {
            return Matrix.Of(end);
        }

        string name = DottedName();
        Matrix? variable = lookUp(name);
        List<Matrix?> arguments;
        try
        {
            arguments = !(inBrackets && Next.AfterSpace) && Skip("(") ? Arguments(variable) : [];
        }
        catch (ScriptException error) when (variable is null)
        {
            throw new ScriptException($"in the call of {Spelling.Quote(name)}, {error.Message}", error.Line);
        }

        return variable is null ? Spend(Builtins.Call(name, [.. arguments.OfType<Matrix>()]))
            : arguments.Count == 0 ? variable
            : Spend(Indexing.Read(variable, arguments));
    }

    private Matrix Brackets()
    {
        bool wasInBrackets = inBrackets;
        inBrackets = true;
        var rows = new MatrixBuilder();
        for (bool separated = true; !Skip("]"); )
        {
            Token token = Next;
            if (token.Rows is { } plain)
            {
                rows.AddRows(plain);
                At++;
                continue;
            }

            if (token.EndsStatement)
            {
                At += token.Kind != TokenKind.FileEnd ? 1 : throw Unexpected();
                separated = true;
                if (!token.Is(","))
                {
                    rows.EndRow();
                }

                continue;
            }

            if (!separated && !token.AfterSpace)
            {
                throw Unexpected();
            }

            // Nearly every cell is a plain number, which needs no matrix of its own.
            int digits = token.Is("-") ? At + 1 : At;
            if (
                tokens[digits].Kind == TokenKind.Number
                && (
                    tokens[digits + 1].Kind != TokenKind.Symbol
                    || tokens[digits + 1].EndsStatement
                    || BeginsCell(digits + 1)
                )
            )
            {
                rows.Add(digits == At ? token.Number : -tokens[digits].Number, token.Line);
                At = digits + 1;
            }
            else
            {
                rows.Add(Cell(token.Line), token.Line);
            }

            separated = false;
        }

        inBrackets = wasInBrackets;
        return rows.Finish();
    }

    private Matrix Cell(int line)
    {
        try
        {
            return Spend(Binary(0));
        }
        catch (ScriptException error) when (error.Line is null)
        {
            throw new ScriptException(error.Message, line);
        }
    }
}
