using ActorSE.Inference;
using ActorSE.Inference.Centres;
using ActorSE.Inference.Control;
using ActorSE.Inference.Graphs;
using ActorSE.Pipes.Estimation;
using ActorSE.Pipes.Model;

namespace ActorSE.Pipes.Centres;

/// <summary>A pipe network as one control centre has it, at one moment. Of the other areas' meters it learns only where they stand.</summary>
internal sealed class PipeAreaModel(PipeLayout layout, PipeOptions options, int area, PipeMeter[] own) : IAreaModel
{
    // A meter's place in a survey: its quantity, or -1 if it has no reading; its node; its link.
    private const int CodeLength = 3;

    private readonly List<int> removed = [];
    private PipeFormulation? formulation;
    private int firstOwn;
    private int suspect;

    public bool Screens => options.BadDataLimit is not null;

    public bool KeepsScreening => options.Graph == GraphKind.Tree;

    public bool KeepsNodes => false;

    public bool TracesValues { get; init; }

    public string? LabelOf(long snapshot) => null;

    public void Load(long snapshot, string? label) => removed.Clear();

    public Survey Describe(PlanId id, int[] silentSites) =>
        new(
            id,
            area,
            silentSites,
            [.. own.SelectMany(meter => new[] { meter.HasReading ? (int)meter.Quantity : -1, meter.Node, meter.Link })],
            [.. removed]
        );

    // Its surveys never offer this.
    public void BeLenient() { }

    public Problem? Repose(double[] start) => null;

    public Run Formulate(Plan plan)
    {
        List<PipeMeter> all = [];
        HashSet<int> allRemoved = [];
        foreach (Survey survey in plan.Surveys)
        {
            firstOwn = survey.Area == area ? all.Count : firstOwn;
            allRemoved.UnionWith(survey.Removed.Select(meter => all.Count + meter));
            all.AddRange(
                survey.Area == area
                    ? own
                    : survey
                        .Placement.Chunk(CodeLength)
                        .Select(code => new PipeMeter(
                            "",
                            (PipeQuantity)code[0],
                            code[1],
                            code[2],
                            code[0] < 0 ? double.NaN : 0,
                            1
                        ))
            );
        }

        PipeOptions used = plan.IsScreening ? options with { Graph = GraphKind.Tree } : options;
        formulation = new PipeFormulation(
            layout,
            all,
            used,
            plan.LostSites(options.Areas!.AreaOf),
            allRemoved,
            plan.Start
        );
        return new Run(formulation.Problem, FactorGraph.Build(formulation.Problem, used.Graph), used);
    }

    public double Suspect(Solution solution)
    {
        (suspect, double score) = formulation!.Worst(solution, Enumerable.Range(firstOwn, own.Length));
        return score;
    }

    public void RemoveSuspect() => removed.Add(suspect - firstOwn);
}
