using ActorSE.Actors.Clustering;
using ActorSE.Reports.Pages;
using OxyPlot;

namespace ActorSE.Service.Live;

/// <summary>The charts of a member's last few minutes.</summary>
internal sealed class LiveCharts(ClusterMember member, LiveState state)
{
    private const double SampleEverySeconds = 2;
    private const int MostSamples = 120;
    private const double ShortestSpanSeconds = 20;
    private const int Height = 150;

    private readonly Queue<(double Seconds, long Bytes)> traffic = [];

    public Html Draw()
    {
        double now = state.Seconds;
        HistoryPoint[] history = state.History;
        double span = Math.Max(ShortestSpanSeconds, now - (history.FirstOrDefault()?.Seconds ?? now));

        Html Line(string title, int colour, IEnumerable<(double Seconds, double Value)> points)
        {
            PlotModel model = Chart.Create(Chart.Linear("seconds from now", -span), Chart.Linear(title, 0));
            model.Axes[0].Maximum = 0;
            model.Axes[1].Maximum = 1.15 * points.Select(point => point.Value).Append(1).Max();
            model.Series.Add(Chart.Line(null, colour, points.Select(point => (point.Seconds - now, point.Value))));
            return model.Draw(title, Height);
        }

        return Html.Join([
            Line(
                Plural.Of(member.Model.Names.SiteNoun),
                0,
                history.Select(point => (point.Seconds, (double)point.KnownSites))
            ),
            Line("steps", 1, history.Select(point => (point.Seconds, (double)point.Steps))),
            Line("kB/s", 2, TrafficRates(now)),
        ]);
    }

    private (double Seconds, double Rate)[] TrafficRates(double now)
    {
        lock (traffic)
        {
            if (traffic.Count == 0 || now - traffic.Last().Seconds >= SampleEverySeconds)
            {
                traffic.Enqueue((now, member.WireBytes));
            }

            if (traffic.Count > MostSamples)
            {
                traffic.Dequeue();
            }

            return
            [
                .. traffic.Zip(traffic.Skip(1), (earlier, later) =>
                    (later.Seconds, (later.Bytes - earlier.Bytes) / (later.Seconds - earlier.Seconds) / 1000)
                ),
            ];
        }
    }
}
