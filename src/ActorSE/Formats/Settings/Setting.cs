using System.Text.Json.Nodes;

namespace ActorSE.Formats.Settings;

/// <summary>The kinds of network that a setting applies to.</summary>
internal enum SettingScope
{
    AnyNetwork,
    Grids,
    Pipes,
}

/// <summary>One setting, which is both a flag and a scenario key.</summary>
/// <param name="Name">As a flag, without its dashes.</param>
/// <param name="Values">What it takes, for help; null for a switch.</param>
/// <param name="Help">One line on what it does.</param>
internal sealed record Setting(string Name, string? Values, string Help)
{
    public static IReadOnlyList<Setting> All { get; } = [.. SettingList.OfEstimates(), .. SettingList.OfPipes()];

    /// <summary>Sets it. It throws an <see cref="InputException"/> without a place for a bad value.</summary>
    public required Func<RunSettings, string, RunSettings> Apply { get; init; }

    /// <summary>Its value for summary.json.</summary>
    public required Func<RunSettings, JsonNode?> Show { get; init; }

    public SettingScope Scope { get; init; }

    /// <summary>Each use adds a value.</summary>
    public bool IsRepeatable { get; init; }

    /// <summary>The name in YAML and JSON.</summary>
    public string Key => Name.Replace('-', '_');

    public static Setting Named(string name) => All.First(setting => setting.Name == name);

    /// <summary>The values of some settings.</summary>
    public static JsonObject Describe(RunSettings settings, IEnumerable<Setting> some) =>
        new(some.Select(setting => KeyValuePair.Create(setting.Key, setting.Show(settings))));
}
