using ActorSE.Fusion.Forecasting;
using static System.FormattableString;

namespace ActorSE.Formats.Fusion;

/// <summary>Tables with one row for each time: the weather, and the national profiles of a study.</summary>
internal static class WeatherCsv
{
    private static readonly Column[] WeatherColumns =
    [
        new("temperature_c", -90, 70, "degrees Celsius"),
        new("direct_radiation_w_m2", -100, 2000, "W/m²"),
        new("diffuse_radiation_w_m2", -100, 2000, "W/m²"),
    ];

    /// <summary>The weather. It may leave out the temperature if no demand is forecast, or the irradiance if no solar is.</summary>
    public static Weather Read(
        string path,
        LocalCalendar calendar,
        bool needsTemperature,
        bool needsIrradiance,
        List<string> warnings
    )
    {
        using var table = new TimedTable(
            path,
            calendar.Zone,
            "time",
            [
                .. WeatherColumns
                    .Where((_, k) => k == 0 ? needsTemperature : needsIrradiance)
                    .Select(column => column.Name),
            ]
        );
        TimeSeries[] series = ReadColumns(table, WeatherColumns);
        warnings.AddRange(table.Warnings(Spelling.List(WeatherColumns.Select(column => column.Name).Prepend("time"))));
        return new Weather(calendar, series[0], series[1], series[2]);
    }

    /// <summary>A country's demand and solar generation in MW, with its weather, under the column names of Open Power System Data.</summary>
    public static (TimeSeries Demand, TimeSeries Solar, Weather Weather) ReadProfiles(
        string path,
        LocalCalendar calendar
    )
    {
        Column[] columns = [.. WeatherColumns, new("load_mw", 0, 1e9, "MW"), new("solar_mw", -1e3, 1e9, "MW")];
        using var table = new TimedTable(
            path,
            TimeZoneInfo.Utc,
            "utc_timestamp",
            [.. columns.Select(column => column.Name)]
        );
        TimeSeries[] series = ReadColumns(table, columns);
        return (series[3], series[4], new Weather(calendar, series[0], series[1], series[2]));
    }

    private static TimeSeries[] ReadColumns(TimedTable table, Column[] columns)
    {
        int[] indices = Array.ConvertAll(columns, column => table.NumberColumn(column.Name));
        Dictionary<DateTimeOffset, double>[] values =
        [
            .. columns.Select(_ => new Dictionary<DateTimeOffset, double>()),
        ];
        while (table.Cells.Read())
        {
            DateTimeOffset time = table.Time();
            foreach ((int k, Column column) in columns.Index())
            {
                double value = table.Number(indices[k]);
                if (value < column.Least || value > column.Most)
                {
                    throw table.Cells.Error(
                        Invariant(
                            $"{column.Name} is {value}, which cannot be. Give it in {column.Unit}, or leave it empty if it is missing."
                        )
                    );
                }

                if (!double.IsNaN(value) && !values[k].TryAdd(time, value) && values[k][time] != value)
                {
                    throw table.Cells.Error(
                        $"an earlier row has another {column.Name} for this time. Give one row for each time. If the clocks went back then, set time_zone or write offsets."
                    );
                }
            }
        }

        return Array.ConvertAll(values, byTime => new TimeSeries(byTime.Select(sample => (sample.Key, sample.Value))));
    }

    private sealed record Column(string Name, double Least, double Most, string Unit);
}
