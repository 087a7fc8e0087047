using System.Text.Json.Nodes;
using ActorSE.CommandLine;
using ActorSE.Estimation;
using ActorSE.Formats.Settings;
using ActorSE.Power;
using ActorSE.Reports.Pages;

namespace ActorSE.Studies;

/// <summary>A campaign of seeded faults: is the true cause named, and does a wrong state ever pass as sure?</summary>
internal sealed class DiagnosisStudy : Study
{
    // In WRSS. A fault that adds less may be lost in the noise, and is not counted.
    private const double ClearRise = 200;

    // In deviations: a value further than this from the truth is wrong.
    private const double Wrong = 6;

    private static readonly MeterPlan[] Plans = [MeterPlan.Full, MeterPlan.Sparse];

    private readonly Func<Invocation, string?> casePath;
    private readonly Func<Invocation, int> trials;
    private readonly Func<Invocation, bool> onlyNames;

    public DiagnosisStudy()
        : base(
            "diagnosis",
            "Seed wrong meters, statuses, taps, impedances and phasors, and count how often each is found."
        )
    {
        casePath = Flag("--case", "FILE", $"{CaseHelp} By default, the bundled IEEE 14.");
        trials = Flag(
            "--trials",
            "N",
            "The trials of each fault with each plan of meters (200).",
            text => SettingValues.Integer(text, 1, 100_000),
            200
        );
        onlyNames = Switch("--only-name", "Estimate without --bad-data, so that causes are named and not applied.");
        AddSettings("seed", "threads");
    }

    public override string Examples => "actorse study diagnosis --trials 20 --out out";

    protected override string? Source => null;

    protected override string[] ResultNames => ["faults.csv", "trials.csv"];

    protected override IEnumerable<string?> Inputs(Invocation invocation) => [casePath(invocation)];

    protected override async Task<StudyResult> ConductAsync(Invocation invocation, RunSettings settings)
    {
        Grid grid = ReadCase(casePath(invocation));
        int count = trials(invocation);
        var options = new EstimatorOptions { BadData = !onlyNames(invocation) };
        var seeder = new FaultSeeder(grid, settings.Options.Seed, invocation.Cancellation);
        var kinds = Plans.SelectMany(_ => Enum.GetValues<SeededFault>(), (plan, fault) => (plan, fault)).ToArray();
        var jobs = kinds.SelectMany(_ => Enumerable.Range(0, count), (kind, trial) => (kind, trial)).ToArray();
        DiagnosisTrial?[] results = await RunAllAsync(invocation, settings, jobs, job =>
            seeder.Seed(job.kind.fault, job.kind.plan, job.trial) is { } seeded
                ? DiagnosisTrial.Run(seeded, options, invocation.Cancellation)
                : null
        );

        Tally[] tallies =
        [
            .. kinds.Zip(results.Chunk(count), (kind, own) =>
                new Tally(kind.plan, kind.fault, [.. own.OfType<DiagnosisTrial>()])
            ),
        ];
        IEnumerable<string[]> cells = tallies.Select(tally => Array.ConvertAll(tally.Row, cell => $"{cell}"));
        return new StudyResult
        {
            Subject = $"{grid.Name}, {Plural.Count(count, "trial")} of each fault with each plan.",
            Claims = [.. Plans.SelectMany(plan => Claims(plan, tallies))],
            Figures = new JsonObject
            {
                ["case"] = grid.Name,
                ["trials"] = count,
                ["applies_causes"] = options.BadData,
                ["faults"] = new JsonArray([.. tallies.Select(ToJson)]),
            },
            Tables =
            [
                new StudyTable("faults.csv", Tally.Columns, tallies.Select(tally => tally.Row)),
                TrialTable(tallies),
            ],
            Sections = [Page.Section("By fault", "Counts of trials.", Page.Table(Tally.Columns, cells))],
            Notes = [$"A fault is clear if it raises the WRSS by {ClearRise} or more. Only clear faults are counted."],
        };
    }

    private static Claim[] Claims(MeterPlan plan, Tally[] tallies)
    {
        Tally[] own = Array.FindAll(tallies, tally => tally.Plan == plan);
        DiagnosisTrial[] faulty =
        [
            .. own.Where(tally => tally.Fault != SeededFault.None).SelectMany(tally => tally.Counted),
        ];
        DiagnosisTrial[] clean = own.Single(tally => tally.Fault == SeededFault.None).Trials;
        static string Share(DiagnosisTrial[] some, Func<DiagnosisTrial, bool> test) =>
            $"{some.Count(test):N0} of {some.Length:N0} ({(double)some.Count(test) / Math.Max(some.Length, 1):0.0%})";

        string name = Names.Of(plan);
        string namingGoal = plan == MeterPlan.Full ? "at least 95%" : "-";
        return
        [
            new($"{name}: named first or among equals", namingGoal, Share(faulty, trial => trial.IsNamed)),
            new($"{name}: wrong, with no finding", "at most 1%", Share(faulty, IsWrongWithoutFinding)),
            new($"{name}: wrong, with no warning", "-", Share(faulty, IsWrongWithoutWarning)),
            new($"{name}: clean, with a model finding", "at most 1%", Share(clean, trial => trial.HasModelFinding)),
        ];
    }

    private static bool IsWrongWithoutFinding(DiagnosisTrial trial) =>
        trial is { WorstError: > Wrong, HasFinding: false };

    private static bool IsWrongWithoutWarning(DiagnosisTrial trial) =>
        trial is { WorstError: > Wrong, HasWarning: false };

    private static JsonObject ToJson(Tally tally) =>
        new(
            Tally.Columns.Zip(tally.Row, (column, cell) =>
                KeyValuePair.Create(column, cell is int count ? (JsonNode?)count : (string?)cell)
            )
        );

    private static StudyTable TrialTable(Tally[] tallies) =>
        new(
            "trials.csv",
            ["plan", "fault", "cause", "found", "wrss_rise", "converged", "named", "worst_error", "warned"],
            tallies.SelectMany(
                tally => tally.Trials,
                (tally, trial) =>
                    new object?[]
                    {
                        Names.Of(tally.Plan),
                        Names.Of(tally.Fault),
                        trial.Fault,
                        trial.Found,
                        trial.Rise,
                        trial.Converged,
                        trial.IsNamed,
                        trial.WorstError,
                        trial.HasWarning,
                    }
            )
        );

    /// <summary>The trials of one fault with one plan.</summary>
    private sealed record Tally(MeterPlan Plan, SeededFault Fault, DiagnosisTrial[] Trials)
    {
        public static readonly string[] Columns =
        [
            "plan",
            "fault",
            "trials",
            "counted",
            "named_first",
            "named",
            "not_converged",
            "wrong",
            "wrong_without_warning",
            "wrong_without_finding",
            "model_findings",
        ];

        public DiagnosisTrial[] Counted { get; } =
            Array.FindAll(Trials, trial => Fault == SeededFault.None || trial.Rise >= ClearRise);

        public object?[] Row =>
            [
                Names.Of(Plan),
                Names.Of(Fault),
                Trials.Length,
                Counted.Length,
                Counted.Count(trial => trial.IsNamedFirst),
                Counted.Count(trial => trial.IsNamed),
                Counted.Count(trial => !trial.Converged),
                Counted.Count(trial => trial.WorstError > Wrong),
                Counted.Count(IsWrongWithoutWarning),
                Counted.Count(IsWrongWithoutFinding),
                Counted.Count(trial => trial.HasModelFinding),
            ];
    }
}
