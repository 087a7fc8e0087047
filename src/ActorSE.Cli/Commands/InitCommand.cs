using ActorSE.CommandLine;
using ActorSE.Formats.Results;
using ActorSE.Reports.Output;

namespace ActorSE.Cli.Commands;

internal sealed class InitCommand : CliCommand
{
    private readonly Func<Invocation, string> folder;

    public InitCommand()
        : base("init", "Write the bundled cases and scenarios into a folder.") =>
        folder = Positional("DIR", "The folder, which is made if it is missing. The docs call it cases.");

    public override string Examples => "actorse init cases";

    public override Task<int> RunAsync(Invocation invocation)
    {
        string root = folder(invocation);
        string[] present = [.. Bundled.Names.Where(name => Path.Exists(Path.Combine(root, name)))];
        string[] missing = [.. Bundled.Names.Except(present)];
        if (present.FirstOrDefault(name => DiffersFromBundled(root, name)) is { } changed)
        {
            throw new InputException(
                Path.Combine(root, changed),
                null,
                "it is there already and differs from the bundled file, so nothing was written. "
                    + "Move it, or choose another folder."
            );
        }

        WriteFiles(root, missing);

        string Argument(string name) => QuoteForShell(Spelling.Printable(Path.Combine(root, name)));
        string skipped = present.Length > 0 ? $", where {present.Length} were already" : "";
        invocation.Terminal.Out.Write(
            $"""
            Wrote {missing.Length} files to {Spelling.Printable(root)}{skipped}. Try:
              actorse estimate {Argument("ieee14.m")} --measurements {Argument("ieee14.csv")} --out out
              actorse simulate {Argument("lost-area.yaml")} --out out

            """
        );
        return Task.FromResult(ExitStatus.Done);
    }

    private static bool DiffersFromBundled(string root, string name)
    {
        string path = Path.Combine(root, name);
        return Directory.Exists(path) || File.ReadAllText(path) != Bundled.Open(name).ReadAll();
    }

    private static void WriteFiles(string root, string[] names)
    {
        IEnumerable<IGrouping<string, string>> folders = names.GroupBy(name => Path.GetDirectoryName(name)!);

        // A folder comes before those inside it.
        foreach (IGrouping<string, string> group in folders.OrderBy(group => group.Key.Length))
        {
            using var output = new OutputFolder(Path.Combine(root, group.Key), [], []);
            foreach (string name in group)
            {
                output.Writer(Path.GetFileName(name)).Write(Bundled.Open(name).ReadAll());
            }

            output.Commit();
        }
    }

    private static string QuoteForShell(string path)
    {
        static bool IsPlain(char letter) =>
            char.IsLetterOrDigit(letter) || letter is '/' or '\\' or '.' or '_' or '-' or ':';
        return path.All(IsPlain) ? path : $"'{path.Replace("'", "'\\''", StringComparison.Ordinal)}'";
    }
}
