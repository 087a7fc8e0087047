using PuppeteerSharp;

namespace ActorSE.Tests.Support;

/// <summary>Headless Chromium, from ACTORSE_CHROMIUM or the PATH.</summary>
public static class Chromium
{
    public static string? Executable { get; } =
        Environment.GetEnvironmentVariable("ACTORSE_CHROMIUM")
        ?? Tools.Find("chromium", "chromium-browser", "google-chrome");

    public static Task<IBrowser> LaunchAsync() =>
        Puppeteer.LaunchAsync(
            new LaunchOptions
            {
                Headless = true,
                ExecutablePath = Executable,
                Timeout = 90_000,
                Args =
                [
                    "--disable-gpu",
                    "--disable-quic",
                    "--no-first-run",
                    "--disable-background-networking",
                    "--disable-component-update",
                    "--disable-sync",
                    .. Environment.IsPrivilegedProcess ? new[] { "--no-sandbox" } : [],
                ],
            }
        );
}

public sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() =>
        Skip = Chromium.Executable is null ? "Install Chromium, or set ACTORSE_CHROMIUM, to run this test." : null;
}

public static class Tools
{
    public static string? Find(params string[] names) =>
        names
            .SelectMany(name =>
                Environment
                    .GetEnvironmentVariable("PATH")
                    .Split(Path.PathSeparator)
                    .Select(folder => Path.Combine(folder, name))
            )
            .FirstOrDefault(File.Exists);
}
