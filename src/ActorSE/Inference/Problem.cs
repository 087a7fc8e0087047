namespace ActorSE.Inference;

/// <summary>
/// A weighted least-squares problem on a network. A site, such as a bus, holds a few variables;
/// a <see cref="Term"/> ties a few sites together. Sites that no term touches are not estimated.
/// </summary>
internal sealed record Problem
{
    /// <summary>Site s holds the variables from Offsets[s] up to Offsets[s + 1].</summary>
    public required int[] Offsets { get; init; }

    public required double[] Start { get; init; }

    public required Term[] Terms { get; init; }

    /// <summary>The area, counted from 0, whose computers work on each site.</summary>
    public required int[] AreaOf { get; init; }

    /// <summary>
    /// The models to pass through, in order. The last is <see cref="Stage.Exact"/>, unless the start is the solution.
    /// </summary>
    public Stage[] Stages { get; init; } = [Stage.Exact];

    /// <summary>The variables that <see cref="Stage.Start"/> leaves alone.</summary>
    public Func<int, bool> RestsAtStart { get; init; } = _ => false;

    /// <summary>The variables that a whole turn leaves the same.</summary>
    public Func<int, bool> IsAngle { get; init; } = _ => false;

    /// <summary>The rows differ so much in weight that normal equations would lose the light ones.</summary>
    public bool IsStiff { get; init; }

    /// <summary>
    /// On the scalar graph, factors solve their rows by <see cref="Term.Invert"/> and do not linearise them. The answer
    /// is then approximate.
    /// </summary>
    public bool InvertsRows { get; init; }

    /// <summary>Near the solution, the gain matrix hardly changes from step to step.</summary>
    public bool HasSteadyWeights { get; init; }

    /// <summary>
    /// Constraints may bend so sharply at the optimum that steps overshoot it many times over, as in a loop of pipes
    /// that is nearly at rest.
    /// </summary>
    public bool HasSharpBends { get; init; }

    /// <summary>
    /// The Jacobians are the true derivatives, a term has as many rows at every stage after the start, and the rows
    /// need not all hold. Newton's method can then take over where Gauss-Newton falters.
    /// </summary>
    public bool AllowsNewton { get; init; }

    /// <summary>
    /// The sum of the weighted residuals' sizes is minimised, on a tree. The terms' own loss serves only to come near,
    /// and for the variances.
    /// </summary>
    public bool MinimisesAbsoluteValues { get; init; }

    /// <summary>The largest change to any variable over which a linearisation is trusted.</summary>
    public double StepLimit { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// Gives a node's own <see cref="Term.Copy"/> from an earlier problem this one's readings. False if they differ in
    /// more than that.
    /// </summary>
    public Func<Term, bool> TryRenew { get; init; } = _ => false;

    /// <summary>Names a variable in messages to the user.</summary>
    public Func<int, string> Describe { get; init; } = variable => $"variable {variable}";

    public int SiteCount => Offsets.Length - 1;

    public int DimensionOf(int site) => Offsets[site + 1] - Offsets[site];

    public int SiteOf(int variable)
    {
        // A variable that is not the first of its site gives the complement of the next site.
        int found = Array.BinarySearch(Offsets, variable);
        return found >= 0 ? found : ~found - 1;
    }

    /// <summary>The weighted sum of squared residuals at a state.</summary>
    public double CostAt(double[] state) =>
        Terms.Sum(term =>
        {
            RowBuffer rows = RowBuffer.Borrow();
            term.Linearise(Stage.Exact, Array.ConvertAll(VariablesOf(term.Sites), variable => state[variable]), rows);
            return rows.Cost;
        });

    public int CountVariables(ReadOnlySpan<int> sites)
    {
        int count = 0;
        foreach (int site in sites)
        {
            count += DimensionOf(site);
        }

        return count;
    }

    public int[] VariablesOf(ReadOnlySpan<int> sites)
    {
        int[] variables = new int[CountVariables(sites)];
        int count = 0;
        foreach (int site in sites)
        {
            for (int variable = Offsets[site]; variable < Offsets[site + 1]; variable++)
            {
                variables[count++] = variable;
            }
        }

        return variables;
    }
}

/// <summary>Which model the terms present. Cruder models converge from further away.</summary>
internal enum Stage
{
    /// <summary>A linear model that needs no starting point. Solved once.</summary>
    Start,

    /// <summary>The true model, less the rows that misbehave far from the solution.</summary>
    Approach,

    /// <summary>The true model. A term may add rows of zero residual that steady the iteration.</summary>
    Exact,

    /// <summary>The true model and nothing else, at the solution, for the variances.</summary>
    Readout,
}
