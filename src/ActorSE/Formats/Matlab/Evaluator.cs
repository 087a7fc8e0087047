using ActorSE.Formats.Text;

namespace ActorSE.Formats.Matlab;

/// <summary>
/// Evaluates MATLAB expressions straight from the tokens. A field of a struct is a variable with a dotted name.
/// </summary>
internal sealed class Evaluator(List<Token> tokens, Func<string, Matrix?> lookUp)
{
    // What any operation costs besides its cells, so that a loop over scalars is bounded too.
    private const int CellsPerOperation = 50;

    // The binary operators, from the loosest to the tightest. The colon's level is left empty.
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

    // What "end" stands for, within an index.
    private double? endValue;
    private bool inBrackets;
    private long cells;

    public int At { get; set; }

    public Token Next => tokens[At];

    public bool IsExhausted => cells > Limits.ComputedCells;

    /// <summary>Moves past the next token if it is this symbol or word, and says whether it was.</summary>
    public bool Skip(string symbol)
    {
        if (!Next.Is(symbol))
        {
            return false;
        }

        At++;
        return true;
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
        cells += work + CellsPerOperation;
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
        inBrackets = false;
        endValue = null;
        return Binary(0);
    }

    public string DottedName()
    {
        if (Next.Kind != TokenKind.Name)
        {
            throw Unexpected();
        }

        string name = Take().Text;
        for (int depth = 0; depth < Limits.Nesting && Next.Is(".") && tokens[At + 1].Kind == TokenKind.Name; depth++)
        {
            Expect(".");
            name += "." + Take().Text;
        }

        return name;
    }

    /// <summary>
    /// The arguments after an opening parenthesis. In an index of <paramref name="indexed"/>, a lone colon is null.
    /// </summary>
    public List<Matrix?> Arguments(Matrix? indexed)
    {
        bool wasInBrackets = inBrackets;
        double? outerEnd = endValue;
        inBrackets = false;
        List<Matrix?> arguments = [];
        while (!Skip(")"))
        {
            if (arguments.Count > 0)
            {
                Expect(",");
            }

            endValue = indexed is null ? outerEnd : LastIndex(indexed, arguments.Count);
            bool isLoneColon = indexed is not null && Skip(":");
            arguments.Add(isLoneColon ? null : Binary(0));
        }

        inBrackets = wasInBrackets;
        endValue = outerEnd;
        return arguments;
    }

    private Token Take() => tokens[At++];

    private int LastIndex(Matrix indexed, int position)
    {
        if (position > 0)
        {
            return indexed.Columns;
        }

        return HasSecondArgument() ? indexed.Rows : indexed.Cells.Length;
    }

    private bool HasSecondArgument()
    {
        int depth = 0;
        for (int at = At; depth >= 0 && tokens[at].Kind != TokenKind.FileEnd; at++)
        {
            depth += tokens[at].BracketChange;
            if (depth == 0 && tokens[at].Is(","))
            {
                return true;
            }
        }

        return false;
    }

    // In brackets, a sign with a space before it and none after begins the next cell.
    private bool BeginsCell(int at)
    {
        bool isSign = tokens[at].Is("-") || tokens[at].Is("+");
        return inBrackets && isSign && tokens[at].AfterSpace && !tokens[at + 1].AfterSpace;
    }

    private Matrix Binary(int level)
    {
        if (level == Levels.Length)
        {
            return Signed(Power);
        }

        Matrix left = Binary(level + 1);
        if (Levels[level].Length == 0 && Skip(":"))
        {
            return Spend(RestOfRange(left, level + 1));
        }

        while (Next.Kind == TokenKind.Symbol && Levels[level].Contains(Next.Text) && !BeginsCell(At))
        {
            string symbol = Take().Text;
            Matrix right = Binary(level + 1);
            left = Spend(Builtins.Apply(symbol, left, right));
        }

        return left;
    }

    // What follows the first colon of first:last or first:step:last.
    private Matrix RestOfRange(Matrix first, int operandLevel)
    {
        double second = Binary(operandLevel).Scalar;
        bool hasStep = Skip(":");
        return hasStep
            ? Builtins.Range(first.Scalar, step: second, last: Binary(operandLevel).Scalar)
            : Builtins.Range(first.Scalar, step: 1, last: second);
    }

    // Unary operators apply from the innermost outwards.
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
            string symbol = Take().Text;
            bool isPower = symbol is "^" or ".^";
            value = Spend(isPower ? Builtins.Apply(symbol, value, Signed(Primary)) : value.Transpose());
        }

        return value;
    }

    private Matrix Primary()
    {
        if (Next.Kind == TokenKind.Number)
        {
            return Matrix.Of(Take().Number);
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

        return VariableOrCall();
    }

    private Matrix VariableOrCall()
    {
        string name = DottedName();
        Matrix? variable = lookUp(name);
        if (variable is null)
        {
            return Spend(Builtins.Call(name, CallArguments(name)));
        }

        List<Matrix?> indices = OptionalArguments(variable);
        return indices.Count == 0 ? variable : Spend(Indexing.Read(variable, indices));
    }

    private Matrix[] CallArguments(string function)
    {
        try
        {
            return [.. OptionalArguments(indexed: null).OfType<Matrix>()];
        }
        catch (ScriptException error)
        {
            throw new ScriptException($"in the call of {Spelling.Quote(function)}, {error.Message}", error.Line);
        }
    }

    // In brackets, a parenthesis after a space begins the next cell.
    private List<Matrix?> OptionalArguments(Matrix? indexed)
    {
        bool isNextCell = inBrackets && Next.AfterSpace;
        return !isNextCell && Skip("(") ? Arguments(indexed) : [];
    }

    private Matrix Brackets()
    {
        bool wasInBrackets = inBrackets;
        inBrackets = true;
        var rows = new MatrixBuilder();
        bool afterSeparator = true;
        while (!Skip("]"))
        {
            Token token = Next;
            if (token.Rows is { } plain)
            {
                rows.AddRows(plain);
                At++;
            }
            else if (token.EndsStatement)
            {
                ReadSeparator(rows);
                afterSeparator = true;
            }
            else if (afterSeparator || token.AfterSpace)
            {
                ReadCell(rows);
                afterSeparator = false;
            }
            else
            {
                throw Unexpected();
            }
        }

        inBrackets = wasInBrackets;
        return rows.Finish();
    }

    // A comma separates cells. A semicolon or a line end separates rows.
    private void ReadSeparator(MatrixBuilder rows)
    {
        if (Next.Kind == TokenKind.FileEnd)
        {
            throw Unexpected();
        }

        if (!Take().Is(","))
        {
            rows.EndRow();
        }
    }

    private void ReadCell(MatrixBuilder rows)
    {
        int line = Next.Line;
        bool isNegative = Next.Is("-");
        int numberAt = isNegative ? At + 1 : At;

        // Nearly every cell is a plain number, which needs no matrix of its own.
        if (tokens[numberAt].Kind == TokenKind.Number && EndsCell(numberAt + 1))
        {
            double number = tokens[numberAt].Number;
            rows.Add(isNegative ? -number : number, line);
            At = numberAt + 1;
        }
        else
        {
            rows.Add(CellExpression(line), line);
        }
    }

    private bool EndsCell(int at) => tokens[at].Kind != TokenKind.Symbol || tokens[at].EndsStatement || BeginsCell(at);

    private Matrix CellExpression(int line)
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
