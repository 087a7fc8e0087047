using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using ActorSE.Actors.Clustering;

namespace ActorSE.Service.Members;

/// <summary>A folder of PEM files: area-N.crt for every member, which pins it, and area-N.key for this one.</summary>
internal static class Certificates
{
    private const int KeyBits = 3072;

    public static string CertificateName(int area) => $"area-{area}.crt";

    public static string KeyName(int area) => $"area-{area}.key";

    public static (string Certificate, string Key) Create(int area)
    {
        using var key = RSA.Create(KeyBits);
        var request = new CertificateRequest(
            $"CN=actorse area {area}",
            key,
            HashAlgorithmName.SHA256,
            RSASignaturePadding.Pkcs1
        );
        using X509Certificate2 certificate = request.CreateSelfSigned(
            DateTimeOffset.UtcNow.AddDays(-1),
            DateTimeOffset.UtcNow.AddYears(10)
        );
        return (certificate.ExportCertificatePem() + "\n", key.ExportPkcs8PrivateKeyPem() + "\n");
    }

    public static MemberTls Load(string folder, int area)
    {
        // The file being read, which an error names.
        string path = Path.Combine(folder, CertificateName(area));
        try
        {
            // Windows cannot use a key for TLS unless it has been through PKCS 12.
            using var pair = X509Certificate2.CreateFromPemFile(path, Path.Combine(folder, KeyName(area)));
            X509Certificate2 own = X509CertificateLoader.LoadPkcs12(pair.Export(X509ContentType.Pkcs12), null);

            List<X509Certificate2> pinned = [];
            foreach (string file in Directory.GetFiles(folder, "*.crt"))
            {
                path = file;
                pinned.Add(X509CertificateLoader.LoadCertificateFromFile(file));
            }

            return new MemberTls(own, [.. pinned]);
        }
        catch (Exception failure)
            when (failure is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new InputException(
                path,
                null,
                $"the certificate or its key cannot be used ({failure.Message}). "
                    + $"Make them with: actorse certificates --areas {area} --out {folder}"
            );
        }
    }
}
