using System.Text.Json.Nodes;
using ActorSE.Cli.Experiments;
using ActorSE.Cli.Reports;
using ActorSE.Formats.Pipes;
using ActorSE.Formats.Results;
using ActorSE.Formats.Settings;
using ActorSE.Inference.Control;
using ActorSE.Pipes;
using ActorSE.Power;

namespace ActorSE.Cli.Output;

/// <summary>All that a command writes and prints of one result, whatever its physics.</summary>
/// <param name="Run">How the solve went.</param>
/// <param name="Files">The tables, the main one first.</param>
/// <param name="Summary">summary.json.</param>
/// <param name="Text">The lines for a person.</param>
/// <param name="Report">Makes report.html.</param>
/// <param name="ExitStatus">For the command.</param>
internal sealed record Presentation(
    RunFigures Run,
    ResultFile[] Files,
    JsonObject Summary,
    string Text,
    Func<string> Report,
    int ExitStatus
)
{
    public static Presentation Of(
        string command,
        Estimate estimate,
        RunSettings settings,
        JsonObject described,
        ExperimentOutput? experiment = null
    )
    {
        JsonObject summary = Formats.Results.Summary.Of(command, estimate, described);
        return new(
            estimate.Run,
            [.. ResultTable.Files(estimate)],
            summary,
            SummaryText.Of(estimate, settings),
            () => EstimateReport.Of(estimate, summary, experiment),
            Cli.ExitStatus.Of(estimate)
        );
    }

    public static Presentation Of(
        string command,
        PipeState state,
        RunSettings settings,
        JsonObject described,
        ExperimentOutput? experiment = null
    )
    {
        JsonObject summary = PipeResults.Summarise(command, state, described);
        int status = Cli.ExitStatus.Of(state.Run.Converged, state.Nodes.All(node => node.Status == NodeStatus.Ok));
        return new(
            state.Run,
            [.. PipeResults.Files(state)],
            summary,
            PipeText.Of(state, settings),
            () => PipeReport.Of(state, summary, experiment),
            status
        );
    }
}
