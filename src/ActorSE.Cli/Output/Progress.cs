using ActorSE.Cli.Commands;
using ActorSE.Inference.Control;
using Serilog.Events;
using Spectre.Console;

namespace ActorSE.Cli.Output;

/// <summary>Shows on a terminal that work is going on. Work that ends at once shows nothing.</summary>
internal static class Progress
{
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(400);
    private static readonly TimeSpan Refresh = TimeSpan.FromMilliseconds(100);

    public static async Task<T> WhileSolvingAsync<T>(Invocation invocation, Func<Action<Checkpoint>, Task<T>> solve)
    {
        Checkpoint? latest = null;
        Task<T> work = Task.Run(() =>
            solve(checkpoint =>
            {
                latest = checkpoint;
                if (invocation.Log.IsEnabled(LogEventLevel.Debug))
                {
                    invocation.Log.Debug("{Progress:l}", Describe(checkpoint));
                }
            })
        );
        if (await IsWorthShowingAsync(invocation, work))
        {
            await ConsoleOf(invocation)
                .Status()
                .StartAsync("Building the graph", status =>
                    RefreshUntilAsync(work, () =>
                        status.Status(latest is { } checkpoint ? Markup.Escape(Describe(checkpoint)) : status.Status)
                    )
                );
        }

        return await work;
    }

    /// <summary>A bar for <paramref name="total"/> pieces of work. The work calls its argument as each is done, from any thread.</summary>
    public static async Task<T> WhileCountingAsync<T>(
        Invocation invocation,
        string what,
        int total,
        Func<Action, Task<T>> count
    )
    {
        int done = 0;
        Task<T> work = Task.Run(() => count(() => Interlocked.Increment(ref done)));
        if (await IsWorthShowingAsync(invocation, work))
        {
            await ConsoleOf(invocation)
                .Progress()
                .AutoClear(true)
                .Columns(
                    new TaskDescriptionColumn(),
                    new ProgressBarColumn(),
                    new PercentageColumn(),
                    new RemainingTimeColumn()
                )
                .StartAsync(context =>
                {
                    ProgressTask bar = context.AddTask($"{total} {what}", maxValue: total);
                    return RefreshUntilAsync(work, () => bar.Value = done);
                });
        }

        return await work;
    }

    private static string Describe(Checkpoint checkpoint) =>
        $"Step {checkpoint.Step}, round {checkpoint.Rounds:N0}: moving by {checkpoint.Progress.StepSize:G2}, WRSS {checkpoint.Progress.Cost:G6}"
        + (
            checkpoint.Progress.ProbeError > 0
                ? $", {100 * checkpoint.Progress.ProbeError:0.#}% of the step's error left"
                : ""
        );

    private static IAnsiConsole ConsoleOf(Invocation invocation) =>
        AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Out = new AnsiConsoleOutput(invocation.Terminal.Error),
                Interactive = InteractionSupport.Yes,
            }
        );

    private static async Task<bool> IsWorthShowingAsync(Invocation invocation, Task work) =>
        invocation.Terminal.IsInteractive
        && !invocation.Log.IsEnabled(LogEventLevel.Debug)
        && await Task.WhenAny(work, Task.Delay(Patience)) != work;

    private static async Task RefreshUntilAsync(Task work, Action refresh)
    {
        do
        {
            refresh();
        } while (await Task.WhenAny(work, Task.Delay(Refresh)) != work);
    }
}
