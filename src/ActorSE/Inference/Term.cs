namespace ActorSE.Inference;

/// <summary>
/// Some rows of a least-squares problem: all that inference knows of physics. A problem's terms never change.
/// Its columns are the variables of <see cref="Sites"/>, in that order.
/// </summary>
internal abstract class Term(int[] sites)
{
    /// <summary>The sites that the rows depend on. The term lives at the first, and never leaves its area.</summary>
    public int[] Sites { get; } = sites;

    public int Home => Sites[0];

    /// <summary>How many rows <see cref="WriteReadouts"/> writes.</summary>
    public virtual int ReadoutCount => 0;

    /// <summary>
    /// An equal term, newly allocated. A node's terms then lie in memory in the order in which it works through them.
    /// </summary>
    public virtual Term Copy() => this;

    /// <summary>Writes residuals and Jacobian at <paramref name="state"/>, each row divided by its deviation.</summary>
    public abstract void Linearise(Stage stage, ReadOnlySpan<double> state, RowBuffer rows);

    /// <summary>Adds the transposed Jacobian times the residuals, at the exact stage, and returns the cost.</summary>
    public virtual double AddGradient(ReadOnlySpan<double> state, Span<double> gradient)
    {
        RowBuffer rows = RowBuffer.Borrow();
        Linearise(Stage.Exact, state, rows);
        for (int row = 0; row < rows.Count; row++)
        {
            ReadOnlySpan<int> columns = rows.Columns(row);
            ReadOnlySpan<double> values = rows.Values(row);
            for (int k = 0; k < columns.Length; k++)
            {
                gradient[columns[k]] += rows.Residual(row) * values[k];
            }
        }

        return rows.Cost;
    }

    /// <summary>Writes the gradients of the quantities whose variance the result should give.</summary>
    public virtual void WriteReadouts(ReadOnlySpan<double> state, RowBuffer rows) { }

    /// <summary>
    /// For a term of one row: the value of one column at which the row holds, nearest to a prior, or NaN if it has
    /// nothing to say. The state is used as scratch, and restored. The variance is that of the message that will carry
    /// the value.
    /// </summary>
    public virtual double Invert(int column, Span<double> state, double prior, double variance) =>
        throw new NotSupportedException("This physics has no inverse rows.");

    /// <summary>The same rows as terms of at most one row each, for the scalar graph.</summary>
    public abstract IEnumerable<SingleRow> Split();
}

/// <summary>Ties some sites and has no rows. That is enough to build a graph from.</summary>
internal sealed class EmptyTerm(int[] sites) : Term(sites)
{
    public override void Linearise(Stage stage, ReadOnlySpan<double> state, RowBuffer rows) { }

    public override IEnumerable<SingleRow> Split() => [];
}

/// <summary>A term of one row, and the only columns of it that can be other than zero.</summary>
internal sealed record SingleRow(Term Term, int[] Columns)
{
    /// <summary>The variable of each of the <see cref="Columns"/>.</summary>
    public int[] VariablesIn(Problem problem)
    {
        int[] ofTerm = problem.VariablesOf(Term.Sites);
        return Array.ConvertAll(Columns, column => ofTerm[column]);
    }

    /// <summary>
    /// Writes the weighted gradient by <see cref="Columns"/>, and returns the weighted residual and its cost. A silent
    /// row gives zeros.
    /// </summary>
    public (double Residual, double Cost) Linearise(Stage stage, ReadOnlySpan<double> state, Span<double> gradient)
    {
        RowBuffer rows = RowBuffer.Borrow();
        Term.Linearise(stage, state, rows);
        if (rows.Count == 0)
        {
            gradient[..Columns.Length].Clear();
            return (0, rows.Cost);
        }

        for (int i = 0; i < Columns.Length; i++)
        {
            int place = rows.Columns(0).IndexOf(Columns[i]);
            gradient[i] = place >= 0 ? rows.Values(0)[place] : 0;
        }

        return (rows.Residual(0), rows.Cost);
    }
}
