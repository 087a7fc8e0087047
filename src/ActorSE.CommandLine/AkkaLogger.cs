using Akka.Actor;
using Akka.Dispatch;
using Akka.Event;
using Serilog.Events;
using AkkaLogEvent = Akka.Event.LogEvent;

namespace ActorSE.CommandLine;

/// <summary>Passes Akka's own log on to the program's. Akka makes it from its name.</summary>
internal sealed class AkkaLogger : UntypedActor, IRequiresMessageQueue<ILoggerMessageQueueSemantics>
{
    public static string Hocon =>
        $$"""akka { loglevel = info, loggers = ["{{typeof(AkkaLogger).AssemblyQualifiedName}}"] }""";

    protected override void OnReceive(object message)
    {
        if (message is InitializeLogger)
        {
            Sender.Tell(new LoggerInitialized());
        }
        else if (message is AkkaLogEvent entry)
        {
            Serilog.Log.Write(LevelOf(entry), entry.Cause, "{Message:l}", entry.Message?.ToString());
        }
    }

    private static LogEventLevel LevelOf(AkkaLogEvent entry) =>
        entry switch
        {
            Error => LogEventLevel.Error,
            Warning => LogEventLevel.Warning,
            _ => LogEventLevel.Information,
        };
}
