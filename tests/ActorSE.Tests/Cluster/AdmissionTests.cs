using System.Net;
using System.Net.NetworkInformation;
using ActorSE.Tests.Support;

namespace ActorSE.Tests.Cluster;

[Collection(RealProcesses.Name)]
public sealed class AdmissionTests : IDisposable
{
    private const string Token = "a-token-for-this-test";

    private readonly Scratch scratch = new();
    private readonly int[] ports = Member.FreePorts(4);

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task Pinned_members_estimate_together_and_an_unpinned_one_is_refused()
    {
        await Actorse.Run("certificates", "--areas", "1,2,3", "--out", scratch["good"]);
        await Actorse.Run("certificates", "--areas", "3", "--out", scratch["other"]);
        Array.ForEach(["area-1.crt", "area-2.crt"], name =>
            File.Copy(scratch[$"good/{name}"], scratch[$"other/{name}"])
        );
        using Member first = Start(1, "--tls", scratch["good"]),
            second = Start(2, "--tls", scratch["good"]),
            stranger = Start(3, "--tls", scratch["other"]);
        await Member.Until(
            () =>
                first.Log.Contains("(CN=actorse area 3) is not pinned")
                && (int?)stranger.Latest?["snapshot"] > 8
                && Areas(first) == "[1,2]",
            first,
            second,
            stranger
        );
        Assert.Equal("[3]", Areas(stranger));
        Assert.DoesNotContain("2 and 3", first.Log);
        Assert.DoesNotContain("Joining the cluster again", first.Log);
    }

    [Fact]
    public async Task A_member_with_another_grid_is_refused_and_told_why()
    {
        using Member first = Start(1);
        await Member.Until(() => first.Latest is not null, first);
        string other = scratch.Write(
            "other.m",
            File.ReadAllText(Paths.Case("three-area.m")) + "mpc.branch(9, 4) = 0.2;"
        );
        using var late = new Member(
            Actorse.Command("node", other, "--area", "2", "--simulate", "full", "--peers", Member.Peers(ports[..3]))
        );
        await Member.Until(() => late.Process.HasExited, first, late);
        late.Process.WaitForExit();
        Assert.Equal(2, late.Process.ExitCode);
        Assert.Contains("The cluster refuses this member. Area 1 has another grid", late.Log);
        Assert.Contains("A member is refused. Area 2 has another grid", first.Log);
        Assert.Equal("[1]", Areas(first));
    }

    [Fact]
    public async Task Readings_can_be_posted_with_the_token_from_this_site_and_within_the_limit()
    {
        using var member = new Member(
            Actorse.Command(
                "node",
                Paths.Case("ieee14.m"),
                "--area",
                "1",
                "--peers",
                Member.Peers(ports[..1]),
                "--http",
                $"{ports[3]}",
                "--token",
                Token,
                "--interval-ms",
                "100"
            )
        );
        await Member.Until(
            async () =>
                await Loopback.Get(ports[3], "/healthz") is not null
                && await Loopback.Get(ports[3], "/estimate") is not null,
            member
        );
        Assert.Null(await Loopback.Get(ports[3], "/readyz"));
        Assert.All(
            IPGlobalProperties
                .GetIPGlobalProperties()
                .GetActiveTcpListeners()
                .Where(listener => ports.Contains(listener.Port)),
            listener => Assert.True(IPAddress.IsLoopback(listener.Address))
        );

        string meters = File.ReadAllText(Paths.Case("ieee14.csv"));
        Assert.Equal(401, (await Post(meters, token: "a-wrong-token-of-some-length")).Status);
        Assert.Equal(403, (await Post(meters, header: ("Origin", "http://site.example"))).Status);
        Assert.Equal(403, (await Post(meters, header: ("Sec-Fetch-Site", "cross-site"))).Status);
        Assert.Equal(421, (await Post(meters, header: ("Host", "site.example"))).Status);
        Assert.Equal(413, (await Post(new string('x', 17 << 20), header: ("Expect", "100-continue"))).Status);
        Assert.Equal(
            (400, "the posted table, line 84: bus 99 is not in the case. Use the case's own bus numbers.\n"),
            await Post(meters + "m,vm,99,,,1,0.1\n")
        );
        Assert.Null(await Loopback.Get(ports[3], "/readyz"));

        Assert.Equal(202, (await Post(meters)).Status);
        await Member.Until(async () => await Loopback.Get(ports[3], "/readyz") is not null, member);
        double expected = ActorSE
            .Power.Estimator.Estimate(
                Grids.Ieee14,
                ActorSE.Formats.MeasurementCsv.Read(Paths.Case("ieee14.csv"), Grids.Ieee14)
            )
            .Bus(14)
            .Angle;
        Assert.Equal(expected, (double)(await Loopback.Json(ports[3], "/estimate"))["buses"][13]["va_deg"], 1e-6);
        Assert.Contains("\nactorse_estimate_buses 14\n", await Loopback.Get(ports[3], "/metrics"));

        Actorse.Signal(member.Process, "TERM");
        await Member.Until(() => member.Process.HasExited, member);
        Assert.Equal(0, member.Process.ExitCode);
    }

    [Theory]
    [InlineData("--area 9 --simulate full", "--area: there is no area 9")]
    [InlineData("--area 1", "this member has no readings")]
    [InlineData("--area 1 --simulate full --peers 1=a:1,2=b:2", "--peers: there is no address for area 3")]
    [InlineData("--area 1 --simulate full --tls nowhere", "actorse certificates")]
    [InlineData("--area 1 --measurements ALL", "belongs to area 2, and this is area 1")]
    public async Task A_member_that_is_set_up_wrongly_says_so(string flags, string message)
    {
        CliResult result = await Actorse.Run([
            "node",
            Paths.Case("three-area.m"),
            .. flags.Split(' ').Select(flag => flag == "ALL" ? Paths.Case("three-area.csv") : flag),
        ]);
        Assert.Equal(2, result.Status);
        Assert.Contains(message, result.Error);
    }

    private static string? Areas(Member member) => member.Latest?["areas"].ToJsonString();

    private Member Start(int area, params string[] flags) =>
        new(
            Actorse.Command([
                "node",
                Paths.Case("three-area.m"),
                "--area",
                $"{area}",
                "--simulate",
                "full",
                "--peers",
                Member.Peers(ports[..3]),
                "--format",
                "json",
                "--interval-ms",
                "200",
                "--timeout-ms",
                "1000",
                .. flags,
            ])
        );

    private async Task<(int Status, string Body)> Post(
        string body,
        string token = Token,
        (string Name, string Value)? header = null
    )
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, $"http://127.0.0.1:{ports[3]}/measurements")
        {
            Content = new StringContent(body),
        };
        request.Headers.Add("Authorization", $"Bearer {token}");
        request.Headers.Add(header?.Name ?? "Accept", header?.Value ?? "*/*");
        using HttpResponseMessage answer = await Loopback.Client.SendAsync(request);
        return ((int)answer.StatusCode, await answer.Content.ReadAsStringAsync());
    }
}
