using System.CommandLine;
using ActorSE.Formats.Settings;
using Serilog;

namespace ActorSE.CommandLine;

/// <summary>One run of a command.</summary>
internal sealed record Invocation(ParseResult Parsed, Terminal Terminal, ILogger Log, CancellationToken Cancellation);

/// <summary>
/// A command of the program. Flags are taken as text, so that their errors read like those of scenario keys.
/// A method that declares a flag returns a function, which reads that flag's value from an invocation.
/// </summary>
internal abstract class CliCommand(string name, string description, bool readsEnvironment = false)
    : Command(name, description)
{
    protected const string CaseHelp = "A MATPOWER case, or a PSS/E RAW file.";
    protected const string NetworkHelp =
        "A power grid (MATPOWER or PSS/E RAW), a gas network (GasLib .net) or a water network (EPANET .inp).";

    private readonly List<(Setting Setting, Option Flag)> settingFlags = [];
    private readonly List<(string Name, Func<Invocation, object?> Read)> valueFlags = [];

    public abstract string Examples { get; }

    /// <summary>The settings that this command takes.</summary>
    protected IEnumerable<Setting> Settings => settingFlags.Select(entry => entry.Setting);

    public abstract Task<int> RunAsync(Invocation invocation);

    protected Func<Invocation, string> Positional(string name, string help)
    {
        var argument = new Argument<string>(name)
        {
            Description = help,
            Arity = readsEnvironment ? ArgumentArity.ZeroOrOne : ArgumentArity.ExactlyOne,
        };
        Arguments.Add(argument);
        return invocation =>
            invocation.Parsed.GetValue(argument)
            ?? FromEnvironment(name)
            ?? throw new InputException($"{name} is missing. Give it after {Name}, or as {VariableOf(name)}.");
    }

    protected Func<Invocation, string> Required(string name, string values, string help)
    {
        var flag = new Option<string>(name)
        {
            Description = help,
            HelpName = values,
            Required = true,
        };
        Options.Add(flag);
        return invocation => invocation.Parsed.GetRequiredValue(flag);
    }

    protected Func<Invocation, T> Flag<T>(string name, string values, string help, Func<string, T> parse, T fallback)
    {
        var flag = new Option<string>(name) { Description = help, HelpName = values };
        Options.Add(flag);
        valueFlags.Add((name, invocation => Parse(invocation, flag, parse, fallback)));
        return invocation => Parse(invocation, flag, parse, fallback);
    }

    /// <summary>What each flag made by <see cref="Flag{T}"/> comes to, given or not.</summary>
    protected IEnumerable<(string Name, object? Value)> ValuesOfFlags(Invocation invocation) =>
        valueFlags.Select(flag => (flag.Name, flag.Read(invocation)));

    protected Func<Invocation, string?> Flag(string name, string values, string help) =>
        Flag<string?>(name, values, help, text => text, null);

    protected Func<Invocation, bool> Switch(string name, string help)
    {
        var flag = new Option<bool>(name) { Description = help };
        Options.Add(flag);
        return invocation => invocation.Parsed.GetValue(flag);
    }

    /// <summary>A flag whose default is the first member of its enum.</summary>
    protected Func<Invocation, T> Choice<T>(string name, string help)
        where T : struct, Enum => Flag(name, string.Join('|', Names.All<T>()), help, Names.Parse<T>, default);

    protected void AddSettings(params IEnumerable<string> names)
    {
        foreach (Setting setting in names.Select(Setting.Named))
        {
            Option flag = CreateFlag(setting);
            flag.Description = setting.Help;
            Options.Add(flag);
            settingFlags.Add((setting, flag));
        }
    }

    /// <summary>Changes the help of a setting that does less in this command than in the others.</summary>
    protected void Narrow(string name, string values, string help)
    {
        Option flag = settingFlags.Single(entry => entry.Setting.Name == name).Flag;
        flag.HelpName = values;
        flag.Description = help;
    }

    protected void NarrowToPropagation() =>
        Narrow("method", "gn-bp|ac-bp", "Gauss-Newton belief propagation, or the approximate, native AC algorithm.");

    /// <summary>Applies the flags that were given.</summary>
    protected RunSettings ReadSettings(Invocation invocation, RunSettings? defaults = null)
    {
        RunSettings settings = defaults ?? new RunSettings();
        foreach ((Setting setting, Option flag) in settingFlags)
        {
            settings = setting.IsRepeatable
                ? ApplyEachValue(invocation, setting, flag, settings)
                : Parse(invocation, flag, text => setting.Apply(settings, text), settings);
        }

        return settings;
    }

    /// <summary>Names a flag in any error that has no place.</summary>
    protected static T Blaming<T>(string flag, Func<T> parse) =>
        InputException.Placing(parse, reason => new InputException($"{flag}: {reason}"));

    private static Option CreateFlag(Setting setting)
    {
        string name = "--" + setting.Name;
        return setting switch
        {
            { Values: null } => new Option<bool>(name),
            { IsRepeatable: true } => new Option<string[]>(name) { HelpName = setting.Values },
            _ => new Option<string>(name) { HelpName = setting.Values },
        };
    }

    private static RunSettings ApplyEachValue(Invocation invocation, Setting setting, Option flag, RunSettings settings)
    {
        IEnumerable<string> values = invocation.Parsed.GetResult(flag)?.Tokens.Select(token => token.Value) ?? [];
        return Blaming(flag.Name, () => values.Aggregate(settings, setting.Apply));
    }

    private static string VariableOf(string name) =>
        $"ACTORSE_{name.TrimStart('-').Replace('-', '_').ToUpperInvariant()}";

    private string? FromEnvironment(string name)
    {
        string? text = readsEnvironment ? Environment.GetEnvironmentVariable(VariableOf(name)) : null;
        return string.IsNullOrEmpty(text) ? null : text;
    }

    /// <summary>A flag's value: from the command line, or else the environment, or else the fallback.</summary>
    private T Parse<T>(Invocation invocation, Option flag, Func<string, T> parse, T fallback)
    {
        if (invocation.Parsed.GetResult(flag) is { Implicit: false } given)
        {
            // A switch is given with no value.
            string text = given.Tokens.Count > 0 ? given.Tokens[^1].Value : "true";
            return Blaming(flag.Name, () => parse(text));
        }

        if (FromEnvironment(flag.Name) is { } variable)
        {
            return Blaming(VariableOf(flag.Name), () => parse(variable));
        }

        return fallback;
    }
}
