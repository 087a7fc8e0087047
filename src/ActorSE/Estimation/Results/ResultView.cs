using System.Text.Json.Nodes;
using ActorSE.Inference;
using ActorSE.Inference.Partitioning;

namespace ActorSE.Estimation;

/// <summary>A result in the terms that summaries, reports and the live page share, whatever its physics.</summary>
internal abstract class ResultView
{
    public abstract string NetworkName { get; }

    /// <summary>"grid" or "network".</summary>
    public abstract string NetworkNoun { get; }

    /// <summary>"bus" or "node".</summary>
    public abstract string SiteNoun { get; }

    /// <summary>Such as "14 buses, 20 branches".</summary>
    public abstract string Extent { get; }

    /// <summary>The equations, such as "AC".</summary>
    public abstract string ModelName { get; }

    public abstract SolverOptions Options { get; }

    public abstract bool IsCentral { get; }

    /// <summary>The control centres, or null if none were asked for.</summary>
    public abstract Division? Areas { get; }

    /// <summary>The unit of the solver's steps and errors.</summary>
    public abstract string ErrorUnit { get; }

    /// <summary>For each site, those that a conducting link joins it to.</summary>
    public abstract int[][] Neighbours { get; }

    /// <summary>What colours the map, with its unit and its number format.</summary>
    public abstract (string Quantity, string Format) MapScale { get; }

    /// <summary>What the model leaves out of its file.</summary>
    public virtual IReadOnlyList<string> Simplifications => [];

    /// <summary>The status of each site as files spell it. There are none without an estimate.</summary>
    public abstract IEnumerable<string> SiteStatuses { get; }

    /// <summary>The meters, which are none in a steady state and in what a member publishes.</summary>
    public abstract IEnumerable<MeterView> Meters { get; }

    /// <summary>A few labelled lines on the state, such as the range of voltages.</summary>
    public abstract IEnumerable<(string Label, string Text)> Highlights { get; }

    /// <summary>The heading over the <see cref="Profiles"/>.</summary>
    public abstract string ProfileHeading { get; }

    public abstract IEnumerable<Profile> Profiles { get; }

    /// <summary>The headings of <see cref="MeterView.Names"/>.</summary>
    public abstract string[] MeterHeadings { get; }

    public int SiteCount => Neighbours.Length;

    public int KnownSites => SiteStatuses.Count(status => status == "ok");

    public int MissingReadings => Meters.Count(meter => meter.Status == MeterView.Missing);

    public abstract SiteView Site(int site);

    /// <summary>The site that a finding is about, if any.</summary>
    public abstract int? SiteOf(Finding finding);

    /// <summary>The ends of the link that a finding is about, if any. It need not conduct.</summary>
    public abstract (int From, int To)? LinkOf(Finding finding);

    /// <summary>Adds the keys that only this physics has.</summary>
    public abstract void Extend(JsonObject summary);

    /// <summary>How many there are of each member of an enum.</summary>
    protected static JsonObject Counts<T>(IEnumerable<T> statuses)
        where T : struct, Enum
    {
        Dictionary<T, int> counts = statuses.CountBy(status => status).ToDictionary();
        var json = new JsonObject();
        foreach (T status in Enum.GetValues<T>())
        {
            json[Names.Of(status)] = counts.GetValueOrDefault(status);
        }

        return json;
    }
}

/// <summary>One site on a map.</summary>
/// <param name="Label">Its name.</param>
/// <param name="Value">What colours it, or NaN if it has no estimate.</param>
/// <param name="Description">Its state in words.</param>
/// <param name="IsLost">Its meters were lost.</param>
internal readonly record struct SiteView(string Label, double Value, string Description, bool IsLost);

/// <summary>One meter in a summary or a report.</summary>
/// <param name="Id">Its id.</param>
/// <param name="Status">used, removed, lost, ignored, missing, assumed or <see cref="Setting"/>.</param>
/// <param name="Reading">What it read.</param>
/// <param name="Estimate">What it should have read.</param>
/// <param name="Deviations">Its signed residual in standard deviations, or NaN if that means nothing.</param>
/// <param name="Names">Its id, type and place.</param>
internal readonly record struct MeterView(
    string Id,
    string Status,
    double Reading,
    double Estimate,
    double Deviations,
    Func<string[]> Names
)
{
    public const string Missing = "missing";

    /// <summary>A status or tap in use. It changes the model and is not fitted, so it is no used meter.</summary>
    public const string Setting = "applied as status or tap";

    public bool IsRemoved => Status == "removed";
}

/// <summary>One quantity at every site or link.</summary>
/// <param name="Quantity">Its name.</param>
/// <param name="Unit">Its unit.</param>
/// <param name="Elements">What it is given for, such as "buses".</param>
/// <param name="Points">Its values.</param>
internal sealed record Profile(string Quantity, string Unit, string Elements, ProfilePoint[] Points);

/// <summary>A value at one element, which lies in the area of the given index.</summary>
internal readonly record struct ProfilePoint(string Label, int Area, double Value, double Deviation);
