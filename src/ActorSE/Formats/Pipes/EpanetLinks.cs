using ActorSE.Pipes;
using ActorSE.Pipes.Model;

namespace ActorSE.Formats.Pipes;

/// <summary>
/// The pipes, pumps and valves of an EPANET file, as its statuses, speed patterns and controls leave them at time 0.
/// </summary>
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
        this.options = options;
        this.nodes = nodes;
        this.rows = rows;
        indexOf = rows.Index().ToDictionary(row => row.Item.Id, row => row.Index);

        ILookup<string, InpRow> curves = file.Rows("CURVES").ToLookup(row => row.Id);
        AtStart = [.. rows.Select((row, index) => ReadLink(row, index, curves))];
        ApplyStatuses(file.Rows("STATUS"));
        ApplySpeedPatterns();

        EpanetControl[] controls = [.. EpanetControl.ReadAll(file, nodes)];
        ApplyControlsAtStart(controls);
        PressureControls = [.. controls.Where(control => control.WatchesJunction).Select(ToPressureControl)];
        if (regulating.Count > 0)
        {
            (int index, InpRow row) = regulating.First();
            throw NotModelled(index, row);
        }
    }

    public PipeLink[] AtStart { get; }

    /// <summary>The controls that watch a junction, which only a solution can decide.</summary>
    public PressureControl[] PressureControls { get; }

    // After its id and nodes, a pump has pairs of a keyword and a value. This gives the place of a value.
    private static int? PlaceOfValue(InpRow pump, string keyword)
    {
        for (int word = 3; word < pump.Words.Length; word += 2)
        {
            if (pump.Is(word, keyword))
            {
                return word + 1;
            }
        }

        return null;
    }

    private static PipeLink AtSpeed(PipeLink pump, double speed)
    {
        if (speed > 0)
        {
            return pump with { IsOpen = true, Law = (PumpLaw)pump.Law with { Speed = speed } };
        }

        return pump with
        {
            IsOpen = false,
        };
    }

    private static PumpLaw PumpCurve(InpRow pump, string id, ILookup<string, InpRow> curves)
    {
        if (!curves.Contains(id))
        {
            throw pump.Error($"there is no curve {Spelling.Quote(id)}. Add it under [CURVES].");
        }

        (double, double)[] points = [.. curves[id].Select(point => (point.Number(1, "flow"), point.Number(2, "head")))];
        return pump.Blame(() => PumpLaw.FromCurve(points), $"pump {pump.Id}: ");
    }

    private InputException NotModelled(int index, InpRow row)
    {
        string kind = AtStart[index].Kind;
        string statuses = kind == "GPV" ? "CLOSED" : "OPEN or CLOSED";
        return row.Error(
            $"valve {rows[index].Id}, a {kind}, is not modelled and would change the answer. "
                + $"Fix it as {statuses} under [STATUS], or replace it by a TCV."
        );
    }

    private int Find(InpRow row, int word) =>
        indexOf.TryGetValue(row.Word(word, "link"), out int index)
            ? index
            : throw row.Error(
                $"there is no link {Spelling.Quote(row.Words[word])}. Correct its id, or remove the line."
            );

    private PipeLink ReadLink(InpRow row, int index, ILookup<string, InpRow> curves) =>
        row.Section switch
        {
            "PIPES" => Pipe(row),
            "PUMPS" => Pump(row, curves),
            _ => Valve(row, index),
        };

    private PipeLink Link(InpRow row, string kind, LinkLaw law)
    {
        int from = row.Blame(() => nodes.FindNode(row.Word(1, "first node")));
        int to = row.Blame(() => nodes.FindNode(row.Word(2, "second node")));
        return from != to
            ? new PipeLink(row.Id, kind, from, to, law)
            : throw row.Error($"link {row.Id} joins node {row.Words[1]} to itself. Correct one end.");
    }

    private PipeLink Pipe(InpRow row)
    {
        // The status may stand in the place of the minor loss.
        bool omitsMinorLoss = row.Words.Length == 7 && char.IsLetter(row.Words[6].FirstOrDefault());
        int status = omitsMinorLoss ? 6 : 7;
        if (status < row.Words.Length && !row.Is(status, "OPEN") && !row.Is(status, "CLOSED") && !row.Is(status, "CV"))
        {
            throw row.Error($"{Spelling.Quote(row.Words[status])} is not a status of a pipe. Use OPEN, CLOSED or CV.");
        }

        LinkLaw law = options.Pipe(
            row.Positive(3, "length"),
            row.Positive(4, "diameter"),
            row.Positive(5, "roughness"),
            omitsMinorLoss ? 0 : row.NotNegative(6, "minor loss", 0)
        );
        return Link(row, row.Is(status, "CV") ? "CVPipe" : "Pipe", law) with
        {
            IsOpen = !row.Is(status, "CLOSED"),
            BlocksBackward = row.Is(status, "CV"),
        };
    }

    private PipeLink Pump(InpRow row, ILookup<string, InpRow> curves)
    {
        PipeLink pump = Link(row, "Pump", LawOfPump(row, curves)) with { BlocksBackward = true };
        double speed = PlaceOfValue(row, "SPEE") is { } place ? row.NotNegative(place, "speed") : 1;
        return AtSpeed(pump, speed);
    }

    private PumpLaw LawOfPump(InpRow row, ILookup<string, InpRow> curves)
    {
        if (PlaceOfValue(row, "POWE") is { } power)
        {
            return options.Pump(row.Positive(power, "power"));
        }

        if (PlaceOfValue(row, "HEAD") is { } head)
        {
            return PumpCurve(row, row.Word(head, "curve"), curves);
        }

        throw row.Error(
            $"pump {row.Id} has no curve and no power. Add HEAD and the id of a curve, or POWER and a number."
        );
    }

    private PipeLink Valve(InpRow row, int index)
    {
        string kind = row.Word(4, "type").ToUpperInvariant();
        if (!ValveKinds.Contains(kind))
        {
            throw row.Error(
                $"{Spelling.Quote(row.Words[4])} is not a type of valve. Use {Spelling.List(ValveKinds, "or")}."
            );
        }

        // A throttle control valve is just a minor loss. Every other kind regulates.
        bool isThrottle = kind == "TCV";
        if (!isThrottle)
        {
            regulating[index] = row;
        }

        double diameter = row.Positive(3, "diameter");
        double minorLoss = isThrottle ? row.NotNegative(5, "setting") : 0;
        return Link(row, kind, options.Valve(diameter, minorLoss));
    }

    private void ApplyStatuses(IEnumerable<InpRow> statuses)
    {
        foreach (InpRow row in statuses)
        {
            if (row.Words.Length != 2)
            {
                throw row.Error("a status is one link and OPEN, CLOSED or a setting. Write one line for each link.");
            }

            Set(Find(row, 0), row, word: 1);
        }
    }

    private void ApplySpeedPatterns()
    {
        foreach ((int index, InpRow row) in rows.Index())
        {
            if (row.Section == "PUMPS" && PlaceOfValue(row, "PATT") is { } pattern)
            {
                AtStart[index] = AtSpeed(AtStart[index], options.Multiplier(row, pattern));
            }
        }
    }

    private void ApplyControlsAtStart(EpanetControl[] controls)
    {
        foreach (EpanetControl control in controls)
        {
            int link = Find(control.Row, EpanetControl.LinkWord);
            if (control.ActsAtStart(options.StartClock))
            {
                Set(link, control.Row, EpanetControl.SettingWord);
            }
        }
    }

    private PressureControl ToPressureControl(EpanetControl control)
    {
        int link = Find(control.Row, EpanetControl.LinkWord);
        double limit = control.HeadLimit;
        bool isAbove = control.IsAbove;
        PipeLink replacement = Commanded(link, control.Row, EpanetControl.SettingWord)
            ?? throw NotModelled(link, control.Row);
        return new PressureControl(control.Node, isAbove, limit, link, replacement);
    }

    /// <summary>Gives a link the status or setting that stands in one word of a row.</summary>
    private void Set(int index, InpRow row, int word)
    {
        if (Commanded(index, row, word) is { } link)
        {
            AtStart[index] = link;
            regulating.Remove(index);
        }
        else
        {
            regulating[index] = row;
        }
    }

    // A link after a status or a setting, or null if it would regulate.
    private PipeLink? Commanded(int index, InpRow row, int word)
    {
        PipeLink link = AtStart[index];
        InpRow definition = rows[index];
        double Diameter() => definition.Positive(3, "diameter");
        PipeLink OpenValve(double diameter, double minorLoss) =>
            link with
            {
                IsOpen = true,
                Law = options.Valve(diameter, minorLoss),
            };

        bool opens = row.Is(word, "OPEN");
        return link.Kind switch
        {
            "CVPipe" => throw row.Error($"pipe {link.Id} has a check valve, which cannot be set. Remove the line."),
            _ when row.Is(word, "CLOSED") => link with { IsOpen = false },
            "Pipe" => link with { IsOpen = opens || row.NotNegative(word, "status") > 0 },
            "Pump" => AtSpeed(link, opens ? 1 : row.NotNegative(word, "speed")),
            not "GPV" when opens => OpenValve(Diameter(), definition.NotNegative(6, "minor loss", 0)),
            "TCV" when row.Is(word, "ACTIVE") => link,
            "TCV" => OpenValve(Diameter(), row.NotNegative(word, "setting")),
            _ => null,
        };
    }
}
