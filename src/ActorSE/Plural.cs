namespace ActorSE;

/// <summary>Counts with their nouns.</summary>
internal static class Plural
{
    public static string Of(string noun) =>
        noun.EndsWith('s') || noun.EndsWith("ch", StringComparison.Ordinal) ? noun + "es" : noun + "s";

    /// <summary>"1 bus" or "1,200 buses".</summary>
    public static string Count(long count, string noun) =>
        FormattableString.Invariant($"{count:N0} {(count == 1 ? noun : Of(noun))}");
}
