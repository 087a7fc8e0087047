using ActorSE.Formats.Text;
using ActorSE.Fusion.Series;
using ActorSE.Inference;
using ActorSE.Power;
using static System.FormattableString;

namespace ActorSE.Formats.Fusion;

/// <summary>Powers in MW, by bus number and quantity, and then by time. A bus that a file names is here even if all its cells are empty.</summary>
internal sealed class BusSeries : Dictionary<(int Bus, Quantity Quantity), Dictionary<DateTimeOffset, Uncertain>>;

/// <summary>Tables of smart-meter readings, forecasts or history: a row for each time and bus, and a column for each quantity.</summary>
/// <param name="grid">The grid.</param>
/// <param name="zone">The zone of times that have no offset.</param>
/// <param name="warnings">Receives what the user should know.</param>
internal sealed class BusSeriesCsv(Grid grid, TimeZoneInfo zone, List<string> warnings)
{
    /// <summary>Values with no deviations, of demand and solar.</summary>
    public BusSeries ReadHistory(string path) => Read(path, [Quantity.Demand, Quantity.Solar], 0, null);

    public BusSeries ReadForecasts(string path) => Read(path, Enum.GetValues<Quantity>(), double.NaN, "");

    /// <summary>Readings, which have the deviation <paramref name="sigma"/>, in MW, where their row gives none.</summary>
    public BusSeries ReadSmartMeters(string path, double sigma) =>
        Read(path, Enum.GetValues<Quantity>(), sigma, $", or set {FusionConfig.SigmaKey} in the configuration");

    private static PowerColumn Find(TimedTable table, string stem) =>
        (table.NumberColumn(stem + "_mw"), table.NumberColumn(stem + "_kw")) switch
        {
            (>= 0, >= 0) => throw table.Cells.Error(
                $"there is both a column {stem}_mw and a column {stem}_kw. Keep one."
            ),
            (>= 0 and int column, _) => new PowerColumn(column, 1),
            (_, int column) => new PowerColumn(column, 1000),
        };

    // With no remedy for a missing deviation, none is read.
    private BusSeries Read(string path, Quantity[] quantities, double fallback, string? remedy)
    {
        using var table = new TimedTable(path, zone, "time", "bus");
        CsvTable cells = table.Cells;
        string[] stems = Array.ConvertAll(quantities, Channel.NameOf);
        (Quantity Quantity, PowerColumn Value, PowerColumn Sigma)[] columns =
        [
            .. quantities
                .Zip(stems, (quantity, stem) =>
                    (
                        quantity,
                        Value: Find(table, stem),
                        remedy is null ? new PowerColumn(-1, 1) : Find(table, stem + "_sd")
                    )
                )
                .Where(column => column.Value.Index >= 0),
        ];
        string known = Spelling.List(stems.Select(stem => stem + "_mw"), "or");
        if (columns.Length == 0)
        {
            throw cells.Error($"the header has no column {known}. Name at least one so, or with _kw for kilowatts.");
        }

        BusSeries series = [];
        int? firstMark = null;
        int busColumn = cells.Column("bus");
        while (cells.Read())
        {
            int bus = cells.RequiredInteger(busColumn);
            DateTimeOffset time =
                grid.IndexOf(bus) >= 0
                    ? table.Time(bus)
                    : throw cells.Error($"bus {bus} is not in the case. Use the case's own bus numbers.");
            foreach ((Quantity quantity, PowerColumn valueColumn, PowerColumn sigmaColumn) in columns)
            {
                Dictionary<DateTimeOffset, Uncertain> values = series.GetValueOrDefault((bus, quantity))
                    ?? (series[(bus, quantity)] = []);
                double sigma = sigmaColumn.Read(table);
                bool isMark = table.Number(valueColumn.Index) is -999 or -9999 or -99_999;
                firstMark ??= isMark ? cells.Line : null;
                var reading = new Uncertain(
                    isMark ? double.NaN : valueColumn.Read(table),
                    double.IsNaN(sigma) ? fallback : sigma
                );
                if (reading.IsKnown && !(reading.Deviation >= 0))
                {
                    throw cells.Error(
                        sigma < 0
                            ? $"{table.NameOf(sigmaColumn.Index)} is negative. Give the standard deviation as a positive number, or 0 for an exact value."
                            : $"{table.NameOf(valueColumn.Index)} has no standard deviation. Give it in a column {Channel.NameOf(quantity)}_sd_mw{remedy}."
                    );
                }

                if (reading.IsKnown && !values.TryAdd(time, reading) && values[time] != reading)
                {
                    throw cells.Error(
                        Invariant(
                            $"bus {bus} already has {values[time].Value} MW of {Channel.NameOf(quantity)} at {Moments.Write(time, zone)}. "
                        )
                            + "Give one row for each bus and time, with its meters added up. If the clocks went back then, set time_zone or write offsets."
                    );
                }
            }
        }

        warnings.AddRange(
            table.Warnings($"time, bus and {known}{(remedy is null ? "" : ", with deviations such as demand_sd_mw")}")
        );
        warnings.AddRange(
            firstMark is null
                ? []
                : [$"In {path}, -999, -9999 and -99999 count as missing. The first is on line {firstMark}."]
        );
        warnings.AddRange(
            quantities
                .Where(quantity => IsMostlyNegative(series, quantity))
                .Select(quantity =>
                    $"In {path}, {Channel.NameOf(quantity)} is negative on the whole. Both what is drawn and what is generated count as positive."
                )
        );
        return series;
    }

    // Noise alone makes readings at night negative, but not their sum by many deviations.
    private static bool IsMostlyNegative(BusSeries series, Quantity quantity)
    {
        IEnumerable<Uncertain> all = series
            .Where(one => one.Key.Quantity == quantity)
            .SelectMany(one => one.Value.Values);
        return all.Sum(reading => reading.Value)
            < -5 * Math.Sqrt(all.Sum(reading => reading.Deviation * reading.Deviation));
    }

    private readonly record struct PowerColumn(int Index, double PerMegawatt)
    {
        public double Read(TimedTable table) => Index < 0 ? double.NaN : table.Number(Index) / PerMegawatt;
    }
}
