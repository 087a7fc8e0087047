using ActorSE.Formats.Text;

namespace ActorSE.Formats.Matlab;

/// <summary>
/// Runs the statements of a case file. An assignment that cannot be evaluated spoils its variable, and is an error
/// as soon as that variable is needed. Any other statement that is not understood could change anything, and is an error at once.
/// </summary>
internal sealed class Script
{
    private static readonly HashSet<string> Harmless =
    [
        "disp",
        "display",
        "fprintf",
        "printf",
        "warning",
        "clc",
        "format",
        "tic",
        "toc",
        "close",
    ];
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

    private readonly TextFile file;
    private readonly Evaluator reader;
    private readonly Dictionary<string, Matrix> values = [];
    private readonly Dictionary<string, InputException> spoilt = [];
    private readonly Dictionary<string, List<string>> textLists = [];
    private bool hasReturned;

    private Script(TextFile file)
    {
        this.file = file;
        reader = new Evaluator(new Lexer(file).ReadAll(), Get);
    }

    /// <summary>The names that the file's function returns.</summary>
    public List<string> Outputs { get; private set; } = [];

    public static Script Run(TextFile file)
    {
        var script = new Script(file);
        script.Block(0);
        return script;
    }

    /// <summary>A variable or a field, such as mpc.bus, or null if the file never set it.</summary>
    /// <exception cref="InputException">The statement that set it was not understood.</exception>
    public Matrix? Get(string name)
    {
        if (values.TryGetValue(name, out Matrix? value))
        {
            return value;
        }

        return spoilt.TryGetValue(name, out InputException? error) || spoilt.TryGetValue(name.Split('.')[0], out error)
            ? throw error
            : null;
    }

    /// <summary>The texts of a variable that was set to a list such as {'a'; 'b'}, or null.</summary>
    public IReadOnlyList<string>? GetTexts(string name) => textLists.GetValueOrDefault(name);

    private InputException Refusal(int line, ScriptException error) =>
        file.Error(
            error.Line ?? line,
            $"{error.Message}. Correct the statement, or run the case in MATLAB or Octave and write it out with savecase."
        );

    // Runs up to the word that ends the block, or the end of the file.
    private void Block(int depth)
    {
        while (!hasReturned && reader.Next.Kind != TokenKind.FileEnd)
        {
            Token first = reader.Next;
            if (
                first.Kind == TokenKind.Name
                && (BlockClosers.Contains(first.Text) || first.Text is "else" or "elseif")
                && depth > 0
            )
            {
                return;
            }

            try
            {
                reader.Spend(0);
                Statement(
                    first,
                    depth < Limits.Nesting
                        ? depth
                        : throw new ScriptException($"blocks are nested more than {Limits.Nesting} deep")
                );
            }
            catch (ScriptException error)
            {
                throw Refusal(first.Line, error);
            }
        }

        if (depth > 0 && !hasReturned)
        {
            throw new ScriptException("this block has no end");
        }
    }

    private void Statement(Token first, int depth)
    {
        if (first.EndsStatement)
        {
            reader.At++;
        }
        else if (reader.Skip("function"))
        {
            // A second function is a helper that the first would have to call.
            hasReturned = Outputs.Count > 0 || values.Count > 0;
            Outputs = hasReturned ? Outputs : Targets();
            SkipStatement();
        }
        else if (first.Is("return") || first.Is("end") || first.Is("endfunction"))
        {
            reader.At++;
            hasReturned =
                first.Is("return") || NextWord() is { Kind: TokenKind.FileEnd } or { Text: "function" }
                    ? true
                    : throw new ScriptException("this end closes nothing");
        }
        else if (reader.Skip("if"))
        {
            Choose(depth + 1);
        }
        else if (reader.Skip("for"))
        {
            Loop(depth + 1);
        }
        else if (reader.Skip("define_constants"))
        {
            Builtins
                .ColumnNames.Values.SelectMany(names => names)
                .ToList()
                .ForEach(column => Set(column.Name, Matrix.Of(column.Value)));
        }
        else if (first.Kind == TokenKind.Name && Harmless.Contains(first.Text))
        {
            SkipStatement();
        }
        else if (reader.Skip("clear"))
        {
            Clear();
        }
        else
        {
            Assignment(first.Line);
        }
    }

    private void Clear()
    {
        if (reader.Next.EndsStatement || reader.Next.Is("all"))
        {
            values.Clear();
        }

        for (; !reader.Next.EndsStatement; reader.At++)
        {
            Forget(reader.Next.Text);
        }
    }

    private Token NextWord()
    {
        while (reader.Next.EndsStatement && reader.Next.Kind != TokenKind.FileEnd)
        {
            reader.At++;
        }

        return reader.Next;
    }

    private List<string> Targets()
    {
        if (!reader.Skip("["))
        {
            return [reader.DottedName()];
        }

        List<string> names = [];
        while (!reader.Skip("]"))
        {
            names.Add(reader.Skip("~") ? "~" : reader.DottedName());
            reader.Skip(",");
        }

        return names;
    }

    private void Assignment(int line)
    {
        int start = reader.At;
        List<string> targets = Targets();
        int afterTargets = reader.At;
        if (!SkipStatement(stopAtEquals: true) || BlockOpeners.Contains(targets.FirstOrDefault("")))
        {
            reader.At = start;
            throw new ScriptException(
                $"the statement that begins with {Spelling.Quote(reader.Next.Text)} is not understood, and it might change the case"
            );
        }

        try
        {
            reader.At = afterTargets;
            Assign(targets);
            if (!reader.Next.EndsStatement)
            {
                throw reader.Unexpected();
            }
        }
        catch (Exception error) when (error is ScriptException or InputException && !reader.IsExhausted)
        {
            foreach (string target in targets)
            {
                Forget(target);
                spoilt[target] = error as InputException ?? Refusal(line, (ScriptException)error);
            }

            reader.At = afterTargets;
            if (targets is [string name] && TextList.Read(reader) is { } texts)
            {
                textLists[name] = texts;
            }

            reader.At = start;
            SkipStatement();
        }
    }

    private void Assign(List<string> targets)
    {
        if (targets is [string name] && reader.Skip("("))
        {
            Matrix target = Get(name) ?? Matrix.Empty;
            List<Matrix?> indices = reader.Arguments(target);
            reader.Expect("=");
            Matrix value = reader.Expression();
            Set(
                name,
                reader.Spend(
                    value is { Rows: 0, Columns: 0 }
                        ? Indexing.Delete(target, indices)
                        : Indexing.Write(target, indices, value)
                )
            );
            return;
        }

        reader.Expect("=");
        if (
            reader.Next.Kind == TokenKind.Name
            && Builtins.ColumnNames.TryGetValue(reader.Next.Text, out (string Name, int Value)[]? columns)
        )
        {
            reader.At++;
            _ = reader.Skip("(") && reader.Skip(")");
            targets.Zip(columns).ToList().ForEach(pair => Set(pair.First, Matrix.Of(pair.Second.Value)));
        }
        else
        {
            Set(
                targets is [string only] ? only : throw new ScriptException("several results are not evaluated here"),
                reader.Expression()
            );
        }
    }

    private void Set(string name, Matrix value)
    {
        if (!values.ContainsKey(name))
        {
            Forget(name);
        }

        values[name] = value;
    }

    // A variable takes its fields with it.
    private void Forget(string name)
    {
        foreach (
            string key in values
                .Keys.Concat(spoilt.Keys)
                .Where(key => key == name || key.StartsWith(name + ".", StringComparison.Ordinal))
                .ToList()
        )
        {
            values.Remove(key);
            spoilt.Remove(key);
            textLists.Remove(key);
        }

        reader.Spend(values.Count + spoilt.Count);
    }

    private void Choose(int depth)
    {
        bool chosen = false;
        for (string word = "if"; !BlockClosers.Contains(word) && !hasReturned; word = hasReturned ? word : TakeWord())
        {
            if (
                !chosen
                && (
                    word == "else"
                    || reader.Expression() is { Cells.Length: > 0 } condition && !condition.Cells.Contains(0)
                )
            )
            {
                chosen = true;
                Block(depth);
            }
            else
            {
                SkipBlock();
            }
        }
    }

    private void Loop(int depth)
    {
        string name = reader.DottedName();
        reader.Expect("=");
        Matrix range = reader.Expression();
        int body = reader.At;
        for (int column = 0; column < range.Columns && !hasReturned; column++)
        {
            Set(name, Indexing.Read(range, [null, Matrix.Of(column + 1)]));
            reader.At = body;
            Block(depth);
        }

        reader.At = body;
        SkipBlock();
        if (!BlockClosers.Contains(TakeWord()))
        {
            throw new ScriptException("this loop has no end");
        }
    }

    private string TakeWord()
    {
        string word =
            reader.Next.Kind != TokenKind.FileEnd
                ? reader.Next.Text
                : throw new ScriptException("this block has no end");
        reader.At++;
        return word;
    }

    // Moves to the word that ends the block, past any blocks inside it.
    private void SkipBlock()
    {
        for (int depth = 0; NextWord() is { Kind: not TokenKind.FileEnd } word; SkipStatement())
        {
            bool isWord = word.Kind == TokenKind.Name;
            if (isWord && depth == 0 && (BlockClosers.Contains(word.Text) || word.Text is "else" or "elseif"))
            {
                return;
            }

            depth +=
                !isWord ? 0
                : BlockOpeners.Contains(word.Text) ? 1
                : BlockClosers.Contains(word.Text) ? -1
                : 0;
        }
    }

    // Returns whether it stopped at an equals sign.
    private bool SkipStatement(bool stopAtEquals = false)
    {
        int start = reader.At;
        for (
            int depth = 0;
            reader.Next.Kind != TokenKind.FileEnd && (depth > 0 || !reader.Next.EndsStatement);
            reader.At++
        )
        {
            if (stopAtEquals && depth == 0 && reader.Next.Is("="))
            {
                return true;
            }

            depth +=
                reader.Next.Kind != TokenKind.Symbol ? 0
                : reader.Next.Text is "(" or "[" or "{" ? 1
                : reader.Next.Text is ")" or "]" or "}" ? -1
                : 0;
        }

        reader.Spend(reader.At - start);
        return false;
    }
}
