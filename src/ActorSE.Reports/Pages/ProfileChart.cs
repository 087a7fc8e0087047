using ActorSE.Estimation;
using ActorSE.Inference;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace ActorSE.Reports.Pages;

/// <summary>Values with 95% intervals: element by element, or for many elements as a band, in rising order.</summary>
internal static class ProfileChart
{
    private const int MostBars = 320;
    private const int MostBins = 500;
    private const int Height = 300;

    // The axis has room for this many labels, and this many letters in all.
    private const double MostLabels = 24;
    private const double MostLetters = 110;

    public static Html Draw(Profile profile)
    {
        string quantity = $"{profile.Quantity} ({profile.Unit})";
        bool oneByOne = profile.Points.Length <= MostBars;
        LinearAxis across = Chart.Linear(oneByOne ? profile.Elements : $"{profile.Elements}, from lowest to highest");
        PlotModel model = Chart.Create(across, Chart.Linear(quantity));
        if (oneByOne)
        {
            Label(across, profile.Points);
            AddBars(model, profile.Points);
        }
        else
        {
            AddBand(model, profile.Points);
        }

        return model.Draw(quantity, Height);
    }

    private static double HalfWidth(ProfilePoint point) =>
        double.IsFinite(point.Deviation) ? Uncertain.Band * point.Deviation : 0;

    private static double Low(ProfilePoint point) => point.Value - HalfWidth(point);

    private static double High(ProfilePoint point) => point.Value + HalfWidth(point);

    private static void Label(LinearAxis across, ProfilePoint[] points)
    {
        double labels = Math.Min(MostLabels, MostLetters / (points.Max(point => point.Label.Length) + 1));
        across.Minimum = -1;
        across.Maximum = points.Length;
        across.MinimumMajorStep = 1;
        across.MinorTickSize = 0;
        across.MajorStep = Math.Ceiling(points.Length / labels);
        across.LabelFormatter = place =>
            place >= 0 && place < points.Length ? Spelling.Printable(points[(int)place].Label) : "";
    }

    private static void AddBars(PlotModel model, ProfilePoint[] points)
    {
        IEnumerable<int> known = Enumerable
            .Range(0, points.Length)
            .Where(place => double.IsFinite(points[place].Value));
        foreach (IGrouping<int, int> area in known.GroupBy(place => points[place].Area))
        {
            var bars = new ScatterErrorSeries
            {
                MarkerType = MarkerType.Circle,
                MarkerSize = points.Length > 60 ? 1.5 : 2.5,
                MarkerFill = Chart.Colour(area.Key),
                ErrorBarColor = Chart.Colour(area.Key),
                ErrorBarStopWidth = 4,
                MinimumErrorSize = 0,
            };
            bars.Points.AddRange(
                area.Select(place => new ScatterErrorPoint(place, points[place].Value, 0, HalfWidth(points[place])))
            );
            model.Series.Add(bars);
        }

        // Error bars do not stretch an axis by themselves.
        List<DataPoint> ends =
        [
            .. points.SelectMany(point => new DataPoint[] { new(0, Low(point)), new(0, High(point)) }),
        ];
        model.Series.Add(new LineSeries { Color = OxyColors.Transparent, ItemsSource = ends });
    }

    private static void AddBand(PlotModel model, ProfilePoint[] points)
    {
        ProfilePoint[] rising = [.. points.Where(point => double.IsFinite(point.Value)).OrderBy(point => point.Value)];
        int[][] bins = [.. Enumerable.Range(0, rising.Length).Chunk(Math.Max(1, rising.Length / MostBins))];
        var band = new AreaSeries
        {
            Title = "95% interval",
            Color = OxyColors.Transparent,
            Fill = OxyColor.FromAColor(80, Chart.Colour(0)),
        };
        band.Points.AddRange(bins.Select(bin => new DataPoint(bin[0], bin.Min(place => Low(rising[place])))));
        band.Points2.AddRange(bins.Select(bin => new DataPoint(bin[^1], bin.Max(place => High(rising[place])))));
        model.Series.Add(band);

        IEnumerable<int> drawn = bins.Select(bin => bin[0]).Append(rising.Length - 1);
        model.Series.Add(
            Chart.Line("estimate", 0, drawn.Select(place => ((double)place, rising[place].Value)), marked: false)
        );
    }
}
