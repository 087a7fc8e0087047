using System.Text.Json.Nodes;
using ActorSE.Estimation;
using ActorSE.Inference;
using ActorSE.Inference.Partitioning;
using ActorSE.Power.Model;
using static System.FormattableString;

namespace ActorSE.Power.Results;

/// <summary>A grid's estimate as summaries, reports and the live page show it.</summary>
internal sealed class GridView(Estimate estimate) : ResultView
{
    private readonly Grid grid = estimate.Grid;

    public override string NetworkName => grid.Name;

    public override string NetworkNoun => "grid";

    public override string SiteNoun => "bus";

    public override string Extent =>
        $"{Plural.Count(grid.Buses.Count, "bus")}, {Plural.Count(grid.Branches.Count, "branch")}";

    public override string ModelName =>
        (estimate.IsApproximate ? "approximate " : "")
        + (estimate.Options.Method == Method.AcBp ? "native " : "")
        + (IsAc ? "AC" : "DC");

    public override SolverOptions Options => estimate.Options;

    public override bool IsCentral => estimate.Options.Method == Method.Wls;

    public override Division? Areas => estimate.Options.Areas?.Division;

    public override string ErrorUnit => "p.u. or radians";

    public override int[][] Neighbours => grid.Topology.Neighbours;

    public override (string Quantity, string Format) MapScale =>
        IsAc ? ("voltage (p.u.)", "F3") : ("angle (degrees)", "F1");

    public override IEnumerable<string> SiteStatuses => estimate.Buses.Select(bus => Names.Of(bus.Status));

    public override string[] MeterHeadings => ["meter", "type", "bus", "branch"];

    public override IEnumerable<MeterView> Meters => estimate.Measurements.Select(View);

    public override IEnumerable<(string Label, string Text)> Highlights
    {
        get
        {
            BusEstimate[] known = [.. estimate.Buses.Where(bus => bus.Status == BusStatus.Ok)];
            if (known.Length == 0)
            {
                yield break;
            }

            if (IsAc)
            {
                BusEstimate low = known.MinBy(bus => bus.Magnitude)!;
                BusEstimate high = known.MaxBy(bus => bus.Magnitude)!;
                yield return (
                    "Voltage",
                    Invariant(
                        $"{low.Magnitude:F4} p.u. at bus {low.Number} to {high.Magnitude:F4} at bus {high.Number}"
                    )
                );
            }

            string held =
                estimate.ReferenceBuses.Count > 0
                    ? $"held at bus {Spelling.List(estimate.ReferenceBuses)}"
                    : "set by phasors";
            yield return (
                "Angle",
                Invariant($"{known.Min(bus => bus.Angle):F2} to {known.Max(bus => bus.Angle):F2} degrees, {held}")
            );
        }
    }

    public override string ProfileHeading => "Voltages";

    public override IEnumerable<Profile> Profiles
    {
        get
        {
            if (IsAc)
            {
                yield return OfBuses("magnitude", "p.u.", bus => new Uncertain(bus.Magnitude, bus.MagnitudeDeviation));
            }

            yield return OfBuses("angle", "degrees", bus => new Uncertain(bus.Angle, bus.AngleDeviation));
        }
    }

    private bool IsAc => estimate.Options.Model == PowerModel.Ac;

    public override SiteView Site(int site)
    {
        Bus bus = grid.Buses[site];
        string label = Invariant($"{bus.Number}");
        string title = bus.Name is null ? $"Bus {label}" : $"Bus {label} ({bus.Name})";
        bool isLost = estimate.LostBuses?[site] == true;
        if (!estimate.Converged)
        {
            return new SiteView(label, double.NaN, $"{title}: no estimate", isLost);
        }

        BusEstimate found = estimate.Buses[site];
        string state =
            found.Status == BusStatus.Ok
                ? Invariant($"{found.Magnitude:F4} p.u., {found.Angle:F2}°")
                : Names.Of(found.Status);
        if (found.HasOnlyMagnitude)
        {
            string magnitude = Invariant($"{found.Magnitude:F4} p.u. by its voltmeter");
            return new SiteView(label, double.NaN, $"{title}: {state}; {magnitude}", isLost);
        }

        return new SiteView(label, IsAc ? found.Magnitude : found.Angle, $"{title}: {state}", isLost);
    }

    public override int? SiteOf(Finding finding) => finding.Bus is { } number ? grid.IndexOf(number) : null;

    public override (int From, int To)? LinkOf(Finding finding)
    {
        Branch? branch = finding.Branch is { } number ? grid.Branches[number - 1] : null;
        return branch is null ? null : (grid.IndexOf(branch.From), grid.IndexOf(branch.To));
    }

    public override void Extend(JsonObject summary)
    {
        summary["approximate"] = estimate.IsApproximate;
        summary["reference_buses"] = new JsonArray([.. estimate.ReferenceBuses.Select(bus => (JsonNode)bus)]);
        summary["buses"] = Counts(estimate.Buses.Select(bus => bus.Status));
        summary["measurements"] = Counts(estimate.Measurements.Select(fit => fit.Status));
    }

    private static string StatusOf(MeasurementEstimate fit) =>
        fit switch
        {
            { Measurement.Value: double.NaN } => MeterView.Missing,
            { Status: MeterStatus.Used } when fit.Measurement.Type.IsSetting() => MeterView.Setting,
            _ => Names.Of(fit.Status),
        };

    private static MeterView View(MeasurementEstimate fit)
    {
        Measurement meter = fit.Measurement;

        // The scalar graph gives no variances of residuals, and a removed meter has none.
        double deviations = double.IsNaN(fit.NormalizedResidual)
            ? fit.Residual / meter.Sigma
            : Math.CopySign(fit.NormalizedResidual, fit.Residual);
        bool isCompared = fit.Status is MeterStatus.Used or MeterStatus.Removed && !meter.Type.IsSetting();
        return new MeterView(
            meter.Id,
            StatusOf(fit),
            meter.Value,
            fit.Estimate,
            isCompared ? deviations : double.NaN,
            () => [meter.Id, meter.Type.Code(), Invariant($"{meter.Bus}"), Invariant($"{meter.Branch}")]
        );
    }

    private Profile OfBuses(string quantity, string unit, Func<BusEstimate, Uncertain> select)
    {
        ProfilePoint Point(BusEstimate bus, int index) =>
            new(Invariant($"{bus.Number}"), Areas?.AreaOf[index] ?? 0, select(bus).Value, select(bus).Deviation);

        return new Profile(quantity, unit, "buses", [.. estimate.Buses.Select(Point)]);
    }
}
