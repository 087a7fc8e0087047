using System.Runtime.CompilerServices;
using ActorSE.Estimation;
using Serilog.Events;
using Spectre.Console;

namespace ActorSE.CommandLine;

/// <summary>Shows on a terminal that work is going on. Work that ends at once shows nothing.</summary>
internal static class Progress
{
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(400);
    private static readonly TimeSpan Refresh = TimeSpan.FromMilliseconds(100);

    public static async Task<T> WhileSolvingAsync<T>(Invocation invocation, Func<Action<SolveProgress>, Task<T>> solve)
    {
        StrongBox<SolveProgress>? latest = null;
        void Note(SolveProgress progress)
        {
            latest = new StrongBox<SolveProgress>(progress);
            if (invocation.Log.IsEnabled(LogEventLevel.Debug))
            {
                invocation.Log.Debug("{Progress:l}", Describe(progress));
            }
        }

        Task<T> work = Task.Run(() => solve(Note));
        if (await IsWorthShowingAsync(invocation, work))
        {
            const string Before = "Building the graph";
            string Text() => latest is { } known ? Markup.Escape(Describe(known.Value)) : Before;
            await ConsoleOf(invocation)
                .Status()
                .StartAsync(Before, status => RefreshUntilAsync(work, () => status.Status(Text())));
        }

        return await work;
    }

    /// <summary>
    /// A bar for <paramref name="total"/> pieces of work. The work calls its argument as each is done, from any thread.
    /// </summary>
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

    private static string Describe(SolveProgress progress) =>
        $"Step {progress.Step}, round {progress.Rounds:N0}: moving by {progress.StepSize:G2}, WRSS {progress.Wrss:G6}"
        + (progress.ErrorLeft > 0 ? $", {100 * progress.ErrorLeft:0.#}% of the step's error left" : "");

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
