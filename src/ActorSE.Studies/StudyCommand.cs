using System.CommandLine;

namespace ActorSE.Studies;

/// <summary>The parent of the studies.</summary>
internal sealed class StudyCommand : Command
{
    public const string Examples = """
        actorse study spectral --out out
        actorse study inner --help
        """;

    public StudyCommand()
        : base("study", "Repeat an experiment from the papers, and set our figures beside theirs.")
    {
        Add(new SpectralStudy());
        Add(new AccuracyStudy());
        Add(new InnerStudy());
        Add(new DampingStudy());
        Add(new ClusteringStudy());
        Add(new GasStudy());
        Add(new FusionStudy());
        Add(new DiagnosisStudy());
    }
}
