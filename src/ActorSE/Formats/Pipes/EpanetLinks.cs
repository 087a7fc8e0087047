using ActorSE.Pipes;
using ActorSE.Pipes.Model;

namespace ActorSE.Formats.Pipes;

/// <summary>The pipes, pumps and valves of an EPANET file, as its statuses, speed patterns and controls leave them at time 0.</summary>
internal sealed class EpanetLinks
{
    private static readonly string[] ValveKinds = ["PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV"];

    private readonly EpanetOptions options;
    private readonly PipeNetwork nodes;
    private readonly InpRow[] rows;
    private readonly Dictionary<string, int> indexOf;

    // The valves that hold a pressure or a flow or follow a curve, and the line that last made them.
    private readonly Dictionary<int, InpRow> regulating = [];

    public EpanetLinks(InpFile file, EpanetOptions options, PipeNetwork nodes, InpRow[] rows)
    {
        (this.options, this.nodes, this.rows, indexOf) = (
            options,
            nodes,
            rows,
            rows.Index().ToDictionary(row => row.Item.Id, row => row.Index)
        );
        ILookup<string, InpRow> curves = file.Rows("CURVES").ToLookup(row => row.Id);
        AtStart =
        [
            .. rows.Select(
                (row, index) =>
                    row.Section switch
                    {
                        "PIPES" => Pipe(row),
                        "PUMPS" => Pump(row, curves),
                        _ => Valve(row, index),
                    }
            ),
        ];
        foreach (InpRow row in file.Rows("STATUS"))
        {
            Set(
                row.Words.Length == 2
                    ? Find(row, 0)
                    : throw row.Error(
                        "a status is one link and OPEN, CLOSED or a setting. Write one line for each link."
                    ),
                row,
                1
            );
        }

        foreach (
            (int index, InpRow row) in rows.Index()
                .Where(row => row.Item.Section == "PUMPS" && ValueOf(row.Item, "PATT") > 0)
        )
        {
            AtStart[index] = AtSpeed(AtStart[index], options.Multiplier(row, ValueOf(row, "PATT")));
        }

        InpRow[] controls = [.. file.Rows("CONTROLS").Where(row => !row.Is(row.Words.Length - 1, "DISABLED"))];
        foreach (InpRow row in controls.Where(ActsAtStart))
        {
            Set(Find(row, 1), row, 2);
        }

        PressureControls = [.. controls.Where(row => Watched(row) is { Potential: null }).Select(Control)];
        foreach ((int index, InpRow row) in regulating)
        {
            throw NotModelled(index, row);
        }
    }

    public PipeLink[] AtStart { get; }

    /// <summary>The controls that watch a junction, which only a solution can decide.</summary>
    public PressureControl[] PressureControls { get; }

    // Where the value of a pump's keyword stands, or 0.
    private static int ValueOf(InpRow row, string keyword) =>
        Enumerable
            .Range(2, row.Words.Length / 2)
            .Select(pair => 2 * pair)
            .FirstOrDefault(index => row.Is(index - 1, keyword));

    private static PipeLink AtSpeed(PipeLink pump, double speed) =>
        speed > 0
            ? pump with
            {
                IsOpen = true,
                Law = (PumpLaw)pump.Law with { Speed = speed },
            }
            : pump with
            {
                IsOpen = false,
            };

    private InputException NotModelled(int index, InpRow row) =>
        row.Error(
            $"valve {rows[index].Id}, a {AtStart[index].Kind}, is not modelled and would change the answer. Fix it as {(AtStart[index].Kind == "GPV" ? "" : "OPEN or ")}CLOSED under [STATUS], or replace it by a TCV."
        );

    private int Find(InpRow row, int word) =>
        indexOf.TryGetValue(row.Word(word, "link"), out int index)
            ? index
            : throw row.Error(
                $"there is no link {Spelling.Quote(row.Words[word])}. Correct its id, or remove the line."
            );

    private PipeLink Link(InpRow row, string kind, LinkLaw law)
    {
        (int from, int to) = row.Blame(() =>
            (nodes.FindNode(row.Word(1, "first node")), nodes.FindNode(row.Word(2, "second node")))
        );
        return from != to
            ? new PipeLink(row.Id, kind, from, to, law)
            : throw row.Error($"link {row.Id} joins node {row.Words[1]} to itself. Correct one end.");
    }

    private PipeLink Pipe(InpRow row)
    {
        // The status may stand in the place of the minor loss.
        int status = row.Words.Length == 7 && char.IsLetter(row.Words[6].FirstOrDefault()) ? 6 : 7;
        if (status < row.Words.Length && !row.Is(status, "OPEN") && !row.Is(status, "CLOSED") && !row.Is(status, "CV"))
        {
            throw row.Error($"{Spelling.Quote(row.Words[status])} is not a status of a pipe. Use OPEN, CLOSED or CV.");
        }

        LinkLaw law = options.Pipe(
            row.Positive(3, "length"),
            row.Positive(4, "diameter"),
            row.Positive(5, "roughness"),
            status == 6 ? 0 : row.NotNegative(6, "minor loss", 0)
        );
        return Link(row, row.Is(status, "CV") ? "CVPipe" : "Pipe", law) with
        {
            IsOpen = !row.Is(status, "CLOSED"),
            BlocksBackward = row.Is(status, "CV"),
        };
    }

    private PipeLink Pump(InpRow row, ILookup<string, InpRow> curves)
    {
        PumpLaw Curve(string id) =>
            curves.Contains(id)
                ? row.Blame(
                    () =>
                        PumpLaw.FromCurve([
                            .. curves[id].Select(point => (point.Number(1, "flow"), point.Number(2, "head"))),
                        ]),
                    $"pump {row.Id}: "
                )
                : throw row.Error($"there is no curve {Spelling.Quote(id)}. Add it under [CURVES].");
        PumpLaw law =
            ValueOf(row, "POWE") is > 0 and int power ? options.Pump(row.Positive(power, "power"))
            : ValueOf(row, "HEAD") is > 0 and int head ? Curve(row.Word(head, "curve"))
            : throw row.Error(
                $"pump {row.Id} has no curve and no power. Add HEAD and the id of a curve, or POWER and a number."
            );
        return AtSpeed(
            Link(row, "Pump", law) with
            {
                BlocksBackward = true,
            },
            ValueOf(row, "SPEE") is > 0 and int speed ? row.NotNegative(speed, "speed") : 1
        );
    }

    private PipeLink Valve(InpRow row, int index)
    {
        string kind = row.Word(4, "type").ToUpperInvariant();
        if (kind != "TCV")
        {
            regulating[index] = ValveKinds.Contains(kind)
                ? row
                : throw row.Error(
                    $"{Spelling.Quote(row.Words[4])} is not a type of valve. Use {Spelling.List(ValveKinds, "or")}."
                );
        }

        return Link(
            row,
            kind,
            options.Valve(row.Positive(3, "diameter"), kind == "TCV" ? row.NotNegative(5, "setting") : 0)
        );
    }

    private void Set(int index, InpRow row, int word)
    {
        PipeLink? link = Commanded(index, row, word);
        regulating.Remove(index);
        AtStart[index] = link ?? AtStart[index];
        if (link is null)
        {
            regulating[index] = row;
        }
    }

    // A link after a status or a setting, or null if it would regulate.
    private PipeLink? Commanded(int index, InpRow row, int word)
    {
        (PipeLink link, InpRow own) = (AtStart[index], rows[index]);
        bool opens = row.Is(word, "OPEN");
        return link.Kind switch
        {
            "CVPipe" => throw row.Error($"pipe {link.Id} has a check valve, which cannot be set. Remove the line."),
            _ when row.Is(word, "CLOSED") => link with { IsOpen = false },
            "Pipe" => link with { IsOpen = opens || row.NotNegative(word, "status") > 0 },
            "Pump" => AtSpeed(link, opens ? 1 : row.NotNegative(word, "speed")),
            not "GPV" when opens => link with
            {
                IsOpen = true,
                Law = options.Valve(own.Positive(3, "diameter"), own.NotNegative(6, "minor loss", 0)),
            },
            "TCV" when row.Is(word, "ACTIVE") => link,
            "TCV" => link with
            {
                IsOpen = true,
                Law = options.Valve(own.Positive(3, "diameter"), row.NotNegative(word, "setting")),
            },
            _ => null,
        };
    }

    // LINK id status IF NODE id ABOVE|BELOW value, or LINK id status AT TIME|CLOCKTIME time.
    private bool ActsAtStart(InpRow row)
    {
        _ = Find(row, 1);
        return Watched(row) is { } node
                ? node.Potential - node.Elevation - row.Number(7, "level") is { } excess
                    && (IsAbove(row) ? excess >= -1e-9 : excess <= 1e-9)
            : row.Is(4, "TIME") ? row.Seconds(5) == 0
            : row.Seconds(5) % 86_400 == options.StartClock;
    }

    private PipeNode? Watched(InpRow row) =>
        row.Is(4, "TIME") || row.Is(4, "CLOCKTIME")
            ? null
            : nodes.Nodes[row.Blame(() => nodes.FindNode(row.Word(5, "node")))];

    private static bool IsAbove(InpRow row) =>
        row.Is(6, "ABOVE")
        || (
            row.Is(6, "BELOW")
                ? false
                : throw row.Error("this control is not understood. Write it as LINK 9 CLOSED IF NODE 2 ABOVE 140.")
        );

    private PressureControl Control(InpRow row)
    {
        (int link, int node) = (Find(row, 1), nodes.FindNode(row.Words[5]));
        double limit = nodes.Nodes[node].Elevation + (row.Number(7, "pressure") / nodes.Medium.PressurePerHead);
        return new PressureControl(
            node,
            IsAbove(row),
            limit,
            link,
            Commanded(link, row, 2) ?? throw NotModelled(link, row)
        );
    }
}
