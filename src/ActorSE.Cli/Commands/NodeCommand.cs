using System.Net;
using System.Text.Json.Nodes;
using ActorSE.Actors.Clustering;
using ActorSE.CommandLine;
using ActorSE.Estimation;
using ActorSE.Formats;
using ActorSE.Formats.Scenarios;
using ActorSE.Formats.Settings;
using ActorSE.Power;
using ActorSE.Reports.Output;
using ActorSE.Service.Live;
using ActorSE.Service.Members;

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
    private readonly Func<Invocation, NodeFormat> format;
    private readonly Func<Invocation, string?> supervised;

    public NodeCommand()
        : base(
            "node",
            "Run one control centre of a cluster, snapshot after snapshot. "
                + "Each flag may also come from the environment, as ACTORSE_AREA and so on.",
            readsEnvironment: true
        )
    {
        casePath = Positional("CASE", "The grid, or the gas or water network, which every member has whole.");
        areaNumber = Flag<int?>(
            "--area",
            "N",
            "The area that this member hosts.",
            text => SettingValues.Integer(text, int.MinValue),
            null
        );
        peers = Flag("--peers", "AREA=HOST:PORT,...", "The address of every member (127.0.0.1, from port 4051).");
        bind = Flag(
            "--bind",
            "ADDRESS",
            "Where to listen for members (127.0.0.1).",
            PeerList.ParseBind,
            MemberOptions.Loopback
        );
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
        interval = Flag(
            "--interval-ms",
            "MS",
            "The time between snapshots (1000).",
            FaultReader.Milliseconds,
            MemberOptions.DefaultIntervalMs
        );
        heartbeat = Flag(
            "--heartbeat-ms",
            "MS",
            "The time between heartbeats (200).",
            text => SettingValues.Number(text, 1, FaultReader.LongestMs),
            MemberOptions.DefaultHeartbeatMs
        );
        timeout = Flag(
            "--timeout-ms",
            "MS",
            "The silence after which a member is lost (3000).",
            text => SettingValues.Number(text, 10, FaultReader.LongestMs),
            MemberOptions.DefaultTimeoutMs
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
        format = Choice<NodeFormat>("--format", "json prints every estimate as one line.");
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
            actorse node cases/water.inp --area 1 --simulate sparse --http 8080
            actorse node grid.m --areas areas.csv --area 2 --measurements area-2.csv --peers 1=north:4051,2=south:4051
            """;

    /// <summary>The flags that give a member these settings.</summary>
    public static IEnumerable<string> FlagsFor(RunSettings settings)
    {
        foreach (Setting setting in Shared.Where(setting => !setting.IsRepeatable))
        {
            if (setting.Show(settings) is JsonValue value)
            {
                yield return $"--{setting.Name}={value}";
            }
        }

        foreach (string pressure in settings.Gas.PressureTexts)
        {
            yield return $"--pressure={pressure}";
        }
    }

    public override async Task<int> RunAsync(Invocation invocation)
    {
        RunSettings settings = ReadSettings(invocation, new RunSettings { Areas = "case" });
        if (settings.Options.Method == Method.Wls)
        {
            throw new InputException("--method: wls is centralised. Leave the flag out.");
        }

        Logs.Warn(invocation, settings.Idle());
        NetworkModel model = new NetworkFile(casePath(invocation), settings).With(settings);
        int area = AreaOf(invocation, model);
        MemberOptions options = OptionsOf(invocation, model, area) with { Threads = settings.Threads };
        MeasurementSeries? series = meterPath(invocation) is { } path ? MeasurementSeries.Open(path, model) : null;
        Logs.Warn(invocation, series?.Warnings ?? []);
        MeterFeed feed = OpenFeed(invocation, model, area, series);
        using var closing = feed as IDisposable;
        try
        {
            if (supervised(invocation) is { } mode)
            {
                options = options with
                {
                    LastSnapshot = Math.Max(0, (series?.Times.Count ?? 0) - 1),
                    TracesValues = mode == "traced",
                };
                await using var member = new ClusterMember(feed, options);
                await new SupervisedMember(member, invocation.Terminal.Out, invocation.Log).RunAsync(
                    Console.In,
                    invocation.Cancellation
                );
            }
            else
            {
                await MemberService.RunAsync(
                    feed,
                    options,
                    ServiceOptionsOf(invocation),
                    invocation.Log,
                    invocation.Cancellation
                );
            }
        }
        catch (OperationCanceledException) when (invocation.Cancellation.IsCancellationRequested)
        {
            invocation.Log.Information("Area {Area} has left the cluster.", area);
        }

        return ExitStatus.Done;
    }

    private static string CheckToken(string text) =>
        text.Length >= ShortestToken && text.All(letter => letter is > ' ' and <= '~')
            ? text
            : throw new InputException(
                $"a token needs at least {ShortestToken} letters, digits or signs, and no spaces. "
                    + "Leave it out to have one made."
            );

    private int AreaOf(Invocation invocation, NetworkModel model)
    {
        int number = areaNumber(invocation)
            ?? throw new InputException(
                $"--area is missing. Say which area this member hosts: {Spelling.List(model.AreaNumbers, "or")}."
            );
        Blaming("--area", () => model.Division.IndexOf(number));
        return number;
    }

    private MemberOptions OptionsOf(Invocation invocation, NetworkModel model, int area)
    {
        if (timeout(invocation) < 2 * heartbeat(invocation))
        {
            throw new InputException(
                "--timeout-ms is less than two heartbeats, so live members would time out. "
                    + "Raise it, or lower --heartbeat-ms."
            );
        }

        DnsEndPoint[]? addresses = peers(invocation) is { } list
            ? Blaming("--peers", () => PeerList.Parse(list, model.Division))
            : null;
        return new MemberOptions
        {
            Peers = addresses is null ? null : model.AreaNumbers.Zip(addresses).ToDictionary(),
            BindHost = bind(invocation),
            Tls = tls(invocation) is { } folder ? Certificates.Load(folder, area) : null,
            HeartbeatMs = heartbeat(invocation),
            TimeoutMs = timeout(invocation),
            IntervalMs = interval(invocation),
        };
    }

    private ServiceOptions ServiceOptionsOf(Invocation invocation) =>
        new()
        {
            Http = http(invocation),
            Token = token(invocation),
            AllowedHosts = (hosts(invocation) ?? "").Split(',', StringSplitOptions.TrimEntries),
            JsonLines = format(invocation) == NodeFormat.Json ? invocation.Terminal.Out : null,
        };

    private MeterFeed OpenFeed(Invocation invocation, NetworkModel model, int area, MeasurementSeries? series) =>
        (series, simulated(invocation)) switch
        {
            (not null, not null) => throw new InputException(
                "--measurements and --simulate are two sources of readings. Give one."
            ),
            (not null, _) => InputException.Placing(
                () => new ReplayFeed(model, area, series) { OnWarning = warning => Logs.Warn(invocation, [warning]) },
                reason => new InputException(meterPath(invocation)!, null, reason)
            ),
            (_, { } plan) => new SimulatedFeed(model, area, plan),
            _ when http(invocation) is not null => new PostedFeed(model, area),
            _ => throw new InputException(
                "this member has no readings. Give --measurements FILE, --simulate full, or --http PORT to post them."
            ),
        };
}
