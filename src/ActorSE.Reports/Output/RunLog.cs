using ActorSE.Estimation;
using Serilog;

namespace ActorSE.Reports.Output;

/// <summary>Tells the log of the warnings and the failure of a run.</summary>
internal static class RunLog
{
    public static void Report(ILogger log, RunFigures run, string prefix = "")
    {
        foreach (string warning in run.Warnings)
        {
            log.Warning("{Prefix:l}{Warning:l}", prefix, warning);
        }

        if (!run.Converged)
        {
            log.Error("{Prefix:l}No estimate. {Failure:l}", prefix, run.Failure);
        }
    }
}
