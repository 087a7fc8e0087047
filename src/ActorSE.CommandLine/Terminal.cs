namespace ActorSE.CommandLine;

/// <summary>
/// Where a command writes: results to <paramref name="Out"/>, and logs and progress to <paramref name="Error"/>.
/// </summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive);
