using ActorSE.Inference;
using ActorSE.Power.Model;

namespace ActorSE.Fusion.Solving;

/// <summary>
/// Numbers the variables of some factors as the solver's sites, and their components as its columns. A grid's
/// voltages come first, as its terms expect. The solver sees each value divided by its scale.
/// </summary>
internal sealed class VariableTable
{
    // Of a variable's scale.
    private const double NearShare = 0.01;

    private readonly Dictionary<Variable, int> siteOf = [];
    private readonly StateLayout? voltages;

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

        voltages = grid?.Layout;
        Variables = variables;
        BusCount = grid?.Variables.Count ?? 0;
        Offsets = new int[variables.Count + 1];
        for (int site = 0; site < variables.Count; site++)
        {
            Offsets[site + 1] = Offsets[site] + variables[site].Start.Count;
        }

        Start = [.. variables.SelectMany(variable => variable.Start)];
        Scales = [.. variables.SelectMany(variable => Enumerable.Repeat(variable.Scale, variable.Start.Count))];
    }

    public IReadOnlyList<Variable> Variables { get; }

    public int BusCount { get; }

    /// <summary>How many of the first columns are voltages.</summary>
    public int VoltageColumns => Offsets[BusCount];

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
            int site = siteOf[variable];
            for (int column = Offsets[site]; column < Offsets[site + 1]; column++)
            {
                columns.Add(column);
            }
        }

        return [.. columns];
    }

    public bool IsVoltage(int column) => column < VoltageColumns;

    /// <summary>The bus and the quantity of a column that is a voltage, or null.</summary>
    public StateVariable? VoltageIn(int column) => IsVoltage(column) ? voltages?.Identify(column) : null;

    public bool IsMagnitude(int column) => VoltageIn(column)?.Quantity == StateQuantity.Magnitude;

    /// <summary>A value near the start, but away from the zeros and symmetries that a start tends to have.</summary>
    public double NearStart(int column) =>
        Start[column] + (NearShare * Scales[column] * (1 + Hashed.Uniform(0, column)));

    public string Describe(int column)
    {
        if (VoltageIn(column) is { } voltage)
        {
            return $"the {(IsMagnitude(column) ? "magnitude" : "angle")} of the {Variables[voltage.Element].Name}";
        }

        int site = Array.FindLastIndex(Offsets, first => first <= column);
        return Variables[site].NameOf(column - Offsets[site]);
    }
}
