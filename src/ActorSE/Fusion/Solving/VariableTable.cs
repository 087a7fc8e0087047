using ActorSE.Inference;

namespace ActorSE.Fusion.Solving;

/// <summary>
/// Numbers the variables of some factors as the solver's sites, and their components as its columns. A grid's voltages come
/// first, in the order of its buses, as its terms expect. The solver sees each value divided by its scale.
/// </summary>
internal sealed class VariableTable
{
    private readonly Dictionary<Variable, int> siteOf = [];

    public VariableTable(GridFactor? grid, IReadOnlyList<Factor> factors)
    {
        List<Variable> variables = [];
        foreach (Variable variable in (grid?.Variables ?? []).Concat(factors.SelectMany(factor => factor.Variables)))
        {
            if (siteOf.TryAdd(variable, variables.Count))
            {
                variables.Add(variable);
            }
        }

        (Variables, BusCount, Offsets) = (variables, grid?.Variables.Count ?? 0, new int[variables.Count + 1]);
        for (int site = 0; site < variables.Count; site++)
        {
            Offsets[site + 1] = Offsets[site] + variables[site].Start.Count;
        }

        Start = [.. variables.SelectMany(variable => variable.Start)];
        Scales = [.. variables.SelectMany(variable => Enumerable.Repeat(variable.Scale, variable.Start.Count))];
    }

    public IReadOnlyList<Variable> Variables { get; }

    public int BusCount { get; }

    public int[] Offsets { get; }

    /// <summary>By column, in the variables' own units.</summary>
    public double[] Start { get; }

    public double[] Scales { get; }

    public int SiteOf(Variable variable) => siteOf.GetValueOrDefault(variable, -1);

    public int[] SitesOf(Factor factor) => [.. factor.Variables.Select(SiteOf)];

    public IEnumerable<int> ColumnsOf(int site) => Enumerable.Range(Offsets[site], Offsets[site + 1] - Offsets[site]);

    public int[] ColumnsOf(IReadOnlyList<Variable> variables)
    {
        List<int> columns = [];
        foreach (Variable variable in variables)
        {
            for (int site = siteOf[variable], column = Offsets[site]; column < Offsets[site + 1]; column++)
            {
                columns.Add(column);
            }
        }

        return [.. columns];
    }

    public bool IsVoltage(int column) => column < 2 * BusCount;

    public bool IsMagnitude(int column) => IsVoltage(column) && column % 2 == 1;

    /// <summary>A value near the start, but away from the zeros and symmetries that a start tends to have.</summary>
    public double NearStart(int column) => Start[column] + (0.01 * Scales[column] * (1 + Hashed.Uniform(0, column)));

    public string Describe(int column)
    {
        int site = Array.BinarySearch(Offsets, column) is var found && found >= 0 ? found : ~found - 1;
        return IsVoltage(column)
            ? $"the {(IsMagnitude(column) ? "magnitude" : "angle")} of the {Variables[site].Name}"
            : Variables[site].NameOf(column - Offsets[site]);
    }
}
