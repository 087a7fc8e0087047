using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Fusion.Solving;

/// <summary>Some factors as a least-squares problem that has one solution, whatever they leave undetermined.</summary>
internal sealed class FusionProblem
{
    private readonly List<Term> terms = [];

    /// <exception cref="InputException">A factor is not valid, or the factors do not fit together.</exception>
    public FusionProblem(Factor[] factors, FusionOptions options)
    {
        BalanceFactor[] balances = [.. factors.OfType<BalanceFactor>()];
        Factor[] others = [.. factors.Where(factor => factor is not (GridFactor or BalanceFactor))];
        Grid = GridOf(factors, balances, options);
        Table = new VariableTable(Grid, factors);
        Observability = new JointObservability(Table, Grid, balances, others, options);

        terms.AddRange(Observability.Grid?.Terms() ?? []);
        Array.ForEach(others, Add);
        foreach ((int index, BalanceFactor balance) in balances.Index())
        {
            AddBalance(balance, Observability.HasInjection(index));
        }

        int rows =
            (Observability.Grid?.RowCount ?? 0) + TermOf.Keys.Sum(factor => factor.Noise.Sigmas.Count(double.IsFinite));
        int unknowns = PinFreeVariables();
        DegreesOfFreedom = rows - unknowns;
        double[] start = [.. Table.Start.Select((value, column) => value / Table.Scales[column])];
        Observability.Grid?.Start().CopyTo(start, 0);
        Problem = new Problem
        {
            Offsets = Table.Offsets,
            Start = start,
            Terms = [.. terms],
            AreaOf = AssignAreas(options.Areas, [.. balances, .. others]),
            Stages = Observability.Grid?.Stages ?? [Stage.Exact],
            RestsAtStart = Table.IsMagnitude,
            Describe = Table.Describe,

            // Balances are exact, and nothing is known of the weights in a user's factors.
            IsStiff = true,
        };
    }

    public GridFactor? Grid { get; }

    public VariableTable Table { get; }

    public JointObservability Observability { get; }

    public Problem Problem { get; }

    public int DegreesOfFreedom { get; }

    /// <summary>The term of each factor in use, other than the grid.</summary>
    public Dictionary<Factor, int> TermOf { get; } = [];

    /// <summary>By meter, the factors that read an injection with no voltages.</summary>
    public Dictionary<int, Factor> Bypasses { get; } = [];

    /// <summary>
    /// For each balance, a silent reading of 0 MW, whose residual and readout give its injection. It is null if
    /// nothing determines that.
    /// </summary>
    public Dictionary<BalanceFactor, Factor?> Injections { get; } = [];

    private static GridFactor? GridOf(Factor[] factors, BalanceFactor[] balances, FusionOptions options)
    {
        if (factors.Length == 0 || Array.Exists(factors, factor => factor is null))
        {
            throw new InputException("The list of factors is empty or holds null. Give at least one factor.");
        }

        HashSet<Factor> seen = [];
        if (Array.Find(factors, factor => !seen.Add(factor)) is { } twice)
        {
            throw Factor.Error(twice.Name, "it is listed twice, which would double its weight. List it once.");
        }

        GridFactor[] grids = [.. factors.OfType<GridFactor>()];
        if (grids.Length > 1)
        {
            throw new InputException(
                $"There are {grids.Length} grid factors. Put all the meters in one; a grid may have several islands."
            );
        }

        GridFactor? grid = grids.FirstOrDefault();
        CheckBalances(grid, balances);

        // A grid in another switching state has the very same buses.
        if (options.Areas is { } areas && areas.Grid.Buses != grid?.Grid.Buses)
        {
            throw new InputException("The areas were made for another grid. Make them from that of the grid factor.");
        }

        return grid;
    }

    private static void CheckBalances(GridFactor? grid, BalanceFactor[] balances)
    {
        if (Array.Find(balances, balance => balance.Grid != grid) is { } stray)
        {
            throw Factor.Error(stray.Name, "its grid factor is not among the factors. Add it.");
        }

        HashSet<int> balanced = [];
        if (Array.Find(balances, balance => !balanced.Add(balance.Buses[0])) is { } second)
        {
            throw Factor.Error(second.Name, "the bus has two. Put all its supplies and demands in one.");
        }
    }

    private void Add(Factor factor)
    {
        TermOf[factor] = terms.Count;
        terms.Add(new FactorTerm(factor, Table));
    }

    private void AddBalance(BalanceFactor balance, bool hasInjection)
    {
        GridPart grid = Observability.Grid!;
        if (grid.Carries(balance))
        {
            Add(balance);
        }

        foreach (int meter in grid.StrandedInjections[balance.Buses[0]])
        {
            Reading reading = grid.Readings[meter];
            double baseMva = Grid!.Grid.BaseMva;
            string name = $"meter {Grid.Meters[meter].Id}";
            Bypasses[meter] = new NetFactor(name, balance, reading.Value * baseMva, reading.Sigma * baseMva);
            Add(Bypasses[meter]);
        }

        NetFactor? injection = hasInjection ? new NetFactor(balance.Name, balance, 0, double.PositiveInfinity) : null;
        Injections[balance] = injection;
        if (injection is not null)
        {
            Add(injection);
        }
    }

    // Returns how many unknowns are left for the rows to determine.
    private int PinFreeVariables()
    {
        bool[] isTouched = new bool[Table.Variables.Count];
        bool[] isHome = new bool[Table.Variables.Count];
        foreach (Term term in terms)
        {
            isHome[term.Home] = true;
            foreach (int site in term.Sites)
            {
                isTouched[site] = true;
            }
        }

        int unknowns = 0;
        HashSet<int> pins = [.. Observability.Determinacy.ChoosePins(Enumerable.Range(0, Table.Start.Length))];
        foreach (int site in Enumerable.Range(0, isTouched.Length).Where(site => isTouched[site]))
        {
            int[] pinned =
            [
                .. Table.ColumnsOf(site).Where(pins.Contains).Select(column => column - Table.Offsets[site]),
            ];
            unknowns += Table.Variables[site].Start.Count - pinned.Length;
            if (pinned.Length > 0 || !isHome[site])
            {
                terms.Add(new PinTerm(site, pinned));
            }
        }

        return unknowns;
    }

    // A variable goes to the area of the first variable that shares a factor with it and has one.
    private int[] AssignAreas(Areas? areas, Factor[] factors)
    {
        if (areas is null)
        {
            return new int[Table.Variables.Count];
        }

        int[] areaOf = [.. areas.IndexOfBus, .. Enumerable.Repeat(-1, Table.Variables.Count - Table.BusCount)];
        foreach (int[] sites in factors.Select(Table.SitesOf))
        {
            int area = sites.Select(site => areaOf[site]).FirstOrDefault(known => known >= 0, -1);
            foreach (int site in sites.Where(site => areaOf[site] < 0))
            {
                areaOf[site] = area;
            }
        }

        return Array.ConvertAll(areaOf, area => Math.Max(area, 0));
    }
}
