using System.Net;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using ActorSE.Actors.Clustering;
using ActorSE.Cli.Live;
using ActorSE.Cli.Members;
using ActorSE.Formats;
using ActorSE.Formats.Scenarios;
using ActorSE.Formats.Settings;
using ActorSE.Formats.Text;
using ActorSE.Inference.Centres;
using ActorSE.Power;
using ActorSE.Power.Centres;
using ActorSE.Power.Synthesis;

namespace ActorSE.Cli.Commands;

internal sealed class NodeCommand : CliCommand
{
    private const int ShortestToken = 16;

    private static readonly Setting[] Shared =
    [
        .. Setting.All.Where(setting => setting.Name is not ("engine" or "repeat")),
    ];

    private readonly Func<Invocation, string> casePath;
    private readonly Func<Invocation, int?> areaNumber;
    private readonly Func<Invocation, string?> peers;
    private readonly Func<Invocation, string> bind;
    private readonly Func<Invocation, string?> meterPath;
    private readonly Func<Invocation, MeterPlan?> simulated;
    private readonly Func<Invocation, double> interval;
    private readonly Func<Invocation, double> heartbeat;
    private readonly Func<Invocation, double> timeout;
    private readonly Func<Invocation, IPEndPoint?> http;
    private readonly Func<Invocation, string?> token;
    private readonly Func<Invocation, string?> hosts;
    private readonly Func<Invocation, string?> tls;
    private readonly Func<Invocation, bool> printsJson;
    private readonly Func<Invocation, string?> supervised;

    public NodeCommand()
        : base(
            "node",
            "Run one control centre of a cluster, snapshot after snapshot. Each flag may also come from the environment, as ACTORSE_AREA and so on.",
            readsEnvironment: true
        )
    {
        casePath = Positional("CASE", "The grid, which every member has whole.");
        areaNumber = Flag<int?>(
            "--area",
            "N",
            "The area that this member hosts.",
            text => SettingValues.Integer(text, int.MinValue),
            null
        );
        peers = Flag("--peers", "AREA=HOST:PORT,...", "The address of every member (127.0.0.1, from port 4051).");
        bind = Flag("--bind", "ADDRESS", "Where to listen for members (127.0.0.1).", PeerList.ParseBind, "127.0.0.1");
        meterPath = Flag(
            "--measurements",
            "FILE",
            "Replay this area's file. Without it or --simulate, post readings over HTTP."
        );
        simulated = Flag<MeterPlan?>(
            "--simulate",
            string.Join('|', Names.All<MeterPlan>()),
            "Simulate this area's meters.",
            text => Names.Parse<MeterPlan>(text),
            null
        );
        interval = Flag("--interval-ms", "MS", "The time between snapshots (1000).", FaultReader.Milliseconds, 1000);
        heartbeat = Flag(
            "--heartbeat-ms",
            "MS",
            "The time between heartbeats (200).",
            text => SettingValues.Number(text, 1, FaultReader.LongestMs),
            MemberSettings.DefaultHeartbeatMs
        );
        timeout = Flag(
            "--timeout-ms",
            "MS",
            "The silence after which a member is lost (3000).",
            text => SettingValues.Number(text, 10, FaultReader.LongestMs),
            MemberSettings.DefaultTimeoutMs
        );
        http = Flag(
            "--http",
            "[ADDRESS:]PORT|off",
            "Serve the live page and its routes, on 127.0.0.1 unless told otherwise (off).",
            PeerList.ParseHttp,
            null
        );
        token = Flag<string?>(
            "--token",
            "TEXT",
            "The token for routes that change anything. Without it, one is made and logged.",
            CheckToken,
            null
        );
        hosts = Flag(
            "--allowed-hosts",
            "NAME,...",
            "Host names by which the page may be reached, besides localhost, addresses and this member's own."
        );
        tls = Flag("--tls", "DIR", "Mutual TLS between members, with the pinned certificates in this folder.");
        printsJson = Flag(
            "--format",
            "text|json",
            "json prints every estimate as one line.",
            text => Names.Parse<NodeFormat>(text) == NodeFormat.Json,
            false
        );
        supervised = Flag("--supervised", "MODE", "For the cluster command.");
        Options[^1].Hidden = true;
        AddSettings(Shared.Select(setting => setting.Name));
        NarrowToPropagation();
    }

    private enum NodeFormat
    {
        Text,
        Json,
    }

    public override string Examples =>
        """
            actorse node cases/three-area.m --area 1 --simulate full --http 8080
            actorse node grid.m --areas areas.csv --area 2 --measurements area-2.csv --peers 1=north:4051,2=south:4051 --bind 0.0.0.0 --tls certs
            """;

    /// <summary>The flags that give a member these settings.</summary>
    public static IEnumerable<string> FlagsFor(RunSettings settings) =>
        Shared
            .Select(setting => (setting.Name, Value: setting.Show(settings)))
            .Where(flag => flag.Value is JsonValue)
            .Select(flag => $"--{flag.Name}={flag.Value}");

    public override async Task<int> RunAsync(Invocation invocation)
    {
        RunSettings settings = ReadSettings(invocation, new RunSettings { Areas = "case" });
        Grid grid = CaseFile.Read(casePath(invocation));
        EstimatorOptions options =
            settings.Options.Method != Method.Wls
                ? settings.For(grid)
                : throw new InputException("--method: wls is centralised. Leave the flag out.");
        MemberSettings member = Describe(invocation, options) with { Threads = settings.Threads };
        IMeterFeed feed = OpenFeed(invocation, options, member.Area);
        using var closing = feed as IDisposable;
        PowerAreaModel CreateModel() =>
            new(grid, options, member.Area, feed) { TracesValues = supervised(invocation) == "traced" };

        try
        {
            if (supervised(invocation) is not null)
            {
                var child = new SupervisedMember(invocation.Terminal.Out, invocation.Log);
                await using var supervisedMember = new ClusterMember(
                    member with
                    {
                        IntervalMs = null,
                    },
                    CreateModel,
                    child
                );
                await child.RunAsync(supervisedMember, Console.In, invocation.Cancellation);
            }
            else
            {
                await ServeAsync(invocation, options, member, feed, CreateModel);
            }
        }
        catch (OperationCanceledException) when (invocation.Cancellation.IsCancellationRequested)
        {
            invocation.Log.Information("Area {Area} has left the cluster.", member.AreaNumbers[member.Area]);
        }

        return ExitStatus.Done;
    }

    private static string CheckToken(string text) =>
        text.Length >= ShortestToken && text.All(letter => letter is > ' ' and <= '~')
            ? text
            : throw new InputException(
                $"a token needs at least {ShortestToken} letters, digits or signs, and no spaces. Leave it out to have one made."
            );

    private MemberSettings Describe(Invocation invocation, EstimatorOptions options)
    {
        Areas areas = options.Areas!;
        int number = areaNumber(invocation)
            ?? throw new InputException(
                $"--area is missing. Say which area this member hosts: {Spelling.List(areas.Numbers, "or")}."
            );
        DnsEndPoint[] addresses = peers(invocation) is { } list
            ? Blaming("--peers", () => PeerList.Parse(list, areas))
            : PeerList.Default(areas);
        return new MemberSettings(
            Blaming("--area", () => areas.Division.IndexOf(number)),
            areas.Numbers,
            addresses,
            areas.IndexOfBus,
            Fingerprint.Of(areas.Grid, options)
        )
        {
            BindHost = bind(invocation),
            Tls = tls(invocation) is { } folder ? Certificates.Load(folder, number) : null,
            HeartbeatMs = heartbeat(invocation),
            TimeoutMs =
                timeout(invocation) >= 2 * heartbeat(invocation)
                    ? timeout(invocation)
                    : throw new InputException(
                        "--timeout-ms is less than two heartbeats, so live members would time out. Raise it, or lower --heartbeat-ms."
                    ),
            IntervalMs = interval(invocation),
        };
    }

    private IMeterFeed OpenFeed(Invocation invocation, EstimatorOptions options, int area)
    {
        Areas areas = options.Areas!;
        return (meterPath(invocation), simulated(invocation)) switch
        {
            (not null, not null) => throw new InputException(
                "--measurements and --simulate are two sources of readings. Give one."
            ),
            ({ } path, _) => new ReplayFeed(
                MeasurementSeries.Open(path, areas.Grid),
                meters => AreaFiles.CheckOwnership(meters, areas, areas.Numbers[area], path),
                text => invocation.Log.Warning("{Text:l}", text)
            ),
            (_, { } plan) => new SimulatedFeed(areas.Grid, options, plan, area),
            _ when http(invocation) is not null => new LatestFeed([]),
            _ => throw new InputException(
                "this member has no readings. Give --measurements FILE, --simulate full, or --http PORT to post them."
            ),
        };
    }

    private async Task ServeAsync(
        Invocation invocation,
        EstimatorOptions options,
        MemberSettings settings,
        IMeterFeed feed,
        Func<IAreaModel> createModel
    )
    {
        var state = new LiveState(options, invocation.Log, printsJson(invocation) ? invocation.Terminal.Out : null);
        await using var member = new ClusterMember(settings, createModel, state);
        DnsEndPoint own = settings.Peers[settings.Area];
        invocation.Log.Information(
            "Area {Area} of {Grid:l} listens for members on {Host:l}:{Port}.",
            settings.AreaNumbers[settings.Area],
            state.Grid.Name,
            settings.BindHost,
            own.Port
        );
        if (settings.Tls is null && !IPAddress.IsLoopback(IPAddress.Parse(settings.BindHost)))
        {
            invocation.Log.Warning(
                "Anyone who can reach that port can take part in the estimate. Keep it on a private network, or use --tls."
            );
        }

        var guard = new RequestGuard(
            token(invocation) ?? RandomNumberGenerator.GetHexString(32, lowercase: true),
            [own.Host, .. (hosts(invocation) ?? "").Split(',', StringSplitOptions.TrimEntries)]
        );
        await using LiveServer? server = http(invocation) is { } endpoint
            ? await LiveServer.StartAsync(endpoint, guard, new LiveRoutes(member, state, feed as LatestFeed))
            : null;
        if (server is not null)
        {
            invocation.Log.Information(
                "The live page is at {Address:l}/{Token:l}",
                server.Address,
                token(invocation) is null ? $"#token={guard.Token}" : ""
            );
        }

        member.Meet(AreaConditions.Perfect(settings.Peers.Length));
        await member.RunAsync(invocation.Cancellation);
    }
}
