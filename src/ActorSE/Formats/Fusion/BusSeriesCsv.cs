using ActorSE.Formats.Text;
using ActorSE.Fusion.Series;
using ActorSE.Inference;
using ActorSE.Power;
using static System.FormattableString;

namespace ActorSE.Formats.Fusion;

/// <summary>
/// Powers in MW, by bus number and quantity, and then by time. A bus that a file names is here even if all its cells
/// are empty.
/// </summary>
internal sealed class BusSeries : Dictionary<(int Bus, Quantity Quantity), Dictionary<DateTimeOffset, Uncertain>>
{
    /// <summary>The values of one quantity at one bus, which begin empty.</summary>
    public Dictionary<DateTimeOffset, Uncertain> GetOrAdd(int bus, Quantity quantity)
    {
        if (!TryGetValue((bus, quantity), out Dictionary<DateTimeOffset, Uncertain>? values))
        {
            values = [];
            Add((bus, quantity), values);
        }

        return values;
    }
}

/// <summary>
/// Tables of smart-meter readings, forecasts or history: a row for each time and bus, and a column for each quantity.
/// </summary>
/// <param name="grid">The grid.</param>
/// <param name="zone">The zone of times that have no offset.</param>
/// <param name="warnings">Receives what the user should know.</param>
internal sealed class BusSeriesCsv(Grid grid, TimeZoneInfo zone, List<string> warnings)
{
    private const double KilowattsPerMegawatt = 1000;
    private const double NegativeByDeviations = 5;

    /// <summary>Values with no deviations, of demand and solar.</summary>
    public BusSeries ReadHistory(string path) => Read(path, [Quantity.Demand, Quantity.Solar], deviations: null);

    public BusSeries ReadForecasts(string path) =>
        Read(path, Enum.GetValues<Quantity>(), new Deviations(Fallback: double.NaN, Remedy: ""));

    /// <summary>Readings. Where a row gives no deviation, it is <paramref name="sigma"/>, in MW.</summary>
    public BusSeries ReadSmartMeters(string path, double sigma) =>
        Read(
            path,
            Enum.GetValues<Quantity>(),
            new Deviations(sigma, $", or set {FusionConfig.SigmaKey} in the configuration")
        );

    private static PowerColumn FindColumn(TimedTable table, string stem)
    {
        int inMegawatts = table.NumberColumn(stem + "_mw");
        int inKilowatts = table.NumberColumn(stem + "_kw");
        if (inMegawatts >= 0 && inKilowatts >= 0)
        {
            throw table.Cells.Error($"there is both a column {stem}_mw and a column {stem}_kw. Keep one.");
        }

        return inMegawatts >= 0 ? new PowerColumn(inMegawatts, 1) : new PowerColumn(inKilowatts, KilowattsPerMegawatt);
    }

    private static List<QuantityColumns> FindColumns(TimedTable table, Quantity[] quantities, bool withDeviations)
    {
        List<QuantityColumns> found = [];
        foreach (Quantity quantity in quantities)
        {
            string stem = Channel.NameOf(quantity);
            PowerColumn value = FindColumn(table, stem);
            PowerColumn sigma = withDeviations ? FindColumn(table, stem + "_sd") : PowerColumn.None;
            if (value.Index >= 0)
            {
                found.Add(new QuantityColumns(quantity, value, sigma));
            }
        }

        return found;
    }

    private static bool MarksMissing(double value) => value is -999 or -9999 or -99_999;

    /// <summary>The deviation of the present row's value: its own, or else the fallback.</summary>
    private static double CheckedSigma(TimedTable table, QuantityColumns columns, double given, Deviations? deviations)
    {
        if (given < 0)
        {
            throw table.Cells.Error(
                $"{table.NameOf(columns.Sigma.Index)} is negative. "
                    + "Give the standard deviation as a positive number, or 0 for an exact value."
            );
        }

        double sigma = double.IsNaN(given) ? deviations?.Fallback ?? 0 : given;
        if (double.IsNaN(sigma))
        {
            throw table.Cells.Error(
                $"{table.NameOf(columns.Value.Index)} has no standard deviation. "
                    + $"Give it in a column {Channel.NameOf(columns.Quantity)}_sd_mw{deviations?.Remedy}."
            );
        }

        return sigma;
    }

    // Noise alone makes readings at night negative, but not their sum by many deviations.
    private static bool IsMostlyNegative(BusSeries series, Quantity quantity)
    {
        IEnumerable<Uncertain> all = series
            .Where(one => one.Key.Quantity == quantity)
            .SelectMany(one => one.Value.Values);
        double sum = all.Sum(reading => reading.Value);
        double deviationOfSum = Math.Sqrt(all.Sum(reading => reading.Deviation * reading.Deviation));
        return sum < -NegativeByDeviations * deviationOfSum;
    }

    private BusSeries Read(string path, Quantity[] quantities, Deviations? deviations)
    {
        using var table = new TimedTable(path, zone, "time", "bus");
        List<QuantityColumns> columns = FindColumns(table, quantities, withDeviations: deviations is not null);
        string known = Spelling.List(quantities.Select(quantity => Channel.NameOf(quantity) + "_mw"), "or");
        if (columns.Count == 0)
        {
            throw table.Cells.Error(
                $"the header has no column {known}. Name at least one so, or with _kw for kilowatts."
            );
        }

        (BusSeries series, int? firstMarkLine) = ReadRows(table, columns, deviations);

        string deviationColumns = deviations is null ? "" : ", with deviations such as demand_sd_mw";
        warnings.AddRange(table.Warnings($"time, bus and {known}{deviationColumns}"));
        if (firstMarkLine is not null)
        {
            warnings.Add($"In {path}, -999, -9999 and -99999 count as missing. The first is on line {firstMarkLine}.");
        }

        foreach (Quantity quantity in quantities.Where(quantity => IsMostlyNegative(series, quantity)))
        {
            warnings.Add(
                $"In {path}, {Channel.NameOf(quantity)} is negative on the whole. "
                    + "Both what is drawn and what is generated count as positive."
            );
        }

        return series;
    }

    private (BusSeries Series, int? FirstMarkLine) ReadRows(
        TimedTable table,
        List<QuantityColumns> allColumns,
        Deviations? deviations
    )
    {
        CsvTable cells = table.Cells;
        BusSeries series = [];
        int? firstMarkLine = null;
        int busColumn = cells.Column("bus");
        while (cells.Read())
        {
            int bus = cells.RequiredInteger(busColumn);
            if (grid.IndexOf(bus) < 0)
            {
                throw cells.Error($"bus {bus} is not in the case. Use the case's own bus numbers.");
            }

            DateTimeOffset time = table.Time(bus);
            foreach (QuantityColumns columns in allColumns)
            {
                Dictionary<DateTimeOffset, Uncertain> values = series.GetOrAdd(bus, columns.Quantity);
                double givenSigma = columns.Sigma.Read(table);
                if (MarksMissing(table.Number(columns.Value.Index)))
                {
                    firstMarkLine ??= cells.Line;
                    continue;
                }

                double value = columns.Value.Read(table);
                if (double.IsNaN(value))
                {
                    continue;
                }

                var reading = new Uncertain(value, CheckedSigma(table, columns, givenSigma, deviations));
                if (!values.TryAdd(time, reading) && values[time] != reading)
                {
                    throw cells.Error(DescribeDuplicate(bus, columns.Quantity, time, values[time].Value));
                }
            }
        }

        return (series, firstMarkLine);
    }

    private string DescribeDuplicate(int bus, Quantity quantity, DateTimeOffset time, double earlier) =>
        Invariant($"bus {bus} already has {earlier} MW of {Channel.NameOf(quantity)} at {Moments.Write(time, zone)}. ")
        + "Give one row for each bus and time, with its meters added up. "
        + "If the clocks went back then, set time_zone or write offsets.";

    /// <summary>How a table that has deviations treats a missing one.</summary>
    /// <param name="Fallback">Takes its place, in MW. If this is NaN, a missing deviation is an error.</param>
    /// <param name="Remedy">Ends the message of that error.</param>
    private sealed record Deviations(double Fallback, string Remedy);

    private sealed record QuantityColumns(Quantity Quantity, PowerColumn Value, PowerColumn Sigma);

    private readonly record struct PowerColumn(int Index, double PerMegawatt)
    {
        public static PowerColumn None => new(-1, 1);

        public double Read(TimedTable table) => Index < 0 ? double.NaN : table.Number(Index) / PerMegawatt;
    }
}
