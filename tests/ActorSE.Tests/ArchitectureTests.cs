using System.Text.RegularExpressions;
using ActorSE.Power;
using ActorSE.Tests.Support;

namespace ActorSE.Tests;

public class ArchitectureTests
{
    private const string PipeWords = @"\b(Pipes|Pipe[A-Z]\w*|Gas\w*|Water\w*|Medium)\b";
    private const string PowerWords = @"\bActorSE\.Power\b|\b(Grid|GridModel|Measurement)\b";

    [Theory]
    [InlineData("ActorSE/Inference", @"\b(Power|Pipes|Fusion|Formats|Akka)\b[.;]")]
    [InlineData("ActorSE/Power", @"\b(Pipes|Fusion|Formats|Akka|System\.IO)\b[.;]|\bFile\.")]
    [InlineData("ActorSE/Pipes", @"\bActorSE\.(Power|Fusion|Formats)|\b(Akka|System\.IO)\b[.;]|\bFile\.")]
    [InlineData("ActorSE/Fusion", @"\bActorSE\.(Pipes|Formats)|\b(Akka|System\.IO)\b[.;]|\bFile\.")]
    [InlineData("ActorSE/Inference", @"\bActorSE\.Estimation\b")]
    [InlineData("ActorSE/Estimation", @"\b(Power|Pipes|Fusion|Formats|Akka|System\.IO)\b[.;]|\bFile\.")]
    [InlineData("ActorSE/Estimation/Workflow", @"\b(Centres|ControlCentre|LocalHost|IEngine)\b")]
    [InlineData("ActorSE/Estimation/Centres", @"\bCentralSolver\b|\bSolveCentrally\b")]
    [InlineData("ActorSE.Actors", PipeWords)]
    [InlineData("ActorSE.Service", PipeWords)]
    [InlineData("ActorSE.Actors/Centres", PowerWords)]
    [InlineData("ActorSE.Actors/Clustering", PowerWords)]
    [InlineData("ActorSE.Actors/Simulation", PowerWords)]
    [InlineData("ActorSE.Service", PowerWords)]
    [InlineData("ActorSE/Inference/Nodes", @"\bCentral\w*")]
    [InlineData("ActorSE/Inference/Control", @"\bCentral\w*")]
    [InlineData("ActorSE/Inference/Graphs", @"\bCentral\w*")]
    [InlineData("ActorSE.Actors", @"\bCentralSolver\b|ActorSE\.(Reports|CommandLine|Service|Studies|Cli)\b")]
    [InlineData("ActorSE.Reports", @"\b(ActorSE|System)\.CommandLine\b|ActorSE\.(Service|Studies|Cli)\b")]
    [InlineData("ActorSE.Service", @"\b(ActorSE|System)\.CommandLine\b|ActorSE\.(Studies|Cli)\b")]
    [InlineData("ActorSE.Studies", @"ActorSE\.(Service|Cli)\b")]
    public void Dependencies_point_one_way(string folder, string forbidden)
    {
        string[] files =
        [
            .. Directory
                .GetFiles(Path.Combine(Paths.Root, "src", folder), "*.cs", SearchOption.AllDirectories)
                .Where(file => !Regex.IsMatch(file, @"[/\\]obj[/\\]")),
        ];
        Assert.NotEmpty(files);
        Assert.DoesNotContain(files, file =>
            File.ReadLines(file)
                .Any(line =>
                    !line.TrimStart().StartsWith("//", StringComparison.Ordinal) && Regex.IsMatch(line, forbidden)
                )
        );
    }

    [Fact]
    public void The_library_does_not_need_Akka() =>
        Assert.DoesNotContain(typeof(Grid).Assembly.GetReferencedAssemblies(), name =>
            name.Name.StartsWith("Akka", StringComparison.Ordinal)
        );
}
