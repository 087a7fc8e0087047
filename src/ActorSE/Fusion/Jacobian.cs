namespace ActorSE.Fusion;

/// <summary>
/// The derivatives of a factor's residuals: a row for each residual, and a column for each entry of the state.
/// </summary>
public readonly ref struct Jacobian
{
    private readonly Span<double> cells;
    private readonly int columns;

    /// <summary>
    /// A view of <paramref name="cells"/>, row after row. The solver makes it; make one yourself to test a factor.
    /// </summary>
    public Jacobian(Span<double> cells, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columns);
        this.cells = cells;
        this.columns = columns;
    }

    /// <summary>The derivative of one residual by one entry of the state, both counted from 0.</summary>
    /// <exception cref="ArgumentOutOfRangeException">There is no such residual or entry.</exception>
    public ref double this[int residual, int entry]
    {
        get
        {
            if (residual < 0 || (residual + 1L) * columns > cells.Length || (uint)entry >= columns)
            {
                throw new ArgumentOutOfRangeException(
                    null,
                    $"The Jacobian is {cells.Length / columns} by {columns}, so it has no cell [{residual}, {entry}]."
                );
            }

            return ref cells[(residual * columns) + entry];
        }
    }
}
