using System.Collections.Concurrent;

namespace ActorSE.Actors.Clustering;

/// <summary>Lets each message through once a minute, in a bounded amount of memory.</summary>
internal sealed class RepeatFilter
{
    private const double QuietMs = 60_000;
    private const int MostRemembered = 100;

    private readonly ConcurrentDictionary<string, double> saidAt = [];

    public bool IsNews(string message, double now)
    {
        if (saidAt.Count > MostRemembered)
        {
            saidAt.Clear();
        }

        bool isNews = now - saidAt.GetValueOrDefault(message, double.NegativeInfinity) > QuietMs;
        if (isNews)
        {
            saidAt[message] = now;
        }

        return isNews;
    }
}
