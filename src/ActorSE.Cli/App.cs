using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using ActorSE.Cli.Commands;
using ActorSE.CommandLine;
using ActorSE.Reports.Output;
using ActorSE.Studies;

namespace ActorSE.Cli;

/// <summary>
/// Parses the command line, runs one command, and turns whatever goes wrong into a message and an exit status.
/// </summary>
internal static class App
{
    private const string Examples = """
        actorse init cases
        actorse estimate cases/ieee14.m --measurements cases/ieee14.csv --out out
        actorse measure cases/three-area.m --plan pmu --output meters.csv
        actorse simulate cases/lost-area.yaml --out out
        actorse estimate --help
        """;

    public static RootCommand CreateCommands() =>
        new("ActorSE estimates the state of power, gas and water networks by Gaussian belief propagation on actors.")
        {
            new Option<bool>("--verbose", "-v")
            {
                Description = "Log every step, and give the stack trace of an internal error.",
                Recursive = true,
            },
            new InitCommand(),
            new EstimateCommand(),
            new SolveCommand(),
            new AnalyzeCommand(),
            new SimulateCommand(),
            new CompareCommand(),
            new ClusterCommand(),
            new NodeCommand(),
            new SplitCommand(),
            new CertificatesCommand(),
            new HealthCommand(),
            new FuseCommand(),
            new StudyCommand(),
            new MeasureCommand(),
            new GenerateCommand(),
        };

    public static async Task<int> RunAsync(string[] arguments, Terminal terminal, CancellationToken cancellation)
    {
        RootCommand root = CreateCommands();
        Option<bool> verboseFlag = root.Options.OfType<Option<bool>>().Single(option => option.Name == "--verbose");
        HelpOption help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((HelpAction)help.Action!);

        var streams = new InvocationConfiguration { Output = terminal.Out, Error = terminal.Error };
        if (arguments.Length == 0)
        {
            root.Parse(["--help"]).Invoke(streams);
            return ExitStatus.BadInput;
        }

        ParseResult parsed = root.Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is ParseErrorAction)
        {
            terminal.Error.WriteLine(
                $"error: {UsageError(parsed)} See: actorse {PathOf(parsed.CommandResult.Command)}--help"
            );
            return ExitStatus.BadInput;
        }

        bool asksForHelpOrVersion = parsed.Action is not (null or AsynchronousCommandLineAction);
        if (asksForHelpOrVersion || parsed.CommandResult.Command is not CliCommand command)
        {
            return root.Parse(arguments).Invoke(streams);
        }

        bool verbose = parsed.GetValue(verboseFlag);
        var invocation = new Invocation(parsed, terminal, Logs.Create(terminal, verbose), cancellation);
        return await RunAsync(command, invocation, verbose);
    }

    private static async Task<int> RunAsync(CliCommand command, Invocation invocation, bool verbose)
    {
        TextWriter error = invocation.Terminal.Error;
        try
        {
            int status = await command.RunAsync(invocation);
            invocation.Terminal.Out.Flush();
            return status;
        }
        catch (InputException fault)
        {
            error.WriteLine($"error: {Spelling.Printable(fault.Message)}");
            return ExitStatus.BadInput;
        }
        catch (OperationCanceledException) when (invocation.Cancellation.IsCancellationRequested)
        {
            error.WriteLine("Stopped. Nothing was written, and earlier results are as they were.");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or OutOfMemoryException)
        {
            error.WriteLine($"error: {fault.Message}");
        }
        catch (Exception fault)
        {
            string details = verbose ? fault.ToString() : $"{fault.Message} Run again with --verbose for the details.";
            error.WriteLine($"internal error: {details}");
        }

        return ExitStatus.Failed;
    }

    private static string PathOf(Command command) =>
        command is RootCommand ? "" : $"{PathOf((Command)command.Parents.First())}{command.Name} ";

    private static string UsageError(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        if (command.Subcommands.Count > 0 && parsed.UnmatchedTokens is [string word, ..] && !word.StartsWith('-'))
        {
            string kind = command is RootCommand ? "command" : command.Name;
            string nearest = Spelling.Nearest(word, command.Subcommands.Select(known => known.Name));
            return $"{Spelling.Quote(word)} is not a {kind}. Did you mean {nearest}?";
        }

        if (command is StudyCommand)
        {
            return $"name a study: {Spelling.List(command.Subcommands.Select(study => study.Name), "or")}.";
        }

        if (UnknownFlag(parsed) is { } flag)
        {
            string nearest = Spelling.Nearest(flag, command.Options.Select(option => option.Name));
            return $"{Spelling.Quote(flag)} is not a flag of {command.Name}. Did you mean {nearest}?";
        }

        return Spelling.Printable(parsed.Errors[0].Message);
    }

    private static string? UnknownFlag(ParseResult parsed)
    {
        string[] known = ["--verbose", .. parsed.CommandResult.Command.Options.Select(option => option.Name)];
        IEnumerable<string> words = parsed.Tokens.Select(token => token.Value.Split('=')[0]);
        return words.FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal) && !known.Contains(word));
    }

    private sealed class HelpWithExamples(HelpAction standard) : SynchronousCommandLineAction
    {
        private const string ExitStatuses =
            "Exit status: 0 done; 2 bad input; 3 not converged; "
            + "4 some buses or nodes have no estimate; 1 anything else.";

        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            int status = standard.Invoke(parseResult);
            string examples = parseResult.CommandResult.Command switch
            {
                CliCommand command => command.Examples,
                StudyCommand => StudyCommand.Examples,
                _ => Examples,
            };
            parseResult.InvocationConfiguration.Output.WriteLine(
                $"""
                Examples:
                  {examples.ReplaceLineEndings("\n  ")}

                {ExitStatuses}
                """
            );
            return status;
        }
    }
}
