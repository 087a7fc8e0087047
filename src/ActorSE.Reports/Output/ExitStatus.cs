using ActorSE.Estimation;

namespace ActorSE.Reports.Output;

internal static class ExitStatus
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int BadInput = 2;
    public const int NotConverged = 3;
    public const int Incomplete = 4;

    public static int Of(bool converged, bool isComplete) =>
        (converged, isComplete) switch
        {
            (false, _) => NotConverged,
            (_, false) => Incomplete,
            _ => Done,
        };

    public static int Of(INetworkEstimate estimate) => Of(estimate.Converged, estimate.IsComplete);
}
