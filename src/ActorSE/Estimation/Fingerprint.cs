using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using ActorSE.Inference;

namespace ActorSE.Estimation;

/// <summary>Digests of all that the members of a cluster must have in common to derive the same problem.</summary>
internal sealed class Fingerprint
{
    private const int DigestLength = 12;

    private readonly List<string> lines = [];

    /// <summary>Lines of the form "what=digest".</summary>
    public static string[] Of(NetworkModel model)
    {
        var fingerprint = new Fingerprint();
        model.AddTo(fingerprint);
        fingerprint.Add(
            "division into areas",
            model.Division.AreaOf.Select(area => (double)model.Division.Numbers[area])
        );
        return [.. fingerprint.lines];
    }

    public void Add(string what, IEnumerable<double> numbers) => Add(what, MemoryMarshal.AsBytes<double>([.. numbers]));

    public void Add(string what, string text) => Add(what, Encoding.UTF8.GetBytes(text));

    /// <summary>Adds the solver's settings together with those of the physics.</summary>
    public void AddSettings(SolverOptions options, params IEnumerable<object?> own)
    {
        IEnumerable<object?> settings =
        [
            options.Graph,
            options.Schedule,
            options.Inner,
            options.EffectiveDamping,
            options.Tolerance,
            options.MaxOuter,
            options.MaxInner,
            options.Seed,
            .. own,
        ];
        Add(
            "set of estimator settings",
            string.Join(' ', settings.Select(value => FormattableString.Invariant($"{value}")))
        );
    }

    private void Add(string what, ReadOnlySpan<byte> bytes) =>
        lines.Add($"{what}={Convert.ToHexStringLower(SHA256.HashData(bytes))[..DigestLength]}");
}
