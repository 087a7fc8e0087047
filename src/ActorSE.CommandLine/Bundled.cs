using ActorSE.Formats.Text;

namespace ActorSE.CommandLine;

/// <summary>The example cases that are built into the program.</summary>
internal static class Bundled
{
    private const string Prefix = "cases/";

    /// <summary>Their paths within the folder of cases.</summary>
    public static IEnumerable<string> Names => Resources.Select(NameOf).Order(StringComparer.Ordinal);

    private static IEnumerable<string> Resources =>
        typeof(Bundled)
            .Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal));

    public static TextFile Open(string name)
    {
        string resource = Resources.First(candidate => NameOf(candidate) == name);
        using Stream stream = typeof(Bundled).Assembly.GetManifestResourceStream(resource)!;
        byte[] bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return TextFile.FromBytes(name, bytes);
    }

    private static string NameOf(string resource) => resource[Prefix.Length..].Replace('\\', '/');
}
