using ActorSE.Formats.Text;

namespace ActorSE.Formats.Matlab;

/// <summary>
/// Runs the statements of a case file. An assignment that cannot be evaluated spoils its variable, and is an error
/// as soon as that variable is needed. Any other statement that is not understood could change anything, and is an
/// error at once.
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

    private readonly TextFile file;
    private readonly Evaluator reader;
    private readonly StatementScanner scanner;
    private readonly Dictionary<string, Matrix> values = [];
    private readonly Dictionary<string, InputException> spoilt = [];
    private readonly Dictionary<string, List<string>> textLists = [];
    private bool hasReturned;

    private Script(TextFile file)
    {
        this.file = file;
        reader = new Evaluator(new Lexer(file).ReadAll(), Get);
        scanner = new StatementScanner(reader);
    }

    /// <summary>The names that the file's function returns.</summary>
    public List<string> Outputs { get; private set; } = [];

    public static Script Run(TextFile file)
    {
        var script = new Script(file);
        script.RunBlock(depth: 0);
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

        string owner = name.Split('.')[0];
        if ((spoilt.GetValueOrDefault(name) ?? spoilt.GetValueOrDefault(owner)) is { } error)
        {
            throw error;
        }

        return null;
    }

    /// <summary>The texts of a variable that was set to a list such as {'a'; 'b'}, or null.</summary>
    public IReadOnlyList<string>? GetTexts(string name) => textLists.GetValueOrDefault(name);

    private InputException Refusal(int line, ScriptException error) =>
        file.Error(
            error.Line ?? line,
            $"{error.Message}. "
                + "Correct the statement, or run the case in MATLAB or Octave and write it out with savecase."
        );

    // Runs up to the word that ends the block, or the end of the file.
    private void RunBlock(int depth)
    {
        while (!hasReturned && reader.Next.Kind != TokenKind.FileEnd)
        {
            Token first = reader.Next;
            if (depth > 0 && StatementScanner.EndsBranch(first))
            {
                return;
            }

            try
            {
                reader.Spend(0);
                if (depth >= Limits.Nesting)
                {
                    throw new ScriptException($"blocks are nested more than {Limits.Nesting} deep");
                }

                RunStatement(first, depth);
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

    private void RunStatement(Token first, int depth)
    {
        if (first.EndsStatement)
        {
            reader.At++;
        }
        else if (reader.Skip("function"))
        {
            BeginFunction();
        }
        else if (reader.Skip("return"))
        {
            hasReturned = true;
        }
        else if (reader.Skip("end") || reader.Skip("endfunction"))
        {
            EndFunction();
        }
        else if (reader.Skip("if"))
        {
            RunIf(depth + 1);
        }
        else if (reader.Skip("for"))
        {
            RunFor(depth + 1);
        }
        else if (reader.Skip("define_constants"))
        {
            foreach ((string name, int value) in Builtins.ColumnNames.Values.SelectMany(names => names))
            {
                Set(name, Matrix.Of(value));
            }
        }
        else if (first.Kind == TokenKind.Name && Harmless.Contains(first.Text))
        {
            scanner.SkipStatement();
        }
        else if (reader.Skip("clear"))
        {
            Clear();
        }
        else
        {
            RunAssignment(first.Line);
        }
    }

    private void BeginFunction()
    {
        // A second function is a helper that the first would have to call.
        hasReturned = Outputs.Count > 0 || values.Count > 0;
        if (!hasReturned)
        {
            Outputs = Targets();
        }

        scanner.SkipStatement();
    }

    private void EndFunction()
    {
        Token next = scanner.NextStatement();
        if (next.Kind != TokenKind.FileEnd && next.Text != "function")
        {
            throw new ScriptException("this end closes nothing");
        }

        hasReturned = true;
    }

    private void Clear()
    {
        if (reader.Next.EndsStatement || reader.Next.Is("all"))
        {
            values.Clear();
        }

        while (!reader.Next.EndsStatement)
        {
            Forget(reader.Next.Text);
            reader.At++;
        }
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

    private void RunAssignment(int line)
    {
        int start = reader.At;
        List<string> targets = Targets();
        int afterTargets = reader.At;
        if (!scanner.SkipToEquals() || StatementScanner.OpensBlock(targets.FirstOrDefault("")))
        {
            reader.At = start;
            throw new ScriptException(
                $"the statement that begins with {Spelling.Quote(reader.Next.Text)} is not understood, "
                    + "and it might change the case"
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
            Spoil(targets, error as InputException ?? Refusal(line, (ScriptException)error));

            reader.At = afterTargets;
            if (targets is [string name] && TextList.Read(reader) is { } texts)
            {
                textLists[name] = texts;
            }

            reader.At = start;
            scanner.SkipStatement();
        }
    }

    private void Spoil(List<string> targets, InputException reason)
    {
        foreach (string target in targets)
        {
            Forget(target);
            spoilt[target] = reason;
        }
    }

    private void Assign(List<string> targets)
    {
        if (targets is [string name] && reader.Skip("("))
        {
            AssignToPart(name);
            return;
        }

        reader.Expect("=");
        if (reader.Next.Kind == TokenKind.Name && Builtins.ColumnNames.TryGetValue(reader.Next.Text, out var columns))
        {
            AssignColumnNumbers(targets, columns);
        }
        else if (targets.Count == 1)
        {
            Set(targets[0], reader.Expression());
        }
        else
        {
            throw new ScriptException("several results are not evaluated here");
        }
    }

    // As in mpc.bus(:, PD) = 0. To assign [] deletes the part.
    private void AssignToPart(string name)
    {
        Matrix target = Get(name) ?? Matrix.Empty;
        List<Matrix?> indices = reader.Arguments(target);
        reader.Expect("=");
        Matrix value = reader.Expression();
        bool deletes = value is { Rows: 0, Columns: 0 };
        Matrix result = deletes ? Indexing.Delete(target, indices) : Indexing.Write(target, indices, value);
        Set(name, reader.Spend(result));
    }

    // As in [PQ, PV, REF] = idx_bus, with or without parentheses.
    private void AssignColumnNumbers(List<string> targets, (string Name, int Value)[] columns)
    {
        reader.At++;
        if (reader.Skip("("))
        {
            reader.Skip(")");
        }

        foreach ((string target, (_, int number)) in targets.Zip(columns))
        {
            Set(target, Matrix.Of(number));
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
        bool IsPart(string key) => key == name || key.StartsWith(name + ".", StringComparison.Ordinal);
        string[] keys = [.. values.Keys.Concat(spoilt.Keys).Where(IsPart)];
        foreach (string key in keys)
        {
            values.Remove(key);
            spoilt.Remove(key);
            textLists.Remove(key);
        }

        reader.Spend(values.Count + spoilt.Count);
    }

    private void RunIf(int depth)
    {
        bool hasRunBranch = false;
        string keyword = "if";
        while (!StatementScanner.ClosesBlock(keyword))
        {
            if (!hasRunBranch && (keyword == "else" || ConditionHolds()))
            {
                hasRunBranch = true;
                RunBlock(depth);
            }
            else
            {
                scanner.SkipBranch();
            }

            if (hasReturned)
            {
                return;
            }

            keyword = scanner.TakeKeyword();
        }
    }

    // A matrix is true if it has cells and none is zero.
    private bool ConditionHolds()
    {
        double[] cells = reader.Expression().Cells;
        return cells.Length > 0 && !cells.Contains(0);
    }

    private void RunFor(int depth)
    {
        string name = reader.DottedName();
        reader.Expect("=");
        Matrix range = reader.Expression();
        int body = reader.At;
        for (int column = 0; column < range.Columns && !hasReturned; column++)
        {
            Set(name, Indexing.Read(range, [null, Matrix.Of(column + 1)]));
            reader.At = body;
            RunBlock(depth);
        }

        reader.At = body;
        scanner.SkipBranch();
        if (!StatementScanner.ClosesBlock(scanner.TakeKeyword()))
        {
            throw new ScriptException("this loop has no end");
        }
    }
}
