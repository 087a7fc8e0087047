using ActorSE.Cli.Members;
using ActorSE.Formats.Settings;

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
        int[] numbers = Blaming("--areas", () =>
            areas(invocation).Split(',').Select(text => SettingValues.Integer(text, int.MinValue)).Distinct().ToArray()
        );
        string In(string name) => Path.Combine(folder(invocation), name);
        if (
            numbers
                .SelectMany(area => new[] { In(Certificates.KeyName(area)), In(Certificates.CertificateName(area)) })
                .FirstOrDefault(Path.Exists) is
            { } existing
        )
        {
            throw new InputException(
                existing,
                null,
                "it is there already, and a key is never overwritten. Remove it, or choose another folder."
            );
        }

        Directory.CreateDirectory(folder(invocation));
        foreach (int area in numbers)
        {
            (string certificate, string key) = Certificates.Create(area);
            var secret = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
            if (!OperatingSystem.IsWindows())
            {
                secret.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
            }

            using var keyFile = new StreamWriter(In(Certificates.KeyName(area)), secret);
            keyFile.Write(key);
            File.WriteAllText(In(Certificates.CertificateName(area)), certificate);
        }

        invocation.Terminal.Out.WriteLine(
            $"Wrote certificates for area {Spelling.List(numbers)} to {folder(invocation)}. Give each member its own .key file and every .crt file."
        );
        return Task.FromResult(ExitStatus.Done);
    }
}
