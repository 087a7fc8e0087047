using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using ActorSE.Cli.Commands;
using ActorSE.Cli.Output;
using ActorSE.Cli.Studies;

namespace ActorSE.Cli;

/// <summary>Parses the command line, runs one command, and turns whatever goes wrong into a message and an exit status.</summary>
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
        Option<bool> verbose = root.Options.OfType<Option<bool>>().Single(option => option.Name == "--verbose");
        HelpOption help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((HelpAction)help.Action!);

        ParseResult parsed = root.Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        var command = parsed.CommandResult.Command as CliCommand;
        if (parsed.Action is ParseErrorAction && arguments.Length > 0)
        {
            terminal.Error.WriteLine(
                $"error: {UsageError(parsed)} See: actorse {PathOf(parsed.CommandResult.Command)}--help"
            );
            return ExitStatus.BadInput;
        }

        if (command is null || parsed.Action is not (null or AsynchronousCommandLineAction))
        {
            int status = root.Parse(arguments.Length > 0 ? arguments : ["--help"])
                .Invoke(new InvocationConfiguration { Output = terminal.Out, Error = terminal.Error });
            return arguments.Length > 0 ? status : ExitStatus.BadInput;
        }

        return await RunAsync(
            command,
            new Invocation(parsed, terminal, Logs.Create(terminal, parsed.GetValue(verbose)), cancellation),
            parsed.GetValue(verbose)
        );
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
            error.WriteLine(
                $"internal error: {(verbose ? fault.ToString() : fault.Message + " Run again with --verbose for the details.")}"
            );
        }

        return ExitStatus.Failed;
    }

    private static string PathOf(Command command) =>
        command is RootCommand ? "" : $"{PathOf((Command)command.Parents.First())}{command.Name} ";

    private static string UsageError(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        string? flag = parsed
            .Tokens.Select(token => token.Value.Split('=')[0])
            .FirstOrDefault(token =>
                token.StartsWith("--", StringComparison.Ordinal)
                && token != "--verbose"
                && !command.Options.Any(option => option.Name == token)
            );
        return (flag, parsed.UnmatchedTokens) switch
        {
            (_, [string word, ..]) when command.Subcommands.Count > 0 && !word.StartsWith('-') =>
                $"{Spelling.Quote(word)} is not a {(command is RootCommand ? "command" : command.Name)}. Did you mean {Spelling.Nearest(word, command.Subcommands.Select(known => known.Name))}?",
            _ when command is StudyCommand =>
                $"name a study: {Spelling.List(command.Subcommands.Select(study => study.Name), "or")}.",
            (not null, _) =>
                $"{Spelling.Quote(flag)} is not a flag of {command.Name}. Did you mean {Spelling.Nearest(flag, command.Options.Select(option => option.Name))}?",
            _ => Spelling.Printable(parsed.Errors[0].Message),
        };
    }

    private sealed class HelpWithExamples(HelpAction standard) : SynchronousCommandLineAction
    {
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

                Exit status: 0 done; 2 bad input; 3 not converged; 4 some buses or nodes have no estimate; 1 anything else.
                """
            );
            return status;
        }
    }
}
