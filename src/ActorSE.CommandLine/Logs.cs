using ActorSE.Actors;
using Serilog;
using Serilog.Core;
using Serilog.Events;

namespace ActorSE.CommandLine;

/// <summary>The log, which goes to standard error.</summary>
internal static class Logs
{
    public static ILogger Create(Terminal terminal, bool verbose)
    {
        Logger log = new LoggerConfiguration()
            .MinimumLevel.Is(verbose ? LogEventLevel.Debug : LogEventLevel.Information)
            .WriteTo.Sink(new TerminalSink(terminal.Error, verbose))
            .CreateLogger();
        if (verbose)
        {
            Log.Logger = log;
            ActorSystems.Logging = AkkaLogger.Hocon;
        }

        return log;
    }

    public static void Warn(Invocation invocation, IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
        {
            invocation.Log.Warning("{Warning:l}", warning);
        }
    }

    // Messages hold users' text, so control characters are taken out.
    private sealed class TerminalSink(TextWriter writer, bool withTime) : ILogEventSink
    {
        private readonly TextWriter writer = TextWriter.Synchronized(writer);

        public void Emit(LogEvent logEvent)
        {
            string level = logEvent.Level switch
            {
                LogEventLevel.Warning => "warning: ",
                >= LogEventLevel.Error => "error: ",
                _ => "",
            };
            string message = Spelling.Printable(
                logEvent.RenderMessage(System.Globalization.CultureInfo.InvariantCulture)
            );
            string line = level + message;
            writer.WriteLine(
                withTime ? $"{logEvent.Timestamp:HH:mm:ss.fff} {line} {logEvent.Exception}".TrimEnd() : line
            );
        }
    }
}
