using Akka.Actor;

namespace ActorSE.Actors;

internal static class Supervision
{
    /// <summary>An actor of ours that throws has a bug, and a restart would only hide it.</summary>
    public static SupervisorStrategy StopAndReport(Action<Exception> report) =>
        new OneForOneStrategy(
            maxNrOfRetries: 0,
            withinTimeMilliseconds: Timeout.Infinite,
            localOnlyDecider: failure =>
            {
                report(failure);
                return Directive.Stop;
            },
            loggingEnabled: false
        );
}
