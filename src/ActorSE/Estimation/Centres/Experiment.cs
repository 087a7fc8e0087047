using static System.FormattableString;

namespace ActorSE.Estimation.Centres;

/// <summary>A network and its readings, divided among control centres, and the faults to put them through.</summary>
public sealed record Experiment
{
    /// <summary>An experiment on one snapshot, over a perfect network.</summary>
    /// <exception cref="InputException">A meter does not fit the network, or the method is centralised.</exception>
    public Experiment(NetworkModel model, IReadOnlyList<IMeter> meters)
        : this(model, [new Snapshot(null, meters)]) { }

    /// <summary>An experiment on a series of snapshots, over a perfect network.</summary>
    /// <exception cref="InputException">A meter does not fit the network, or the method is centralised.</exception>
    public Experiment(NetworkModel model, IReadOnlyList<Snapshot> series)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(series);
        model.RequirePropagation();
        Model = model;
        IAreaEstimator check = model.CreateArea(IAreaEstimator.Everyone);
        Series = [.. series.Select(snapshot => Checked(snapshot, check))];
        if (Series.All(snapshot => snapshot.Error is not null))
        {
            throw Series.Count > 0
                ? Series[0].Error!
                : new InputException("The series has no snapshot. Give at least one.");
        }
    }

    /// <summary>The network, its areas and its settings.</summary>
    public NetworkModel Model { get; internal init; }

    /// <summary>The readings of all areas. Each centre is given only its own.</summary>
    public IReadOnlyList<Snapshot> Series { get; }

    /// <summary>The time between the snapshots of a series, in milliseconds.</summary>
    public double IntervalMs { get; init; } = 1000;

    /// <summary>Give the trace its error against the centralised optimum. A series has none.</summary>
    public bool TracesError
    {
        get => field && Series.Count == 1;
        init;
    }

    internal Faults Faults { get; init; } = new();

    internal int[] AreaOf => Model.Division.AreaOf;

    internal int AreaCount => Model.AreaNumbers.Count;

    internal long LastSnapshot => Series.Count - 1;

    /// <summary>The same with faults on every message, and more on those that cross a border.</summary>
    /// <exception cref="InputException">A delay is negative, or a chance is not between 0 and 1.</exception>
    public Experiment WithLinks(LinkFaults everywhere, LinkFaults betweenAreas) =>
        everywhere.IsValid && betweenAreas.IsValid
            ? this with
            {
                Faults = Faults with { Links = everywhere, BetweenAreas = betweenAreas },
            }
            : throw new InputException("A link needs delays that are not negative, and chances from 0 to 1.");

    /// <summary>The same with a control centre that dies at a time.</summary>
    /// <exception cref="InputException">There is no area of that number.</exception>
    public Experiment DropArea(double atMs, int area) =>
        With(new FaultEvent(atMs, FaultKind.DropArea, Model.Division.IndexOf(area), Invariant($"drop area {area}")));

    /// <summary>The same with a control centre that starts again at a time.</summary>
    /// <exception cref="InputException">There is no area of that number.</exception>
    public Experiment RestoreArea(double atMs, int area) =>
        With(
            new FaultEvent(atMs, FaultKind.RestoreArea, Model.Division.IndexOf(area), Invariant($"restore area {area}"))
        );

    /// <summary>The same with some areas cut off from the rest at a time.</summary>
    /// <exception cref="InputException">There is no area of such a number.</exception>
    public Experiment Partition(double atMs, params IReadOnlyList<int> areas)
    {
        int[] sides = new int[AreaCount];
        foreach (int area in areas)
        {
            sides[Model.Division.IndexOf(area)] = 1;
        }

        return With(
            new FaultEvent(atMs, FaultKind.Partition, -1, $"cut off area {Spelling.List(areas)}") { Sides = sides }
        );
    }

    /// <summary>The same with any partition ending at a time.</summary>
    public Experiment Heal(double atMs) => With(new FaultEvent(atMs, FaultKind.Heal, -1, "heal"));

    /// <summary>What one area has when it starts.</summary>
    internal CentreInputs InputsOf(int area)
    {
        int number = Model.AreaNumbers[area];
        Snapshot OwnPart(Snapshot whole) =>
            new(whole.Time, [.. whole.Meters.Where(meter => Model.AreaOf(meter) == number)]);

        return new CentreInputs(Model, new ReplayFeed(Model, number, new SnapshotList([.. Series.Select(OwnPart)])));
    }

    private Snapshot Checked(Snapshot snapshot, IAreaEstimator check)
    {
        try
        {
            Model.SettingsIn(snapshot.Meters);
        }
        catch (InputException error)
        {
            return new Snapshot(snapshot.Time, [], snapshot.Error ?? error);
        }

        if (snapshot.Error is not null)
        {
            return Refused(snapshot, snapshot.Error);
        }

        try
        {
            check.Load(snapshot.Meters);
            return snapshot;
        }
        catch (InputException error)
        {
            return Refused(snapshot, error);
        }
    }

    // Its statuses and taps still hold for the snapshots after it.
    private Snapshot Refused(Snapshot snapshot, InputException error) =>
        new(snapshot.Time, [.. snapshot.Meters.Where(meter => Model.SettingsIn([meter]).Count > 0)], error);

    private Experiment With(FaultEvent happening)
    {
        if (happening.AtMs is not (>= 0 and < double.PositiveInfinity))
        {
            throw new InputException($"The event \"{happening.Label}\" needs a time that is not negative.");
        }

        return this with
        {
            Faults = Faults with { Events = [.. Faults.Events.Append(happening).OrderBy(known => known.AtMs)] },
        };
    }
}
