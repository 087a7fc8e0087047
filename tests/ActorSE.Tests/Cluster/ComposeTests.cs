using System.Diagnostics;
using System.Text.Json;
using System.Text.RegularExpressions;
using ActorSE.Tests.Support;
using PuppeteerSharp;
using YamlDotNet.Serialization;

namespace ActorSE.Tests.Cluster;

/// <summary>
/// The deployment without a container engine: the Dockerfile's own commands, with only addresses and paths mapped.
/// </summary>
[Collection(RealProcesses.Name)]
public sealed class ComposeTests : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly List<Member> members = [];
    private readonly string[] dockerfile = File.ReadAllLines(Path.Combine(Paths.Root, "deploy", "Dockerfile"));
    private readonly int[] ports = Member.FreePorts(6);

    public void Dispose()
    {
        members.ForEach(member => member.Dispose());
        scratch.Dispose();
    }

    [ComposeFact]
    public async Task The_services_estimate_together_and_the_page_drops_and_restores_an_area()
    {
        Dictionary<string, Service> services = new DeserializerBuilder()
            .IgnoreUnmatchedProperties()
            .WithCaseInsensitivePropertyMatching()
            .Build()
            .Deserialize<Compose>(await Run(new("docker-compose", ["config"]) { WorkingDirectory = Paths.Root }))
            .Services;
        Assert.Equal(3, services.Count);
        Assert.Contains(dockerfile, line => line.StartsWith("USER ", StringComparison.Ordinal));
        Assert.All(services.Values, service =>
            Assert.Equal(
                ("unless-stopped", true),
                (service.Restart, service.Ports.All(port => port.StartsWith("127.0.0.1:", StringComparison.Ordinal)))
            )
        );

        LayOutImage();
        string[] entryPoint = JsonSerializer.Deserialize<string[]>(
            dockerfile.Single(line => line.StartsWith("ENTRYPOINT ", StringComparison.Ordinal))[11..]
        );
        members.AddRange(
            services
                .Values.Index()
                .Select(service => new Member(
                    InContainer(service.Index, service.Item, [.. entryPoint, .. service.Item.Command])
                ))
        );
        await Member.Until(
            async () =>
                (await Task.WhenAll(ports[3..].Select(port => Loopback.Json(port, "/estimate")))).All(estimate =>
                    estimate?["areas"].AsArray().Count == 3
                ),
            [.. members]
        );
        Assert.Equal(
            "ready\n",
            await Run(InContainer(1, services["centre-2"], services["centre-2"].Healthcheck.Test[1..]))
        );

        await using IBrowser browser = await Chromium.LaunchAsync();
        IPage page = await browser.NewPageAsync();
        List<string> noise = [];
        string address = Regex.Match(members[0].Log, @"http://\S+#token=\w+").Value;
        page.Request += (_, sent) =>
            noise.AddRange(
                sent.Request.Url.StartsWith($"http://127.0.0.1:{ports[3]}/", StringComparison.Ordinal)
                    ? []
                    : [sent.Request.Url]
            );
        page.Console += (_, logged) =>
            noise.AddRange(
                logged.Message.Type is ConsoleType.Error or ConsoleType.Warning ? [logged.Message.Text] : []
            );
        Task Sees(string script) =>
            Member.Until(() => page.EvaluateExpressionAsync<bool>($"Boolean({script})"), [.. members]);
        Task Click(string selector) => page.EvaluateExpressionAsync($"document.querySelector('{selector}').click()");
        const string Lost = "document.querySelectorAll('.map circle.lost').length";

        await page.GoToAsync(address);
        await Sees(
            "document.querySelectorAll('.map circle').length === 120 && document.querySelectorAll('.state.up').length === 3"
        );

        // All centres are there, so one plan serves every snapshot from here on, and each has fresh noise.
        const string Values = "[...document.querySelectorAll('.map title')].map(tip => tip.textContent).join()";
        await Sees("summary.textContent.includes('120 of 120')");
        for (int change = 0; change < 2; change++)
        {
            await page.EvaluateExpressionAsync($"window.before = {Values}");
            await Sees($"{Values} !== window.before");
        }

        await Click("#area-3 button");
        await Sees(
            $"{Lost} === 40 && document.querySelector('#area-3 .dropped') && summary.textContent.includes('area 1 and 2.')"
        );
        if (Environment.GetEnvironmentVariable("ACTORSE_SCREENSHOT") is { } path)
        {
            await page.SetViewportAsync(new() { Width = 1100, Height = 800 });
            await page.ScreenshotAsync(path, new() { FullPage = true });
        }

        await Click("#area-3 button");
        await Sees($"{Lost} === 0 && summary.textContent.includes('120 of 120')");
        await Click("#link button");
        await Member.Until(
            async () =>
                (await Loopback.Json(ports[4], "/status"))["links"].ToJsonString()
                == """[{"areas":[1,2],"delay_ms":100,"loss":0}]""",
            [.. members]
        );
        Assert.Empty(noise);
    }

    private static async Task<string> Run(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = true;
        using Process process = Process.Start(start);
        string output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();
        Assert.True(process.ExitCode == 0, output);
        return output;
    }

    private string Mapped(string word) => word.StartsWith('/') ? scratch.Folder + word : word;

    // The folder of this test stands for the root of the image. The program is the one under test; .ci/packages runs
    // the Dockerfile's own publish.
    private void LayOutImage()
    {
        Directory.CreateSymbolicLink(
            Mapped(dockerfile.Single(line => line.StartsWith("COPY --from", StringComparison.Ordinal)).Split(' ')[^1]),
            AppContext.BaseDirectory
        );
        Directory.CreateSymbolicLink(
            Mapped(dockerfile.Last(line => line.StartsWith("COPY cases", StringComparison.Ordinal)).Split(' ')[^1]),
            Paths.Case("")
        );
    }

    private ProcessStartInfo InContainer(int index, Service service, string[] command)
    {
        var start = new ProcessStartInfo(Mapped(command[0]), command[1..])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["DOTNET_ROOT"] = Path.GetFullPath(
            Path.Combine(Path.GetDirectoryName(typeof(object).Assembly.Location), "../../..")
        );
        foreach ((string name, string value) in service.Environment)
        {
            string local = Regex.Replace(value, @"centre-(\d):4051", peer =>
                $"127.0.0.1:{ports[peer.Groups[1].Value[0] - '1']}"
            );
            start.Environment[name] = Mapped(
                local.Replace("0.0.0.0:8080", $"127.0.0.1:{ports[3 + index]}").Replace("0.0.0.0", "127.0.0.1")
            );
        }

        return start;
    }

    public sealed class ComposeFactAttribute : FactAttribute
    {
        public ComposeFactAttribute() =>
            Skip =
                Tools.Find("docker-compose") is null || Chromium.Executable is null
                    ? "Install docker-compose and Chromium to run this test."
                    : null;
    }

    public sealed class Compose
    {
        public Dictionary<string, Service> Services { get; set; }
    }

    public sealed class Service
    {
        public string[] Command { get; set; }

        public Dictionary<string, string> Environment { get; set; }

        public string[] Ports { get; set; }

        public string Restart { get; set; }

        public Check Healthcheck { get; set; }
    }

    public sealed class Check
    {
        public string[] Test { get; set; }
    }
}
