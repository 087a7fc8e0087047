using ActorSE.Formats.Results;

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
        string[] names = [.. Bundled.Names],
            present = [.. names.Where(name => Path.Exists(Path.Combine(root, name)))];
        if (
            present.FirstOrDefault(name =>
                Directory.Exists(Path.Combine(root, name))
                || File.ReadAllText(Path.Combine(root, name)) != Bundled.Open(name).ReadAll()
            ) is
            { } changed
        )
        {
            throw new InputException(
                Path.Combine(root, changed),
                null,
                "it is there already and differs from the bundled file, so nothing was written. Move it, or choose another folder."
            );
        }

        foreach (
            IGrouping<string, string> group in names
                .Except(present)
                .GroupBy(name => Path.GetDirectoryName(name)!)
                .OrderBy(group => group.Key.Length)
        )
        {
            using var output = new OutputFolder(Path.Combine(root, group.Key), [], []);
            foreach (string name in group)
            {
                output.Writer(Path.GetFileName(name)).Write(Bundled.Open(name).ReadAll());
            }

            output.Commit();
        }

        string In(string name) =>
            Spelling.Printable(Path.Combine(root, name)) is var path
            && path.All(letter => char.IsLetterOrDigit(letter) || "/\\._-:".Contains(letter, StringComparison.Ordinal))
                ? path
                : $"'{path.Replace("'", "'\\''", StringComparison.Ordinal)}'";
        invocation.Terminal.Out.Write(
            $"""
            Wrote {names.Length - present.Length} files to {Spelling.Printable(root)}{(
                present.Length > 0 ? $", where {present.Length} were already" : ""
            )}. Try:
              actorse estimate {In("ieee14.m")} --measurements {In("ieee14.csv")} --out out
              actorse simulate {In("lost-area.yaml")} --out out

            """
        );
        return Task.FromResult(ExitStatus.Done);
    }
}
