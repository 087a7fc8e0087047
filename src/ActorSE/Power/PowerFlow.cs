using ActorSE.Estimation;
using ActorSE.Power.Flow;

namespace ActorSE.Power;

/// <summary>
/// The steady state of a grid, with no reactive limits. It is an estimate from exactly as many perfect meters as
/// there are unknowns, so Gauss-Newton becomes Newton's method.
/// </summary>
public static class PowerFlow
{
    /// <summary>
    /// Solves on the calling thread. Of the options, those for meters and for the start do not apply.
    /// </summary>
    /// <exception cref="InputException">No island has a generator.</exception>
    public static Estimate Solve(
        Grid grid,
        EstimatorOptions? options = null,
        CancellationToken cancellation = default
    ) => SolveAsync(new GridModel(grid, options), new SessionOptions(), cancellation).GetAwaiter().GetResult();

    internal static async Task<Estimate> SolveAsync(
        GridModel model,
        SessionOptions session,
        CancellationToken cancellation
    )
    {
        if (model.Grid.PowerFlowObstacle is { } obstacle)
        {
            throw obstacle;
        }

        if (model.Options.IsApproximate)
        {
            throw new InputException(
                "A power flow is exact, and the flow graph and ac-bp are approximations for estimates. "
                    + "Choose another graph or method."
            );
        }

        var host = new LocalHost(session);
        await using (host.ConfigureAwait(false))
        {
            return await new RootSearch(model, new FlowConditions(model.Grid), host.BeginLog(cancellation))
                .RunAsync()
                .ConfigureAwait(false);
        }
    }
}
