using System.Numerics;
using ActorSE.Estimation;
using ActorSE.Power;
using ActorSE.Power.Model;

namespace ActorSE.Studies;

/// <summary>How the estimator fared on one seeded case.</summary>
internal sealed record DiagnosisTrial
{
    // In p.u., degrees or MW: a held angle and an open line have no deviation, and only rounding.
    private const double Rounding = 1e-5;

    private static readonly FindingKind[] OfModel =
    [
        FindingKind.WrongStatus,
        FindingKind.WrongTap,
        FindingKind.WrongImpedance,
        FindingKind.AngleOffset,
    ];

    private static readonly FindingKind[] Causes = [FindingKind.BadMeter, FindingKind.Frozen, .. OfModel];

    /// <summary>The true cause, in words.</summary>
    public required string Fault { get; init; }

    /// <summary>The first cause that was found, in words.</summary>
    public required string Found { get; init; }

    /// <summary>
    /// What the fault adds to the WRSS. It is infinite if the fault keeps the estimate from converging.
    /// </summary>
    public double Rise { get; init; }

    public bool Converged { get; init; }

    public bool IsNamedFirst { get; init; }

    /// <summary>The true cause is the first finding, or one of its alternatives.</summary>
    public bool IsNamed { get; init; }

    /// <summary>The furthest that a voltage or a flow lies from the truth, in its own deviations.</summary>
    public double WorstError { get; init; }

    /// <summary>There is a finding of a cause, or a warning.</summary>
    public bool HasFinding { get; init; }

    /// <summary>There is a warning that the same case without the fault lacks. A plain removal gives none.</summary>
    public bool HasWarning { get; init; }

    public bool HasModelFinding { get; init; }

    public static DiagnosisTrial Run(SeededCase seeded, EstimatorOptions options, CancellationToken cancellation)
    {
        var bare = new SessionOptions { WantsDeviations = false };
        Estimate honest = Last(new GridModel(seeded.TrueGrid), bare, [seeded.HonestMeters], cancellation);
        Estimate plain = seeded.Cause is null
            ? honest
            : Last(new GridModel(seeded.GivenGrid), bare, [seeded.GivenMeters], cancellation);
        Measurement[][] series = seeded.Earlier is { } before ? [before, seeded.GivenMeters] : [seeded.GivenMeters];
        Estimate estimate = Last(new GridModel(seeded.GivenGrid, options), new SessionOptions(), series, cancellation);

        Finding? first = estimate.Findings.FirstOrDefault(finding => Causes.Contains(finding.Kind));
        string fault = Label(seeded.Cause);
        bool hasWarning = estimate.Warnings.Except(honest.Warnings).Any();
        return new DiagnosisTrial
        {
            Fault = fault,
            Found = Label(first),
            Rise = plain.Converged ? plain.Wrss - honest.Wrss : double.PositiveInfinity,
            Converged = estimate.Converged,
            IsNamedFirst = Label(first) == fault,
            IsNamed = Label(first) == fault || first?.Alternatives.Any(other => Label(other) == fault) == true,
            WorstError = estimate.Converged
                ? Errors(estimate, seeded.Truth).Aggregate(0.0, double.MaxNumber)
                : double.NaN,
            HasFinding = first is not null || hasWarning,
            HasWarning = hasWarning,
            HasModelFinding = estimate.Findings.Any(finding => OfModel.Contains(finding.Kind)),
        };
    }

    private static Estimate Last(
        GridModel model,
        SessionOptions options,
        Measurement[][] series,
        CancellationToken cancellation
    )
    {
        async Task<Estimate> RunAsync()
        {
            await using EstimationSession<Estimate> session = model.StartSession(options);
            foreach (Measurement[] snapshot in series[..^1])
            {
                await session.EstimateAsync(snapshot, cancellation);
            }

            return await session.EstimateAsync(series[^1], cancellation);
        }

        // The nodes run inline, so nothing is waited for.
        return RunAsync().GetAwaiter().GetResult();
    }

    private static string Label(Finding? finding) =>
        finding switch
        {
            null => "",
            { Meters: [string id] } => $"{finding.Kind} {id}",
            _ => $"{finding.Kind} {finding.Branch ?? finding.Bus}",
        };

    private static IEnumerable<double> Errors(Estimate estimate, GridState truth)
    {
        static double InDeviations(double error, double deviation) => Math.Abs(error) / (deviation + Rounding);

        foreach ((int bus, BusEstimate found) in estimate.Buses.Index())
        {
            double angleError = Angles.Wrap(double.DegreesToRadians(found.Angle) - truth.Angle(bus));
            yield return InDeviations(found.Magnitude - truth.Magnitude(bus), found.MagnitudeDeviation);
            yield return InDeviations(double.RadiansToDegrees(angleError), found.AngleDeviation);
        }

        foreach ((int branch, BranchEstimate found) in estimate.Branches.Index())
        {
            foreach (
                (int end, BranchFlow flow) in new[]
                {
                    (Topology.FromEnd(branch), found.FromEnd),
                    (Topology.ToEnd(branch), found.ToEnd),
                }
            )
            {
                Complex power = truth.Flow(end) * estimate.Grid.BaseMva;
                yield return InDeviations(flow.Active - power.Real, flow.ActiveDeviation);
                yield return InDeviations(flow.Reactive - power.Imaginary, flow.ReactiveDeviation);
            }
        }
    }
}
