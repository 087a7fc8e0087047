using ActorSE.Inference;
using ActorSE.Inference.Control;
using ActorSE.Power.Model;
using static System.FormattableString;

namespace ActorSE.Power.Estimation;

/// <summary>Puts into words what a user should know about an estimate.</summary>
internal static class Diagnosis
{
    public static IEnumerable<string> Warnings(Formulation formulation, Estimate estimate) =>
        [
            .. formulation.Grid.Warnings,
            .. OfMethod(formulation),
            .. formulation.Flows is null ? OfReferences(formulation) : [],
            .. OfBuses(estimate),
            .. OfMeters(formulation, estimate),
            .. OfAmmeters(formulation),
            .. OfFit(estimate),
        ];

    public static bool IsImplausible(double magnitude) => magnitude is < 0.5 or > 1.5;

    /// <summary>Why the exact constraints cannot all hold, or null if they do.</summary>
    public static string? BrokenConstraints(
        Formulation formulation,
        IReadOnlyList<Measurement> meters,
        Func<Reading, double> residual,
        double slack = Inference.RowBuffer.ConstraintSlack
    )
    {
        Reading[] readings = formulation.Readings;
        string[] broken =
        [
            .. Enumerable
                .Range(0, meters.Count == 0 ? 0 : readings.Length)
                .Where(meter =>
                    readings[meter].IsExact
                    && (formulation.Flows?.IsUsed ?? formulation.Observability.IsUsed)[meter]
                    && Math.Abs(residual(readings[meter])) > slack
                )
                .Select(meter =>
                    meter < meters.Count
                        ? $"meter {meters[meter].Id}"
                        : $"the zero injection at bus {formulation.Grid.Buses[readings[meter].Bus].Number}"
                )
                .Distinct(),
        ];
        return broken.Length == 0 ? null : RunFigures.Contradiction(broken);
    }

    private static IEnumerable<string> OfMethod(Formulation formulation) =>
        !formulation.Options.IsApproximate ? []
        : formulation.Flows is null
            ?
            [
                "This result is approximate: AC-BP ends near the optimum only where the noise is low and the start is good.",
            ]
        : ["This result is approximate: the flow graph ignores angle meters and the law round each loop."];

    private static IEnumerable<string> OfReferences(Formulation formulation)
    {
        Grid grid = formulation.Grid;
        foreach (
            (int bus, _) in formulation
                .Observability.References.Where(held =>
                    !held.IsProvisional && grid.Buses[held.Bus].Type != BusType.Reference
                )
                .Take(10)
        )
        {
            int own = Enumerable
                .Range(0, grid.Buses.Count)
                .FirstOrDefault(
                    other =>
                        grid.Buses[other].Type == BusType.Reference
                        && grid.Topology.IslandOf[other] == grid.Topology.IslandOf[bus],
                    -1
                );
            string reason =
                own < 0 ? "its island has no reference bus"
                : formulation.Lost?[own] == true ? $"reference bus {grid.Buses[own].Number} is lost"
                : $"no meter ties it to reference bus {grid.Buses[own].Number}";
            yield return Invariant(
                $"Bus {grid.Buses[bus].Number} holds the angle reference, at the case's {grid.Buses[bus].Angle} degrees, because {reason}."
            );
        }
    }

    private static IEnumerable<string> OfBuses(Estimate estimate)
    {
        int[] With(BusStatus status) =>
            [.. estimate.Buses.Where(bus => bus.Status == status).Select(bus => bus.Number)];
        if (With(BusStatus.Unobservable) is [_, ..] dark)
        {
            yield return $"The meters do not determine bus {Spelling.List(dark)}."
                + (
                    estimate.Options.Graph == GraphKind.Flow
                        ? " The flow graph needs a flow meter in every loop: add some, or use another graph."
                    : estimate.LostBuses is null ? " The analyze command says which meters to add."
                    : ""
                );
        }

        if (With(BusStatus.Isolated) is [_, ..] cut)
        {
            yield return $"No live branch reaches bus {Spelling.List(cut)}.";
        }

        if (
            estimate.Buses.Where(bus => IsImplausible(bus.Magnitude)).Select(bus => bus.Number).ToArray() is [_, ..] odd
        )
        {
            yield return $"The voltage is outside 0.5 to 1.5 p.u. at bus {Spelling.List(odd)}. Check the meters there and their units.";
        }
    }

    private static IEnumerable<string> OfMeters(Formulation formulation, Estimate estimate)
    {
        string? Reason(Reading meter) =>
            double.IsNaN(meter.Value) || double.IsInfinity(meter.Sigma) ? null
            : meter.End >= 0 && !formulation.Grid.Topology.IsLive[meter.End / 2]
                ? "on a branch that is out of service; if it reads a flow, the case's switching state is wrong"
            : formulation.Options.Model == PowerModel.Dc
            && meter.Type is not (MeterType.ActivePower or MeterType.VoltageAngle)
                ? "the DC model has no such quantity"
            : null;

        return estimate
            .Measurements.Index()
            .Where(fit => fit.Item.Status == MeterStatus.Ignored)
            .GroupBy(fit => Reason(formulation.Readings[fit.Index]), fit => fit.Item.Measurement.Id)
            .Where(group => group.Key is not null)
            .Select(group => $"Meter {Spelling.List(group, most: 4)} ignored: {group.Key}.");
    }

    private static IEnumerable<string> OfAmmeters(Formulation formulation)
    {
        if (
            formulation
                .Readings.Where(reading => reading is { IsIdle: true, Value: not 0 })
                .Select(reading => (reading.End / 2) + 1)
                .Distinct()
                .ToArray()
            is [_, ..] branches
        )
        {
            yield return $"The ammeter on branch {Spelling.List(branches)} cannot tell its current from none. To let the estimate settle, it counts as reading zero, and a current angle beside it is ignored.";
        }
    }

    private static IEnumerable<string> OfFit(Estimate estimate)
    {
        if (estimate.ChiSquaredP < RunFigures.PoorFitP)
        {
            MeasurementEstimate? worst = estimate
                .Measurements.Where(fit => fit.NormalizedResidual > 0)
                .MaxBy(fit => fit.NormalizedResidual);
            string culprit = worst is null
                ? ""
                : Invariant(
                    $" The worst is meter {worst.Measurement.Id} at bus {worst.Measurement.Bus}, {worst.NormalizedResidual:0.#} deviations off."
                );
            string remedy =
                estimate is { IsApproximate: true, Options.Method: Method.AcBp }
                    ? "The start may have given AC-BP wrong roots: try a better --start, or --method gn-bp."
                : estimate.Options.HuberLimit is not null ? "The Huber loss has weighed the worst readings down."
                : estimate.Options.BadData ? "Check the sigmas and the case."
                : "Try --bad-data, or check the sigmas and the case.";
            yield return Invariant(
                $"Poor fit: the chi-squared test fails, with a WRSS of {estimate.Wrss:G6} where about {estimate.DegreesOfFreedom} is expected.{culprit} {remedy}"
            );
        }
    }
}
