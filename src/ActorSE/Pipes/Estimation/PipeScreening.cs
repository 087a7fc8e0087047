using ActorSE.Inference.Control;
using ActorSE.Pipes.Model;

namespace ActorSE.Pipes.Estimation;

/// <summary>An estimate for one state of the links and one set of meters.</summary>
internal sealed record PipeFit(
    LinkSwitching Switching,
    PipeFormulation Formulation,
    IReadOnlySet<int> Removed,
    Solution Solution
)
{
    /// <summary>The WRSS, with what the meters on closed links read. Otherwise a pump would seem stopped just because that silences its meter.</summary>
    public double Misfit =>
        Solution.Failure is not null
            ? double.PositiveInfinity
            : Solution.Cost
                + Formulation
                    .Meters.Where(
                        (meter, index) =>
                            Formulation.Statuses[index] == FitStatus.Ignored
                            && meter is { HasReading: true, Value: not 0 }
                    )
                    .Sum(meter => Math.Pow(meter.Value / meter.Sigma, 2));
}

/// <summary>Finds the state of the links that the meters show, and the meters to leave out. It needs exact beliefs, and so a tree.</summary>
internal sealed class PipeScreening(PipeRun run, PipeMeter[] meters, PipeOptions options)
{
    // In WRSS. A pump is switched only on the evidence of five deviations, and unless one wrong meter explains more by three.
    private const double Convincing = 25;
    private const double Rivalling = 9;

    /// <summary>The last solve of the run is that of the fit returned.</summary>
    public async Task<PipeFit> RunAsync(LinkSwitching switching)
    {
        PipeFit fit = await FitAsync(switching, new HashSet<int>()).ConfigureAwait(false);
        while (fit.Solution.Failure is null)
        {
            (int worst, double score) = fit.Formulation.Worst(
                fit.Solution,
                Enumerable.Range(0, meters.Length),
                limit: 0
            );
            Task<PipeFit> WithoutWorstAsync() =>
                FitAsync(fit.Switching.Copy(), fit.Removed.Append(worst).ToHashSet(), fit.Solution.State);
            if (
                await WithAPumpSwitchedAsync(fit).ConfigureAwait(false) is { } switched
                && (worst < 0 || switched.Misfit < (await WithoutWorstAsync().ConfigureAwait(false)).Misfit + Rivalling)
            )
            {
                fit = switched;
            }
            else if (score > options.BadDataLimit)
            {
                fit = await WithoutWorstAsync().ConfigureAwait(false);
            }
            else
            {
                break;
            }
        }

        return run.IsLast(fit.Solution)
            ? fit
            : await FitAsync(fit.Switching, fit.Removed, fit.Solution.State).ConfigureAwait(false);
    }

    // Whether a pump runs is its operator's choice, which no law of the network gives away. So each is tried the other way.
    private async Task<PipeFit?> WithAPumpSwitchedAsync(PipeFit fit)
    {
        int freedom = Math.Max(fit.Formulation.DegreesOfFreedom, 0);
        PipeFit? best = null;
        foreach (int pump in fit.Misfit > freedom + Convincing ? fit.Switching.Pumps : [])
        {
            PipeFit trial = await FitAsync(fit.Switching.Overruling(pump), fit.Removed).ConfigureAwait(false);
            best = trial.Misfit < (best?.Misfit ?? fit.Misfit - Convincing) ? trial : best;
        }

        return best;
    }

    private async Task<PipeFit> FitAsync(LinkSwitching switching, IReadOnlySet<int> removed, double[]? start = null)
    {
        for (int pass = 0; ; pass++, start = null)
        {
            var formulation = new PipeFormulation(
                new PipeLayout(switching.Network),
                meters,
                options,
                null,
                removed,
                start
            );
            Solution solution = await run.SolveAsync(formulation, wantsVariances: true).ConfigureAwait(false);
            if (
                solution.Failure is not null
                || pass == LinkSwitching.MostPasses
                || switching.Wrong(StateAssembly.Assemble(formulation, solution), formulation.Layout.FlowScale)
                    is not [_, ..] wrong
            )
            {
                return new PipeFit(switching, formulation, removed, solution);
            }

            switching.Switch(wrong);
        }
    }
}
