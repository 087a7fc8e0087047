using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Reports.Experiments;
using ActorSE.Reports.Output;

namespace ActorSE.Reports.Pages;

/// <summary>report.html for one estimate or steady state of any network, with or without a scenario round it.</summary>
internal static class EstimateReport
{
    private const int WorstMetersListed = 10;

    /// <param name="estimate">The result.</param>
    /// <param name="context">How it came about.</param>
    /// <param name="notices">What to say before its own findings.</param>
    public static string Of(INetworkEstimate estimate, RunContext context, params string[] notices)
    {
        ResultView view = estimate.View;
        ExperimentOutput? experiment = context.Experiment;
        int[] areas = view.Areas?.Numbers ?? [1];
        string method = view.IsCentral ? "centralised least squares" : SummaryText.Propagation(view);
        string size = $"{Plural.Count(view.SiteCount, view.SiteNoun)} in {Plural.Count(areas.Length, "area")}";
        string source = experiment is { Scenario.MeterPath: null } ? "; simulated meters" : "";
        string mapNote = string.Join(
            ' ',
            ["Positions follow the connections and are not geographic.", .. view.Simplifications]
        );
        return Page.Of(
            experiment is null ? view.NetworkName : $"{experiment.Scenario.Name} on {view.NetworkName}",
            $"actorse {context.Command}: {view.ModelName} {method}; {size}{source}",
            Verdict(estimate.Run, view),
            Html.Join(notices.Select(notice => Page.Notice("warn", notice))),
            RunReport.Findings(estimate.Run),
            RunReport.Figures(estimate.Run, view.Meters.Any(), experiment),
            Page.Section(
                $"The {view.NetworkNoun}",
                mapNote,
                ResultMap.Draw(ResultMap.Create(view), view, estimate.Findings)
            ),
            RunReport.Convergence(estimate.Run, view.ErrorUnit, experiment),
            Profiles(estimate.Run, view),
            Residuals(view),
            RunReport.Traffic(estimate.Run, areas),
            Page.Settings(context.Described)
        );
    }

    private static Html Verdict(RunFigures run, ResultView view)
    {
        if (!run.Converged)
        {
            return Page.Notice("bad", $"No estimate. {run.Failure}");
        }

        int dark = view.SiteCount - view.KnownSites;
        return dark > 0
            ? Page.Notice(
                "warn",
                $"Converged, but {dark:N0} of {Plural.Count(view.SiteCount, view.SiteNoun)} have no estimate."
            )
            : Page.Notice("good", $"Converged. Every {view.SiteNoun} has an estimate.");
    }

    private static Html Profiles(RunFigures run, ResultView view)
    {
        Profile[] profiles =
        [
            .. view.Profiles.Where(profile => profile.Points.Any(point => double.IsFinite(point.Value))),
        ];
        if (profiles.Length == 0)
        {
            return Html.Empty;
        }

        static string Widest(Profile profile)
        {
            double largest = profile.Points.Select(point => point.Deviation).Aggregate(double.MaxNumber);
            return $"±{Uncertain.Band * largest:G2} {profile.Unit}";
        }

        string caveat = run.HasExactDeviations
            ? ""
            : " On a graph with loops they are approximate, and usually too narrow.";
        string note = view.Meters.Any()
            ? $"With 95% intervals, of which the widest are {Spelling.List(profiles.Select(Widest))}.{caveat}"
            : "The steady state.";
        return Page.Section(view.ProfileHeading, note, profiles.Select(ProfileChart.Draw));
    }

    private static Html Residuals(ResultView view)
    {
        MeterView[] meters = [.. view.Meters.Where(meter => double.IsFinite(meter.Deviations))];
        if (meters.Length == 0)
        {
            return Html.Empty;
        }

        static string[] Cells(MeterView meter) =>
            [
                .. meter.Names(),
                $"{meter.Reading + 0.0:G5}",
                $"{meter.Estimate:G5}",
                $"{Math.Abs(meter.Deviations):F2}",
                meter.IsRemoved ? "removed" : "used",
            ];

        return Page.Section(
            "Residuals",
            "How far each reading is from the estimate, in standard deviations. "
                + "The worst ten are listed; beyond about 4, a meter is suspect.",
            EstimateCharts.Residuals([.. meters.Where(meter => !meter.IsRemoved).Select(meter => meter.Deviations)]),
            Page.Table(
                [.. view.MeterHeadings, "reading", "estimate", "deviations off", "status"],
                meters.OrderByDescending(meter => Math.Abs(meter.Deviations)).Take(WorstMetersListed).Select(Cells)
            )
        );
    }
}
