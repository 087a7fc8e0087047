using ActorSE.Estimation;
using ActorSE.Power.Estimation;
using ActorSE.Power.Model;

namespace ActorSE.Power.Diagnostics;

/// <summary>The errors in a grid's model that one area's readings point to, and those that they rule out.</summary>
internal sealed class GridLeads(GridTrial posed, WorkflowPolicy policy)
{
    // In sigmas: a meter that reads more than this shows that its branch carries something.
    private const double ClearReading = 6;

    // In sigmas: charging of more than this would be missed if the line were open.
    private const double NotableCharging = 3;

    private readonly Formulation formulation = posed.Formulation;
    private readonly Grid grid = posed.Formulation.Grid;
    private readonly Topology topology = posed.Formulation.Grid.Topology;

    private HashSet<int> LoadedBranches =>
        field ??= [.. OwnReadings.Where(meter => SigmasOfFlow(meter) > ClearReading).Select(BranchOf)];

    private ILookup<int, int> OpenBranchesAt => field ??= FindOpenBranches();

    private ILookup<int, int> ClosedSwitchesIn =>
        field ??= topology
            .ClosedSwitchesAmong(formulation.Observability.IsKnown)
            .ToLookup(branch => topology.NodeOf(FromBus(branch)));

    private Dictionary<int, int> AngleMetersAt =>
        field ??= OwnReadings.Where(meter => meter.Kind.IsAngle).CountBy(meter => meter.Bus).ToDictionary();

    private IEnumerable<Reading> OwnReadings =>
        posed
            .OwnPlaces.Where(meter => !formulation.Removed.Contains(meter))
            .Select(meter => formulation.Readings[meter])
            .Where(meter => !double.IsNaN(meter.Value));

    /// <summary>
    /// The two halves of the problem hardly disturb each other, so each bus is two places in a reach.
    /// </summary>
    private static int[] ReachOf(IEnumerable<int> buses, params Potential[] potentials) =>
        [.. buses.SelectMany(_ => potentials, (bus, potential) => (2 * bus) + (int)potential)];

    /// <summary>
    /// How many sigmas from zero a meter of power or current on a branch reads. It is 0 for any other.
    /// </summary>
    private static double SigmasOfFlow(Reading meter) =>
        meter.End >= 0 && !meter.Kind.IsAngle ? Math.Abs(meter.Value) * meter.Weight : 0;

    /// <summary>The places whose residuals an error in a meter disturbs most.</summary>
    public int[] ReachOf(in Reading meter)
    {
        IEnumerable<int> farBuses = EndsThatMove(meter).Select(end => topology.Ends[end].Far);
        IEnumerable<int> nodes = farBuses.Append(meter.Bus).Select(topology.NodeOf).Distinct();
        return meter.Kind.Reads == TerminalQuantity.Derived
            ? ReachOf(nodes, Potential.Angle, Potential.Magnitude)
            : ReachOf(nodes, meter.Kind.Informs);
    }

    /// <summary>The errors of the model that could have caused a meter's residual, most of them as probes.</summary>
    public Hypothesis[] Behind(in Reading meter)
    {
        List<Hypothesis> leads = [];
        foreach (int end in EndsThatMove(meter))
        {
            int branch = Topology.BranchOf(end);
            if (topology.IsSwitchEnd(end) || !formulation.Observability.IsKnown[topology.Ends[end].Far])
            {
                continue;
            }

            leads.Add(Hypothesis.OfLink(HypothesisKind.LinkProbe, branch));

            // A probe does not see the loss of a line's charging.
            bool readsCharging = meter.Kind.Informs == Potential.Magnitude;
            if (readsCharging && Math.Abs(grid.Branches[branch].Charging) / 2 > NotableCharging * meter.Sigma)
            {
                leads.Add(Switched(branch));
            }
        }

        leads.AddRange(SwitchesNear(meter).Select(Switched));

        // With one angle meter, an offset is the same as a bad meter.
        bool hasOffset = posed.Setup.Trial.Assumes(Hypothesis.OfSite(HypothesisKind.AngleOffset, meter.Bus));
        if (AngleMetersAt.GetValueOrDefault(meter.Bus) > 1 && !hasOffset)
        {
            leads.Add(Hypothesis.OfSite(HypothesisKind.SiteProbe, meter.Bus));
        }

        return [.. leads];
    }

    /// <summary>The branches that the model has open although a meter on them reads a flow.</summary>
    public IEnumerable<Suspect> OfOpenBranches() =>
        OwnReadings
            .Where(meter => meter.End >= 0 && CanClose(BranchOf(meter)) && SigmasOfFlow(meter) > policy.ScoreLimit)
            .Select(meter => new Suspect(Switched(BranchOf(meter)), Suspect.OfSeveralMeters * SigmasOfFlow(meter))
            {
                Reach = ReachOfBranch(BranchOf(meter)),
            });

    /// <summary>The scores of the trial's probes at this area's buses.</summary>
    public IEnumerable<Suspect> OfProbes(Residuals residuals)
    {
        var scores = new ProbeScores(formulation, residuals.Solution, residuals.Solved);
        foreach ((int place, (Hypothesis probe, ModelParameter parameter)) in formulation.Parameters.All.Index())
        {
            int[] buses = parameter.BusesIn(topology);
            if (!probe.IsProbe || !buses.Any(posed.Owns))
            {
                continue;
            }

            int[] reach = ReachOf(buses.Select(topology.NodeOf), Potential.Angle, Potential.Magnitude);
            foreach (
                (Hypothesis error, double score) in scores.Of(place).Where(lead => lead.Score > policy.ReportedScore)
            )
            {
                yield return new Suspect(error, score) { Reach = reach, IsProbed = true };
            }
        }
    }

    /// <summary>A probed line cannot be open if a meter on it reads a flow.</summary>
    public IEnumerable<Hypothesis> Objections() =>
        posed
            .Setup.Trial.OfKind(HypothesisKind.LinkProbe)
            .Where(probe => LoadedBranches.Contains(probe.Index))
            .Select(probe => Switched(probe.Index));

    private static Hypothesis Switched(int branch) => Hypothesis.OfLink(HypothesisKind.WrongStatus, branch);

    private static int BranchOf(Reading meter) => Topology.BranchOf(meter.End);

    private int FromBus(int branch) => topology.Ends[Topology.FromEnd(branch)].Near;

    private int ToBus(int branch) => topology.Ends[Topology.ToEnd(branch)].Near;

    private int[] ReachOfBranch(int branch) =>
        ReachOf(
            [topology.NodeOf(FromBus(branch)), topology.NodeOf(ToBus(branch))],
            Potential.Angle,
            Potential.Magnitude
        );

    // A voltmeter reads no branch, but an error in any at its bus can move it.
    private int[] EndsThatMove(in Reading meter) => meter.End >= 0 ? [meter.End] : topology.EndsAt[meter.Bus];

    // What no probe can stand for: a branch that is open, and a closed switch, whose flow is free already.
    private IEnumerable<int> SwitchesNear(Reading meter)
    {
        IEnumerable<int> farBuses = EndsThatMove(meter).Select(end => topology.Ends[end].Far);
        foreach (int node in farBuses.Prepend(meter.Bus).Select(topology.NodeOf).Distinct())
        {
            IEnumerable<int> unloaded = ClosedSwitchesIn[node].Where(branch => !LoadedBranches.Contains(branch));
            foreach (int branch in OpenBranchesAt[node].Concat(unloaded))
            {
                yield return branch;
            }
        }
    }

    private bool CanClose(int branch) =>
        !grid.Branches[branch].InService
        && grid.Buses[FromBus(branch)].Type != BusType.Isolated
        && grid.Buses[ToBus(branch)].Type != BusType.Isolated;

    private ILookup<int, int> FindOpenBranches() =>
        Enumerable
            .Range(0, topology.Ends.Length)
            .Where(end => !topology.IsLiveEnd(end) && CanClose(Topology.BranchOf(end)))
            .ToLookup(end => topology.NodeOf(topology.Ends[end].Near), Topology.BranchOf);
}
