using ActorSE.Inference;
using ActorSE.Inference.Centres;
using ActorSE.Inference.Control;
using ActorSE.Inference.Graphs;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Centres;

/// <summary>A grid as one control centre has it. Of the other areas' meters it learns only where they stand.</summary>
internal sealed class PowerAreaModel(Grid grid, EstimatorOptions options, int area, IMeterFeed feed) : IAreaModel
{
    private readonly List<int> removed = [];
    private Reading[] readings = [];
    private int[] placement = [];
    private Formulation? formulation;
    private int firstOwn;
    private int suspect;

    public bool Screens => options.BadData;

    public bool KeepsScreening => options.Graph == GraphKind.Tree;

    public bool KeepsNodes => options is { Graph: GraphKind.Tree, BadData: false };

    public bool TracesValues { get; init; }

    public string? LabelOf(long snapshot) => feed.LabelOf(snapshot);

    public void Load(long snapshot, string? label)
    {
        readings = Reading.From(grid, feed.Take(snapshot, label));
        removed.Clear();
    }

    public Survey Describe(PlanId id, int[] silentSites) =>
        new(id, area, silentSites, placement = PlacementCode.Encode(readings), [.. removed])
        {
            CanBeLenient = IdleAmmeters.AnyFaint(readings),
        };

    public void BeLenient() => readings = IdleAmmeters.SilenceFaint(readings);

    public Run Formulate(Plan plan)
    {
        firstOwn = plan
            .Surveys.TakeWhile(survey => survey.Area != area)
            .Sum(survey => PlacementCode.Count(survey.Placement));
        formulation = Formulate(grid, options, plan, area, readings);
        SolverOptions solver = plan.IsScreening ? options with { Graph = GraphKind.Tree } : options;
        return new Run(formulation.Problem, FactorGraph.Build(formulation.Problem, solver.Graph), solver);
    }

    public Problem? Repose(double[] start)
    {
        if (formulation is not { } last || !placement.AsSpan().SequenceEqual(PlacementCode.Encode(readings)))
        {
            return null;
        }

        Reading[] all = GC.AllocateUninitializedArray<Reading>(last.MeterCount);
        last.Readings.AsSpan(0, all.Length).CopyTo(all);
        readings.CopyTo(all, firstOwn);
        formulation = new Formulation(grid, all, options, last.Lost, last.Removed, start, last);
        return formulation.Reuse == Reuse.Weights ? formulation.Problem : null;
    }

    /// <summary>The problem of a plan, with true readings for one area at most.</summary>
    public static Formulation Formulate(
        Grid grid,
        EstimatorOptions options,
        Plan plan,
        int area = -1,
        Reading[]? own = null
    )
    {
        List<Reading> all = [];
        HashSet<int> removed = [];
        foreach (Survey survey in plan.Surveys)
        {
            removed.UnionWith(survey.Removed.Select(meter => all.Count + meter));
            all.AddRange(survey.Area == area ? own! : PlacementCode.Decode(grid, survey.Placement));
        }

        return new Formulation(grid, [.. all], options, plan.LostSites(options.Areas!.IndexOfBus), removed, plan.Start);
    }

    public double Suspect(Solution solution)
    {
        (suspect, double score) = BadData.Worst(formulation!, solution, Enumerable.Range(firstOwn, readings.Length));
        return score;
    }

    public void RemoveSuspect() => removed.Add(suspect - firstOwn);
}
