namespace ActorSE.Estimation;

/// <summary>What one snapshot leaves to the next: the state to start from, and the switches and taps.</summary>
internal sealed class SeriesMemory
{
    private EquipmentSetting[] settingsOfLastState = [];

    public HeldSettings Settings { get; } = new();

    /// <summary>The last snapshot's estimate, if it had one.</summary>
    public double[]? LastState { get; private set; }

    public Hypothesis? LastSystematicError { get; private set; }

    /// <summary>
    /// Joins what the areas have heard of switches and taps, and so fixes the network that a trial runs on.
    /// </summary>
    public TrialSetup Prepare(Trial trial, AreaDescription[] areas)
    {
        foreach (AreaDescription area in areas)
        {
            Settings.Merge(area.Settings);
        }

        // Islands that have just been joined each have angles of their own, which are a poor start.
        EquipmentSetting[] settings = Settings.All;
        bool startsAtLastState = trial.Start is not null && trial.Start == LastState && trial.Hypotheses.Length == 0;
        bool isCold = startsAtLastState && !HeldSettings.HaveSameStatuses(settings, settingsOfLastState);
        AreaDescription[] slim =
            areas.Length == 0 ? areas : Array.ConvertAll(areas, area => area with { Settings = [] });
        return new TrialSetup(isCold ? trial with { Start = null } : trial, slim, settings);
    }

    public void Remember(Conclusion conclusion)
    {
        LastState = conclusion.HasEstimate ? conclusion.Solution.State : null;
        LastSystematicError = conclusion.Verdict.SystematicError;
        settingsOfLastState = conclusion.Setup.Settings;
    }
}
