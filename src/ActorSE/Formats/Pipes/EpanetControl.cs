using ActorSE.Pipes;

namespace ActorSE.Formats.Pipes;

/// <summary>
/// A line of [CONTROLS]: LINK id status IF NODE id ABOVE|BELOW value, or LINK id status AT TIME|CLOCKTIME time.
/// </summary>
internal sealed class EpanetControl(InpRow row, PipeNetwork network)
{
    public const int LinkWord = 1;
    public const int SettingWord = 2;

    private const int TriggerWord = 4;
    private const int NodeOrTimeWord = 5;
    private const int ComparisonWord = 6;
    private const int LimitWord = 7;

    // A level this near the limit has reached it.
    private const double LevelSlack = 1e-9;

    public InpRow Row => row;

    /// <summary>The index of the node that it watches, unless it is timed.</summary>
    public int Node => row.Blame(() => network.FindNode(row.Word(NodeOrTimeWord, "node")));

    /// <summary>Whether it watches a node whose head only a solution can give.</summary>
    public bool WatchesJunction => !IsTimed && network.Nodes[Node].Potential is null;

    /// <summary>The head at which a junction's pressure reaches the limit.</summary>
    public double HeadLimit =>
        network.Nodes[Node].Elevation + (row.Number(LimitWord, "pressure") / network.Medium.PressurePerHead);

    public bool IsAbove
    {
        get
        {
            bool isAbove = row.Is(ComparisonWord, "ABOVE");
            if (!isAbove && !row.Is(ComparisonWord, "BELOW"))
            {
                throw row.Error("this control is not understood. Write it as LINK 9 CLOSED IF NODE 2 ABOVE 140.");
            }

            return isAbove;
        }
    }

    private bool IsTimed => row.Is(TriggerWord, "TIME") || row.Is(TriggerWord, "CLOCKTIME");

    /// <summary>The controls of a file that are not disabled.</summary>
    public static IEnumerable<EpanetControl> ReadAll(InpFile file, PipeNetwork network) =>
        from line in file.Rows("CONTROLS")
        where !line.Is(line.Words.Length - 1, "DISABLED")
        select new EpanetControl(line, network);

    /// <param name="startClock">The time of day at time 0, in seconds.</param>
    public bool ActsAtStart(long startClock)
    {
        if (IsTimed)
        {
            long time = row.Seconds(NodeOrTimeWord);
            return row.Is(TriggerWord, "TIME") ? time == 0 : time % TimeSpan.SecondsPerDay == startClock;
        }

        PipeNode node = network.Nodes[Node];
        double limit = row.Number(LimitWord, "level");
        if (node.Potential is not { } head)
        {
            return false;
        }

        double excess = head - node.Elevation - limit;
        return IsAbove ? excess >= -LevelSlack : excess <= LevelSlack;
    }
}
