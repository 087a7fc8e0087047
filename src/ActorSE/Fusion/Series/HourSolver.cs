using ActorSE.Estimation;
using ActorSE.Fusion.Solving;
using ActorSE.Inference.Control;
using ActorSE.Power;

namespace ActorSE.Fusion.Series;

/// <summary>
/// One hour of a fusion as the workflow meets it. Each hypothesis that it proposes stands for an alarm.
/// </summary>
/// <param name="plan">The grid and its settings.</param>
/// <param name="input">The hour's readings.</param>
/// <param name="outliers">The test of the readings, or null for the estimate alone.</param>
internal sealed class HourSolver(SeriesPlan plan, HourInput input, OutlierTest? outliers) : IAreaSolver
{
    // A sigma this many times the error takes away a reading's pull, and keeps the graph and what is observable.
    private const double SetAsideFactor = 1e3;

    // With no voltages the problem is linear. It still gives demand and solar, and may show which reading is to blame.
    private static readonly Hypothesis InjectionsOnly = Hypothesis.Fallback(1);

    // By the index of the hypothesis that stands for each.
    private readonly List<Alarm> proposed = [];
    private readonly HashSet<Hypothesis> confirmed = [];
    private readonly Dictionary<Solution, FusedHour> hours = new(ReferenceEqualityComparer.Instance);
    private Hypothesis[] wrongRows = [];
    private Posed? posed;
    private FusedHour? failedWithVoltages;

    /// <summary>The estimate from every reading.</summary>
    public FusedHour Whole
    {
        get => field ?? throw new InvalidOperationException("Nothing has been solved.");
        private set;
    }

    /// <summary>The hour that a solution gave.</summary>
    public FusedHour HourOf(Solution solution) => solution.Failure is null ? hours[solution] : Whole;

    /// <summary>The alarms that a trial sets aside.</summary>
    public List<Alarm> AlarmsIn(Trial trial)
    {
        List<Alarm> alarms = AlarmsOf(trial.OfKind(HypothesisKind.BadMeter));
        return wrongRows.Any(trial.Assumes) ? alarms : WrongRows.AsAlternatives(alarms, Whole.Fits);
    }

    public PosedProblem Pose(TrialSetup setup)
    {
        Trial trial = setup.Trial;
        HourInput used = trial.Assumes(InjectionsOnly) ? WithInjectionsOnly(input) : input;
        used = SetAside(used, AlarmsOf(trial.OfKind(HypothesisKind.BadMeter)));
        var model = new HourModel(plan.Grid, plan.Buses, used);
        posed = new Posed(trial, used, model, new FactorSolver([.. model.Factors], plan.Options));
        return posed.Solver.Pose(setup);
    }

    public AreaReport Review(Solution solution)
    {
        Trial trial = posed!.Trial;
        AreaReport report = posed.Solver.Review(solution);
        Hypothesis[] blamed = [.. trial.OfKind(HypothesisKind.BadMeter)];
        FusedHour hour = Assemble(posed, blamed);
        hours[solution] = hour;
        if (blamed.Length == 0)
        {
            // If the injections alone fail too, the failure to report is that of the true problem.
            Whole = hour.Result.Converged ? hour : failedWithVoltages ?? hour;
        }

        if (!hour.Result.Converged)
        {
            return report with { Offers = FallbacksAfter(trial, hour, report.Offers) };
        }

        Confirm(blamed, hour);
        List<Alarm> worst = outliers?.Worst(hour.Fits.Where(fit => !hour.Removed.Contains(fit.Channel))) ?? [];
        return report with
        {
            Suspects =
            [
                .. worst.Select(alarm => new Suspect(Propose(alarm), alarm.Strength) { Reach = [alarm.Channel.Bus] }),
            ],
            Simplification = worst.Count == 0 && wrongRows.Length == 0 ? ProposeWrongRows(blamed) : [],
        };
    }

    private static HourInput WithInjectionsOnly(HourInput hour)
    {
        static Measurement SilenceUnlessInjection(Measurement meter) =>
            meter is { Type: MeterType.ActivePower, Branch: null }
                ? meter
                : meter with
                {
                    Sigma = double.PositiveInfinity,
                };

        return hour with
        {
            Meters = [.. hour.Meters.Select(SilenceUnlessInjection)],
        };
    }

    private static HourInput SetAside(HourInput hour, List<Alarm> alarms)
    {
        if (alarms.Count == 0)
        {
            return hour;
        }

        Dictionary<Channel, double> sigmas = alarms
            .SelectMany(alarm => alarm.Blamed, (alarm, channel) => (channel, SetAsideFactor * Math.Abs(alarm.Size)))
            .ToDictionary();
        Measurement Widen(Measurement meter, Channel channel) =>
            meter with
            {
                Sigma = sigmas.GetValueOrDefault(channel, meter.Sigma),
            };
        BusReading WidenReading(BusReading reading) =>
            reading with
            {
                Sigma = sigmas.GetValueOrDefault(Channel.Of(reading), reading.Sigma),
            };

        return hour with
        {
            Meters = [.. hour.Meters.Zip(Channel.Of(hour.Meters), Widen)],
            Readings = [.. hour.Readings.Select(WidenReading)],
        };
    }

    private List<Alarm> AlarmsOf(IEnumerable<Hypothesis> hypotheses) =>
        [.. hypotheses.Select(hypothesis => hypothesis.Index).Order().Select(index => proposed[index])];

    private Hypothesis Propose(Alarm alarm)
    {
        proposed.Add(alarm);
        return new Hypothesis(HypothesisKind.BadMeter, alarm.Channel.Bus, proposed.Count - 1);
    }

    private Hypothesis[] ProposeWrongRows(Hypothesis[] blamed)
    {
        wrongRows = [.. (WrongRows.Instead(AlarmsOf(blamed), Whole.Fits) ?? []).Select(Propose)];
        confirmed.UnionWith(wrongRows);
        return wrongRows;
    }

    private FusedHour Assemble(Posed solved, Hypothesis[] blamed)
    {
        FusionResult result = solved.Solver.Result;
        BusSplit Split(FusedBus bus) =>
            result.Converged ? solved.Model.SplitOf(bus.Number, result) : BusSplit.Unknown(bus.Number);

        return new FusedHour(
            solved.Input,
            solved.Model,
            result,
            [.. plan.Buses.Select(Split)],
            result.Converged ? solved.Model.Fits(result) : []
        )
        {
            Removed = AlarmsOf(blamed).SelectMany(alarm => alarm.Blamed).ToHashSet(),
            VoltageFailure = solved.Trial.Assumes(InjectionsOnly) ? failedWithVoltages?.Result.Failure : null,
        };
    }

    private Hypothesis[] FallbacksAfter(Trial trial, FusedHour failed, Hypothesis[] ofFactors)
    {
        if (trial.Assumes(InjectionsOnly))
        {
            return [];
        }

        if (outliers is null || failed.Removed.Count > 0 || input.Meters.Count == 0)
        {
            return ofFactors;
        }

        failedWithVoltages = failed;
        return [.. ofFactors, InjectionsOnly];
    }

    // The first estimate without some readings shows which of their alternatives are faults of their own.
    private void Confirm(Hypothesis[] blamed, FusedHour without)
    {
        Hypothesis[] fresh = [.. blamed.Where(confirmed.Add).OrderBy(hypothesis => hypothesis.Index)];
        foreach (
            (Hypothesis hypothesis, Alarm alarm) in fresh.Zip(
                fresh.Length == 0 ? [] : OutlierTest.Confirm(AlarmsOf(fresh), without.Fits)
            )
        )
        {
            proposed[hypothesis.Index] = alarm;
        }
    }

    private sealed record Posed(Trial Trial, HourInput Input, HourModel Model, FactorSolver Solver);
}
