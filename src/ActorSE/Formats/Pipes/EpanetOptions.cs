using ActorSE.Pipes;
using ActorSE.Pipes.Model;

namespace ActorSE.Formats.Pipes;

/// <summary>The units, formulas and patterns that an EPANET file chooses. Its formulas are in feet and cubic feet per second.</summary>
internal sealed class EpanetOptions
{
    private static readonly string[] Metric = ["lps", "lpm", "mld", "cmh", "cmd", "cms"];

    // EPANET reads four letters of most.
    private static readonly string[] Keywords =
    [
        "UNITS",
        "PRESSURE",
        "HEADLOSS",
        "HYDRAULICS",
        "QUALITY",
        "MAP",
        "VERIFY",
        "UNBALANCED",
        "PATTERN",
        "DEMAND",
        "SEGMENTS",
        "SPECIFIC",
        "EMITTER",
        "BACKFLOW",
        "MINIMUM",
        "REQ",
        "TOLERANCE",
        "DIFFUSIVITY",
        "DAMPLIMIT",
        "FLOWCHANGE",
        "HEADERROR",
        "VISCOSITY",
        "TRIALS",
        "ACCURACY",
        "HTOL",
        "QTOL",
        "RQTOL",
        "CHECKFREQ",
        "MAXCHECK",
    ];

    private readonly ILookup<string, InpRow> patterns;
    private readonly string formula;
    private readonly bool isMetric;
    private readonly double cubicFeet;
    private readonly double viscosity;
    private readonly long period;

    public EpanetOptions(InpFile file)
    {
        if (
            file.Rows("OPTIONS")
                .FirstOrDefault(row =>
                    !Keywords.Any(keyword =>
                        row.Is(0, keyword[..Math.Min(keyword.Length, keyword is ['H', 'E', ..] ? 5 : 4)])
                    )
                ) is
            { } unknown
        )
        {
            throw unknown.Error(
                $"{Spelling.Quote(unknown.Id)} is not an option. Did you mean {Spelling.Nearest(string.Concat(unknown.Words.SkipLast(1).DefaultIfEmpty(unknown.Id)), Keywords)}?"
            );
        }

        InpRow? Option(params string[] keywords) => file.Keyed("OPTIONS", keywords);
        string flow = Option("UNIT") is { } units
            ? units.Is(1, "SI")
                ? "lps"
                : units.Blame(() => UnitTable.WaterFlow.Find(units.Word(1, "flow unit")).Name)
            : "gpm";
        flow = flow switch
        {
            "l/s" => "lps",
            "m3/h" => "cmh",
            "m3/s" => "cms",
            _ => flow,
        };
        (isMetric, cubicFeet) = (Metric.Contains(flow), UnitTable.WaterFlow.Find(flow).Factor);
        string head = isMetric ? "m" : "ft";
        Feet = isMetric ? 1 / 0.3048 : 1;

        InpRow? chosen = file.Rows("OPTIONS").LastOrDefault(row => row.Is(0, "PRES") && !row.Is(1, "EXP"));
        string pressure =
            chosen is null ? (isMetric ? "m" : "psi")
            : chosen.Is(1, "METER") ? "m"
            : chosen.Is(1, "FEET") ? "ft"
            : chosen.Word(1, "pressure unit").ToLowerInvariant();
        double gravity = Option("SPEC")?.Positive(2, "specific gravity") ?? 1;
        UnitTable pressures = UnitTable.WaterPressure(gravity);
        Medium = new Medium(
            IsGas: false,
            flow,
            pressure,
            head,
            Feet / (chosen?.Blame(() => pressures.Find(pressure)) ?? pressures.Find(pressure)).Factor
        )
        {
            SpecificGravity = gravity,
        };

        formula =
            Option("HEADL") is not { } loss ? "H-W"
            : loss.Word(1, "formula").ToUpperInvariant() is "H-W" or "D-W" or "C-M" ? loss.Words[1].ToUpperInvariant()
            : throw loss.Error($"{Spelling.Quote(loss.Words[1])} is not a head loss formula. Use H-W, D-W or C-M.");

        // A large value is relative to water, and a small one is in the file's own units.
        double given = Option("VISC")?.Positive(1, "viscosity") ?? 1;
        viscosity = given > 1e-3 ? given * 1.1e-5 : given * Feet * Feet;
        if (Option("DEMAND", "MODEL") is { } model && !model.Is(2, "DDA"))
        {
            throw model.Error(
                $"the demand model {model.Word(2, "model")} is not modelled, and would change the answer. Use DDA."
            );
        }

        DemandMultiplier = Option("DEMAND", "MULT")?.NotNegative(2, "demand multiplier") ?? 1;
        DefaultPattern = Option("PATT")?.Words.ElementAtOrDefault(1) ?? "1";
        patterns = file.Rows("PATTERNS").ToLookup(row => row.Id);
        period =
            (file.Keyed("TIMES", "PATT", "STAR")?.Seconds(2) ?? 0)
            / (file.Keyed("TIMES", "PATT", "TIME")?.Seconds(2) is > 0 and long step ? step : 3600);
        StartClock = (file.Keyed("TIMES", "STAR")?.Seconds(2) ?? 0) % 86_400;
    }

    public Medium Medium { get; }

    /// <summary>In one of the file's units of head.</summary>
    public double Feet { get; }

    public double DemandMultiplier { get; }

    /// <summary>The time of day at time 0, in seconds.</summary>
    public long StartClock { get; }

    /// <summary>A default pattern that is named but not defined. Editors write the name 1 whether or not there is one.</summary>
    public string? MissingPattern => DefaultPattern == "1" || patterns.Contains(DefaultPattern) ? null : DefaultPattern;

    private string DefaultPattern { get; }

    /// <summary>The multiplier at time 0 of the pattern that a word of a row names. With no word, demands follow the default pattern.</summary>
    public double Multiplier(InpRow row, int index, bool isDemand = false)
    {
        string? id = row.Words.ElementAtOrDefault(index);
        if (id is not null && !patterns.Contains(id))
        {
            throw row.Error($"there is no pattern {Spelling.Quote(id)}. Add it under [PATTERNS], or remove its name.");
        }

        double[] factors =
            id is null && !isDemand
                ? []
                :
                [
                    .. patterns[id ?? DefaultPattern]
                        .SelectMany(line => line.Words.Skip(1).Select((_, k) => line.Number(k + 1, "multiplier"))),
                ];
        return factors.Length == 0 ? 1 : factors[period % factors.Length];
    }

    public LinkLaw Pipe(double length, double diameter, double roughness, double minorLoss)
    {
        (double feet, double bore) = (length * Feet, Bore(diameter));
        double area = Math.PI * bore * bore / 4,
            square = cubicFeet * cubicFeet / Feet,
            minor = Minor(diameter, minorLoss);
        return formula switch
        {
            "H-W" => new FrictionLaw(
                4.727 * feet * Math.Pow(cubicFeet / roughness, 1.852) / Math.Pow(bore, 4.871) / Feet,
                1.852,
                minor
            ),
            "D-W" => new DarcyWeisbach(
                square * feet / (2 * 32.2 * bore * area * area),
                cubicFeet * bore / (area * viscosity),
                roughness * Feet / 1000 / bore,
                minor
            ),
            _ => new FrictionLaw(
                square * feet * Math.Pow(roughness / (1.49 * area), 2) * Math.Pow(bore / 4, -1.333),
                2,
                minor
            ),
        };
    }

    public LinkLaw Valve(double diameter, double minorLoss) => new FrictionLaw(0, 2, Minor(diameter, minorLoss));

    /// <summary>From horsepower, or kilowatts in a metric file.</summary>
    public PumpLaw Pump(double power) =>
        PumpLaw.FromPower(8.814 * power / (isMetric ? 0.7457 : 1) / (cubicFeet * Feet), 200 / Feet);

    private double Bore(double diameter) => isMetric ? diameter * Feet / 1000 : diameter / 12;

    private double Minor(double diameter, double coefficient) =>
        0.02517 * coefficient * cubicFeet * cubicFeet / Math.Pow(Bore(diameter), 4) / Feet;
}
