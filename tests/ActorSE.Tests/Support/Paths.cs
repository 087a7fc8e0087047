namespace ActorSE.Tests.Support;

public static class Paths
{
    public static string Root { get; } = FindRoot();

    /// <summary>The folder of public data and right answers, or null.</summary>
    public static string? Shared { get; } =
        Environment.GetEnvironmentVariable("ACTORSE_DATA") is { Length: > 0 } path
            ? Path.GetFullPath(path, Root)
            : null;

    public static string Case(string name) => Path.Combine(Root, "cases", name);

    public static string Data(params string[] parts) => Path.Combine([Shared, "data", .. parts]);

    public static string Reference(params string[] parts) => Path.Combine([Shared, "reference", .. parts]);

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "ActorSE.sln")))
        {
            folder = folder.Parent;
        }

        return folder.FullName;
    }
}

public sealed class DataFactAttribute : FactAttribute
{
    public const string Reason = "Set ACTORSE_DATA to the folder of public data to run this test.";

    public DataFactAttribute() => Skip = Paths.Shared is null ? Reason : null;
}

public sealed class DataTheoryAttribute : TheoryAttribute
{
    public DataTheoryAttribute() => Skip = Paths.Shared is null ? DataFactAttribute.Reason : null;
}
