using ActorSE.Fusion.Forecasting;
using static System.FormattableString;

namespace ActorSE.Formats.Fusion;

/// <summary>Tables with one row for each time: the weather, and the national profiles of a study.</summary>
internal static class WeatherCsv
{
    private static readonly Column Temperature = new("temperature_c", Least: -90, Most: 70, "degrees Celsius");
    private static readonly Column Direct = new("direct_radiation_w_m2", Least: -100, Most: 2000, "W/m²");
    private static readonly Column Diffuse = new("diffuse_radiation_w_m2", Least: -100, Most: 2000, "W/m²");
    private static readonly Column Load = new("load_mw", Least: 0, Most: 1e9, "MW");
    private static readonly Column Solar = new("solar_mw", Least: -1e3, Most: 1e9, "MW");

    private static readonly Column[] WeatherColumns = [Temperature, Direct, Diffuse];

    /// <summary>
    /// The weather. It may leave out the temperature if no demand is forecast, or the irradiance if no solar is.
    /// </summary>
    public static Weather Read(
        string path,
        LocalCalendar calendar,
        bool needsTemperature,
        bool needsIrradiance,
        List<string> warnings
    )
    {
        bool IsNeeded(Column column) => column == Temperature ? needsTemperature : needsIrradiance;
        string[] required = [.. WeatherColumns.Where(IsNeeded).Select(column => column.Name)];
        using var table = new TimedTable(path, calendar.Zone, "time", required);
        Dictionary<Column, TimeSeries> series = ReadColumns(table, WeatherColumns);

        string known = Spelling.List(WeatherColumns.Select(column => column.Name).Prepend("time"));
        warnings.AddRange(table.Warnings(known));
        return new Weather(calendar, series[Temperature], series[Direct], series[Diffuse]);
    }

    /// <summary>
    /// A country's demand and solar generation in MW, with its weather, under the column names of Open Power System
    /// Data.
    /// </summary>
    public static (TimeSeries Demand, TimeSeries Solar, Weather Weather) ReadProfiles(
        string path,
        LocalCalendar calendar
    )
    {
        Column[] columns = [.. WeatherColumns, Load, Solar];
        string[] required = [.. columns.Select(column => column.Name)];
        using var table = new TimedTable(path, TimeZoneInfo.Utc, "utc_timestamp", required);
        Dictionary<Column, TimeSeries> series = ReadColumns(table, columns);
        var weather = new Weather(calendar, series[Temperature], series[Direct], series[Diffuse]);
        return (series[Load], series[Solar], weather);
    }

    private static Dictionary<Column, TimeSeries> ReadColumns(TimedTable table, Column[] columns)
    {
        int[] indices = Array.ConvertAll(columns, column => table.NumberColumn(column.Name));
        var values = Array.ConvertAll(columns, _ => new Dictionary<DateTimeOffset, double>());
        while (table.Cells.Read())
        {
            DateTimeOffset time = table.Time();
            foreach ((int k, Column column) in columns.Index())
            {
                double value = table.Number(indices[k]);
                if (value < column.Least || value > column.Most)
                {
                    throw table.Cells.Error(
                        Invariant($"{column.Name} is {value}, which cannot be. ")
                            + $"Give it in {column.Unit}, or leave it empty if it is missing."
                    );
                }

                if (!double.IsNaN(value) && !values[k].TryAdd(time, value) && values[k][time] != value)
                {
                    throw table.Cells.Error(
                        $"an earlier row has another {column.Name} for this time. Give one row for each time. "
                            + "If the clocks went back then, set time_zone or write offsets."
                    );
                }
            }
        }

        var series = values.Select(byTime => new TimeSeries(byTime.Select(sample => (sample.Key, sample.Value))));
        return columns.Zip(series).ToDictionary();
    }

    private sealed record Column(string Name, double Least, double Most, string Unit);
}
