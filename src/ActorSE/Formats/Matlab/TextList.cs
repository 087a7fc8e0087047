namespace ActorSE.Formats.Matlab;

/// <summary>A cell array that holds only text, as a case's bus names do.</summary>
internal static class TextList
{
    /// <summary>Reads the rest of an assignment of the form = {'a'; 'b'}. Any other form gives null.</summary>
    public static List<string>? Read(Evaluator reader)
    {
        if (!reader.Skip("=") || !reader.Skip("{"))
        {
            return null;
        }

        List<string> texts = [];
        while (!reader.Skip("}"))
        {
            Token token = reader.Next;
            if (token.Kind == TokenKind.Text)
            {
                texts.Add(token.Text.Replace("''", "'", StringComparison.Ordinal));
            }
            else if (!token.EndsStatement || token.Kind == TokenKind.FileEnd)
            {
                return null;
            }

            reader.At++;
        }

        // A row of names is often transposed.
        reader.Skip("'");
        return reader.Next.EndsStatement ? texts : null;
    }
}
