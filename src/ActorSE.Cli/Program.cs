using System.Runtime.InteropServices;
using System.Text;
using ActorSE.Cli;
using ActorSE.CommandLine;

// The first signal asks the command to stop and tidy up. A second one ends the process at once.
using var stop = new CancellationTokenSource();
void OnSignal(PosixSignalContext signal)
{
    signal.Cancel = !stop.IsCancellationRequested;
    _ = stop.CancelAsync();
}

using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
using var output = new StreamWriter(Console.OpenStandardOutput(), new UTF8Encoding(false), 1 << 16);
return await App.RunAsync(
    args,
    new Terminal(output, Console.Error, IsInteractive: !Console.IsErrorRedirected),
    stop.Token
);
