using ActorSE.CommandLine;
using ActorSE.Formats.Settings;
using ActorSE.Reports.Output;
using ActorSE.Service.Members;

namespace ActorSE.Cli.Commands;

internal sealed class CertificatesCommand : CliCommand
{
    private readonly Func<Invocation, string> areas;
    private readonly Func<Invocation, string> folder;

    public CertificatesCommand()
        : base("certificates", "Make a key and a self-signed certificate for each area, for node --tls.")
    {
        areas = Required("--areas", "N,N,...", "The numbers of the areas.");
        folder = Required("--out", "DIR", "Write area-N.crt and area-N.key here.");
    }

    public override string Examples => "actorse certificates --areas 1,2,3 --out out/certs";

    public override Task<int> RunAsync(Invocation invocation)
    {
        int[] numbers = Blaming("--areas", () => ParseAreas(areas(invocation)));
        string target = folder(invocation);
        string KeyPath(int area) => Path.Combine(target, Certificates.KeyName(area));
        string CertificatePath(int area) => Path.Combine(target, Certificates.CertificateName(area));

        IEnumerable<string> paths = numbers.SelectMany(area => new[] { KeyPath(area), CertificatePath(area) });
        if (paths.FirstOrDefault(Path.Exists) is { } existing)
        {
            throw new InputException(
                existing,
                null,
                "it is there already, and a key is never overwritten. Remove it, or choose another folder."
            );
        }

        Directory.CreateDirectory(target);
        foreach (int area in numbers)
        {
            (string certificate, string key) = Certificates.Create(area);
            WriteSecret(KeyPath(area), key);
            File.WriteAllText(CertificatePath(area), certificate);
        }

        invocation.Terminal.Out.WriteLine(
            $"Wrote certificates for area {Spelling.List(numbers)} to {target}. "
                + "Give each member its own .key file and every .crt file."
        );
        return Task.FromResult(ExitStatus.Done);
    }

    private static int[] ParseAreas(string list) =>
        [.. list.Split(',').Select(text => SettingValues.Integer(text, int.MinValue)).Distinct()];

    /// <summary>Writes a new file that only its owner can read.</summary>
    private static void WriteSecret(string path, string text)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        using var writer = new StreamWriter(path, options);
        writer.Write(text);
    }
}
