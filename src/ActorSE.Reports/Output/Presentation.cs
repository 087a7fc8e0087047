using System.Text.Json.Nodes;
using ActorSE.Estimation;
using ActorSE.Formats.Results;
using ActorSE.Formats.Settings;
using ActorSE.Reports.Experiments;
using ActorSE.Reports.Pages;

namespace ActorSE.Reports.Output;

/// <summary>How a result came about.</summary>
/// <param name="Command">The command's name.</param>
/// <param name="Settings">Its settings.</param>
/// <param name="Described">Those that apply, as summary.json has them.</param>
internal sealed record RunContext(string Command, RunSettings Settings, JsonObject Described)
{
    /// <summary>The scenario round it, if any.</summary>
    public ExperimentOutput? Experiment { get; init; }
}

/// <summary>All that a command still has to write and print of a result, whatever its physics.</summary>
/// <param name="Summary">summary.json.</param>
/// <param name="Text">The lines for a person.</param>
/// <param name="Report">Makes report.html.</param>
/// <param name="ExitStatus">For the command.</param>
internal sealed record Presentation(JsonObject Summary, string Text, Func<string> Report, int ExitStatus)
{
    /// <summary>The tables to write. A series has written its own as they came.</summary>
    public ResultTable[] Tables { get; init; } = [];

    /// <summary>What --format csv prints, if anything.</summary>
    public ResultTable? MainTable { get; init; }

    /// <summary>The run whose warnings and failure go to the log, if they have not yet.</summary>
    public RunFigures? Logged { get; init; }

    public static Presentation Of(INetworkEstimate estimate, RunContext context)
    {
        ResultTable[] tables = ResultCsv.TablesOf(estimate);
        return new Presentation(
            Formats.Results.Summary.Of(context.Command, estimate, context.Described),
            SummaryText.Of(estimate, context.Settings),
            () => EstimateReport.Of(estimate, context),
            Output.ExitStatus.Of(estimate)
        )
        {
            Tables = tables,
            MainTable = estimate.Converged ? tables[0] : null,
            Logged = estimate.Run,
        };
    }
}
