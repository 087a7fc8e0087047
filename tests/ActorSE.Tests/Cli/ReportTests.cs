using ActorSE.Tests.Support;
using PuppeteerSharp;

namespace ActorSE.Tests.Cli;

public sealed class ReportTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [BrowserFact]
    public async Task A_simulation_shows_its_events_its_lost_part_and_its_traffic()
    {
        string scenario = scratch.Write(
            "s.yaml",
            $"case: {Paths.Case("three-area.m")}\nbetween_areas: {{ delay_ms: 10 }}\nevents: [{{ at_ms: 900, drop_area: 3 }}]"
        );
        await Actorse.Run("simulate", scenario, "--out", scratch.Folder);
        await Inspect(async page =>
        {
            Assert.Equal(
                ["The grid", "Convergence", "Voltages", "Residuals", "Traffic between areas", "Settings"],
                await Texts(page, "h2")
            );
            Assert.Equal(
                (120, 40),
                ((await Texts(page, ".map circle")).Length, (await Texts(page, ".map circle.lost")).Length)
            );
            Assert.Contains("drop area 3", await Texts(page, "svg[aria-label='Error over time'] text"));
        });
    }

    [BrowserFact]
    public async Task Names_from_files_stay_text()
    {
        const string Hostile = "<img src=x onerror=document.title=1></td><script>document.title=2</script>";
        string meters = scratch.Write(
            "m.csv",
            File.ReadAllText(Paths.Case("ieee14.csv")) + $"{Hostile},vm,3,,,1.2,0.004\n"
        );
        string grid = scratch.Write("a&amp;b'.m", File.ReadAllText(Paths.Case("ieee14.m")));
        await Actorse.Run("estimate", grid, "--measurements", meters, "--out", scratch.Folder);
        await Inspect(async page =>
        {
            Assert.Equal("a&amp;b' - ActorSE", await page.GetTitleAsync());
            Assert.Contains(Hostile, await Texts(page, "td"));
            Assert.Empty(await Texts(page, "img, script"));
        });
    }

    [BrowserFact]
    public async Task Ten_thousand_buses_make_a_small_page()
    {
        await Actorse.Run("generate", "--buses", "10000", "--areas", "6", "--output", scratch["g.m"]);
        await Actorse.Run("measure", scratch["g.m"], "--output", scratch["m.csv"]);
        await Actorse.Run(
            "estimate",
            scratch["g.m"],
            "--measurements",
            scratch["m.csv"],
            "--areas",
            "case",
            "--out",
            scratch.Folder
        );
        Assert.InRange(new FileInfo(scratch["report.html"]).Length, 1, 1_500_000);
        await Inspect(async page =>
            Assert.Equal(Enumerable.Range(1, 6).Select(area => $"Area {area}"), await Texts(page, ".map text"))
        );
    }

    [BrowserFact]
    public async Task Gas_and_water_have_their_own_pages()
    {
        await Actorse.Run("simulate", Paths.Case("gas-lost-area.yaml"), "--out", scratch.Folder);
        await Inspect(async page =>
        {
            Assert.Equal(
                ["The network", "Convergence", "Pressures and flows", "Residuals", "Traffic between areas", "Settings"],
                await Texts(page, "h2")
            );
            Assert.Contains("steelworks", await Texts(page, ".map text"));
        });
        await Actorse.Run(
            "estimate",
            Paths.Case("water.inp"),
            "--measurements",
            Paths.Case("water-leak.csv"),
            "--bad-data",
            "--out",
            scratch.Folder
        );
        await Inspect(async page =>
            Assert.Contains(await Texts(page, ".notice"), notice =>
                notice.StartsWith("Node bridge loses", StringComparison.Ordinal)
            )
        );
    }

    [BrowserFact]
    public async Task A_comparison_shows_its_table_and_charts()
    {
        await Actorse.Run(
            "compare",
            Paths.Case("heavy-loss.yaml"),
            "--losses",
            "0,0.3",
            "--seeds",
            "1",
            "--out",
            scratch.Folder
        );
        await Inspect(async page =>
            Assert.Equal((4, 4), ((await Texts(page, "tbody tr")).Length, (await Texts(page, "svg")).Length))
        );
    }

    private static Task<string[]> Texts(IPage page, string selector) =>
        page.EvaluateFunctionAsync<string[]>(
            "selector => [...document.querySelectorAll(selector)].map(element => element.textContent)",
            selector
        );

    // Every report must load with no other request, no error, and nothing wider than the window.
    private async Task Inspect(Func<IPage, Task> check)
    {
        await using IBrowser browser = await Chromium.LaunchAsync();
        IPage page = await browser.NewPageAsync();
        List<string> noise = [];
        string address = new Uri(scratch["report.html"]).AbsoluteUri;
        page.Request += (_, sent) => noise.AddRange(sent.Request.Url == address ? [] : [sent.Request.Url]);
        page.Console += (_, logged) => noise.Add(logged.Message.Text);
        await page.GoToAsync(address);
        await check(page);
        Assert.True(await page.EvaluateExpressionAsync<bool>("document.documentElement.scrollWidth <= innerWidth"));
        Assert.DoesNotContain("NaN", await page.GetContentAsync());
        Assert.Empty(noise);
    }
}
