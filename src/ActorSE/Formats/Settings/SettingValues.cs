using ActorSE.Formats.Text;
using ActorSE.Inference;
using ActorSE.Power;
using static System.FormattableString;

namespace ActorSE.Formats.Settings;

/// <summary>Parses the values of flags and scenario keys. The errors have no place; the caller adds it.</summary>
internal static class SettingValues
{
    private const double UsualHuberLimit = 3;

    public static double Number(string text, double least = double.MinValue, double most = double.MaxValue)
    {
        string plain = NumberText.Plain(text.Trim());
        if (NumberText.IsAmbiguous(plain) && plain.Contains(',', StringComparison.Ordinal))
        {
            throw new InputException(
                $"{Spelling.Quote(text)} could be thousands or decimals. "
                    + "Write it with a decimal point, or with no separator."
            );
        }

        char decimalMark = NumberText.DecimalMark(plain) ?? '.';
        if (!NumberText.TryParse(plain, decimalMark, out double value) || !double.IsFinite(value))
        {
            throw new InputException($"{Spelling.Quote(text)} is not a number. Write digits only, such as 0.25.");
        }

        if (value < least || value > most)
        {
            string range =
                most >= int.MaxValue ? Invariant($"{least} or more") : Invariant($"a number from {least} to {most}");
            throw new InputException($"{plain} is out of range. Give {range}.");
        }

        return value;
    }

    public static int Integer(string text, int least, int most = int.MaxValue)
    {
        double value = Number(text, least, most == int.MaxValue ? double.MaxValue : most);
        if (!double.IsInteger(value) || value > most)
        {
            throw new InputException(
                Invariant($"{Spelling.Quote(text)} will not do. Give a whole number up to {most}.")
            );
        }

        return (int)value;
    }

    public static bool Switch(string text) =>
        text.Trim().ToUpperInvariant() switch
        {
            "TRUE" or "YES" or "ON" => true,
            "FALSE" or "NO" or "OFF" => false,
            _ => throw new InputException($"{Spelling.Quote(text)} will not do. Use true or false."),
        };

    public static InnerScheme Inner(string text) =>
        text.ToLowerInvariant().Split(':', StringSplitOptions.TrimEntries) switch
        {
            ["threshold"] => InnerScheme.Threshold,
            ["exponential"] => InnerScheme.Exponential(),
            ["exponential", string exponent] => InnerScheme.Exponential(Number(exponent, 0.1, 10)),
            _ => throw new InputException(
                $"{Spelling.Quote(text)} is not known. "
                    + "Use threshold, exponential, or exponential:E with an exponent such as 4."
            ),
        };

    /// <summary>The options with another loss function.</summary>
    public static EstimatorOptions WithLoss(EstimatorOptions options, string text) =>
        options with
        {
            HuberLimit = HuberLimit(text),
            LeastAbsoluteValue = text.Trim().Equals("lav", StringComparison.OrdinalIgnoreCase),
        };

    public static string LossOf(EstimatorOptions options) =>
        options switch
        {
            { LeastAbsoluteValue: true } => "lav",
            { HuberLimit: { } limit } => FormattableString.Invariant($"huber:{limit}"),
            _ => "squares",
        };

    private static double? HuberLimit(string text) =>
        text.ToLowerInvariant().Split(':', StringSplitOptions.TrimEntries) switch
        {
            ["squares" or "lav"] => null,
            ["huber"] => UsualHuberLimit,
            ["huber", string limit] => Number(limit),
            _ => throw new InputException(
                $"{Spelling.Quote(text)} is not a loss function. "
                    + "Use squares, lav, huber, or huber:K with a limit such as 3. "
                    + "Message loss belongs under between_areas."
            ),
        };

    public static Damping? Damping(string text) =>
        text.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries) switch
        {
            ["auto"] => null,
            ["none"] => Inference.Damping.None,
            [string probability, string weight] => new Damping(Number(probability), Number(weight)),
            _ => throw new InputException(
                $"{Spelling.Quote(text)} is not known. Use auto, none, or a probability and a weight such as 0.6,0.5."
            ),
        };

    public static (string Node, double Bar) Pressure(string text)
    {
        int equals = text.LastIndexOf('=');
        if (equals <= 0)
        {
            throw new InputException(
                $"{Spelling.Quote(text)} will not do. Give a node and its pressure in bar, such as source_1=60."
            );
        }

        return (text[..equals].Trim(), Number(text[(equals + 1)..], least: 0.01, most: 1e4));
    }

    /// <summary>Sets the start: a kind of start by its name, and anything else as a file.</summary>
    public static RunSettings Start(RunSettings settings, string text)
    {
        if (!Names.All<StartKind>().Contains(text, StringComparer.OrdinalIgnoreCase))
        {
            return settings with { StartFile = text };
        }

        EstimatorOptions options = settings.Options with { Start = Names.Parse<StartKind>(text) };
        return settings with { Options = options, StartFile = null };
    }
}
