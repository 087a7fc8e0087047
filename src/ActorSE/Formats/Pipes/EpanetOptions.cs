using ActorSE.Pipes;
using ActorSE.Pipes.Model;

namespace ActorSE.Formats.Pipes;

/// <summary>
/// The units, formulas and patterns that an EPANET file chooses. Its formulas are in feet and cubic feet per second.
/// </summary>
internal sealed class EpanetOptions
{
    // EPANET's own constants, rounded as it has them, in feet and seconds.
    private const double Gravity = 32.2;
    private const double ViscosityOfWater = 1.1e-5;
    private const double HazenWilliamsFactor = 4.727;
    private const double HazenWilliamsExponent = 1.852;
    private const double ManningFactor = 1.49;
    private const double MinorLossFactor = 0.02517;
    private const double FlowTimesHeadPerHorsepower = 8.814;
    private const double KilowattsPerHorsepower = 0.7457;

    private const double UsualPumpHeadFeet = 200;

    private static readonly string[] Metric = ["lps", "lpm", "mld", "cmh", "cmd", "cms"];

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
    private readonly double cubicFeet; // Per second, in one of the file's units of flow.
    private readonly double viscosity;
    private readonly long period; // Of the patterns, at time 0.

    public EpanetOptions(InpFile file)
    {
        RefuseUnknownOptions(file);
        string flow = FlowUnit(file);
        isMetric = Metric.Contains(flow);
        cubicFeet = UnitTable.WaterFlow.Find(flow).Factor;
        Feet = isMetric ? 1 / UnitTable.Foot : 1;
        Medium = ReadMedium(file, flow);
        formula = HeadLossFormula(file);

        // A large value is relative to water, and a small one is in the file's own units.
        double given = file.Keyed("OPTIONS", "VISC")?.Positive(1, "viscosity") ?? 1;
        viscosity = given > 1e-3 ? given * ViscosityOfWater : given * Feet * Feet;

        RefusePressureDrivenDemand(file);
        DemandMultiplier = file.Keyed("OPTIONS", "DEMAND", "MULT")?.NotNegative(2, "demand multiplier") ?? 1;
        DefaultPattern = file.Keyed("OPTIONS", "PATT")?.Words.ElementAtOrDefault(1) ?? "1";
        patterns = file.Rows("PATTERNS").ToLookup(row => row.Id);
        period = PatternPeriodAtStart(file);
        StartClock = (file.Keyed("TIMES", "STAR")?.Seconds(2) ?? 0) % TimeSpan.SecondsPerDay;
    }

    public Medium Medium { get; }

    /// <summary>In one of the file's units of head.</summary>
    public double Feet { get; }

    public double DemandMultiplier { get; }

    /// <summary>The time of day at time 0, in seconds.</summary>
    public long StartClock { get; }

    /// <summary>
    /// A default pattern that is named but not defined. Editors write the name 1 whether or not there is one.
    /// </summary>
    public string? MissingPattern => DefaultPattern == "1" || patterns.Contains(DefaultPattern) ? null : DefaultPattern;

    private string DefaultPattern { get; }

    /// <summary>
    /// The multiplier at time 0 of the pattern that a word of a row names. With no word, demands follow the default
    /// pattern.
    /// </summary>
    public double Multiplier(InpRow row, int index, bool isDemand = false)
    {
        string? id = row.Words.ElementAtOrDefault(index);
        if (id is not null && !patterns.Contains(id))
        {
            throw row.Error($"there is no pattern {Spelling.Quote(id)}. Add it under [PATTERNS], or remove its name.");
        }

        if (id is null && !isDemand)
        {
            return 1;
        }

        double[] factors = [.. patterns[id ?? DefaultPattern].SelectMany(Factors)];
        return factors.Length == 0 ? 1 : factors[period % factors.Length];
    }

    public LinkLaw Pipe(double length, double diameter, double roughness, double minorLoss)
    {
        double feet = length * Feet;
        double bore = Bore(diameter);
        double area = Math.PI * bore * bore / 4;
        double minor = Minor(diameter, minorLoss);

        // Turns a loss in feet for each (ft³/s)² into the file's units.
        double square = cubicFeet * cubicFeet / Feet;
        return formula switch
        {
            "H-W" => new FrictionLaw(
                HazenWilliamsFactor
                    * feet
                    * Math.Pow(cubicFeet / roughness, HazenWilliamsExponent)
                    / Math.Pow(bore, 4.871)
                    / Feet,
                HazenWilliamsExponent,
                minor
            ),
            "D-W" => new DarcyWeisbach(
                Resistance: square * feet / (2 * Gravity * bore * area * area),
                ReynoldsPerFlow: cubicFeet * bore / (area * viscosity),
                Roughness: roughness * Feet / 1000 / bore,
                minor
            ),
            _ => new FrictionLaw(
                square * feet * Math.Pow(roughness / (ManningFactor * area), 2) * Math.Pow(bore / 4, -1.333),
                Exponent: 2,
                minor
            ),
        };
    }

    public LinkLaw Valve(double diameter, double minorLoss) => new FrictionLaw(0, 2, Minor(diameter, minorLoss));

    /// <summary>From horsepower, or kilowatts in a metric file.</summary>
    public PumpLaw Pump(double power)
    {
        double unitsPerHorsepower = isMetric ? KilowattsPerHorsepower : 1;
        double work = FlowTimesHeadPerHorsepower * power / unitsPerHorsepower / (cubicFeet * Feet);
        return PumpLaw.FromPower(work, UsualPumpHeadFeet / Feet);
    }

    private static void RefuseUnknownOptions(InpFile file)
    {
        foreach (InpRow row in file.Rows("OPTIONS"))
        {
            if (!Keywords.Any(keyword => row.Is(0, Abbreviation(keyword))))
            {
                // A keyword may have been split in two, so all but the value is compared.
                string written = string.Concat(row.Words.SkipLast(1).DefaultIfEmpty(row.Id));
                string nearest = Spelling.Nearest(written, Keywords);
                throw row.Error($"{Spelling.Quote(row.Id)} is not an option. Did you mean {nearest}?");
            }
        }
    }

    // EPANET reads four letters of a keyword, and a fifth to tell HEADLOSS from HEADERROR.
    private static string Abbreviation(string keyword)
    {
        int letters = keyword.StartsWith("HEAD", StringComparison.Ordinal) ? 5 : 4;
        return keyword[..Math.Min(keyword.Length, letters)];
    }

    private static void RefusePressureDrivenDemand(InpFile file)
    {
        if (file.Keyed("OPTIONS", "DEMAND", "MODEL") is { } model && !model.Is(2, "DDA"))
        {
            throw model.Error(
                $"the demand model {model.Word(2, "model")} is not modelled, and would change the answer. Use DDA."
            );
        }
    }

    private static string FlowUnit(InpFile file)
    {
        if (file.Keyed("OPTIONS", "UNIT") is not { } row)
        {
            return "gpm";
        }

        string name = row.Is(1, "SI")
            ? "lps"
            : row.Blame(() => UnitTable.WaterFlow.Find(row.Word(1, "flow unit")).Name);
        return name switch
        {
            "l/s" => "lps",
            "m3/h" => "cmh",
            "m3/s" => "cms",
            _ => name,
        };
    }

    private static string HeadLossFormula(InpFile file)
    {
        if (file.Keyed("OPTIONS", "HEADL") is not { } row)
        {
            return "H-W";
        }

        string name = row.Word(1, "formula").ToUpperInvariant();
        if (name is not ("H-W" or "D-W" or "C-M"))
        {
            throw row.Error($"{Spelling.Quote(row.Words[1])} is not a head loss formula. Use H-W, D-W or C-M.");
        }

        return name;
    }

    private static long PatternPeriodAtStart(InpFile file)
    {
        long start = file.Keyed("TIMES", "PATT", "STAR")?.Seconds(2) ?? 0;
        long step = file.Keyed("TIMES", "PATT", "TIME")?.Seconds(2) ?? 0;
        return start / (step > 0 ? step : TimeSpan.SecondsPerHour);
    }

    private static IEnumerable<double> Factors(InpRow pattern) =>
        Enumerable.Range(1, pattern.Words.Length - 1).Select(word => pattern.Number(word, "multiplier"));

    private Medium ReadMedium(InpFile file, string flow)
    {
        InpRow? chosen = file.Rows("OPTIONS").LastOrDefault(row => row.Is(0, "PRES") && !row.Is(1, "EXP"));
        string pressure = chosen switch
        {
            null => isMetric ? "m" : "psi",
            _ when chosen.Is(1, "METER") => "m",
            _ when chosen.Is(1, "FEET") => "ft",
            _ => chosen.Word(1, "pressure unit").ToLowerInvariant(),
        };
        double gravity = file.Keyed("OPTIONS", "SPEC")?.Positive(2, "specific gravity") ?? 1;
        UnitTable pressures = UnitTable.WaterPressure(gravity);
        Unit unit = chosen?.Blame(() => pressures.Find(pressure)) ?? pressures.Find(pressure);
        string head = isMetric ? "m" : "ft";
        return new Medium(IsGas: false, flow, pressure, head, Feet / unit.Factor) { SpecificGravity = gravity };
    }

    /// <summary>In feet, from millimetres or inches.</summary>
    private double Bore(double diameter) => isMetric ? diameter * Feet / 1000 : diameter / 12;

    private double Minor(double diameter, double coefficient) =>
        MinorLossFactor * coefficient * cubicFeet * cubicFeet / Math.Pow(Bore(diameter), 4) / Feet;
}
