using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace ActorSE.Service.Live;

/// <summary>Decides which requests may pass, before any route sees them.</summary>
internal sealed class RequestGuard(string token, IEnumerable<string> hostNames)
{
    private readonly HashSet<string> hosts = new([.. hostNames, "localhost"], StringComparer.OrdinalIgnoreCase);
    private readonly byte[] expectedHash = Hash($"Bearer {token}");

    public string Token => token;

    /// <summary>The status and reason with which to refuse a request, or null.</summary>
    public (int Status, string Reason)? Objection(HttpRequest request)
    {
        if (!IsKnownHost(request.Host.Host))
        {
            return (
                StatusCodes.Status421MisdirectedRequest,
                "This member does not answer to that host name. Add it to --allowed-hosts."
            );
        }

        if (HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method))
        {
            return null;
        }

        if (IsFromAnotherSite(request))
        {
            return (StatusCodes.Status403Forbidden, "Requests from other sites are refused.");
        }

        if (!HasToken(request))
        {
            return (
                StatusCodes.Status401Unauthorized,
                "This needs the member's token, as the header Authorization: Bearer TOKEN. "
                    + "The member logs it at start, unless --token sets it."
            );
        }

        return null;
    }

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));

    private static bool IsFromAnotherSite(HttpRequest request)
    {
        if (request.Headers["Sec-Fetch-Site"].ToString() is "cross-site" or "same-site")
        {
            return true;
        }

        // A client that is not a browser sends no origin.
        string origin = request.Headers.Origin.ToString();
        if (origin.Length == 0)
        {
            return false;
        }

        bool isSameOrigin =
            origin.Split("://") is [_, string authority]
            && authority.Equals(request.Host.Value, StringComparison.OrdinalIgnoreCase);
        return !isSameOrigin;
    }

    // Another site can point a name of its own at this address, and would then count as the same origin.
    private bool IsKnownHost(string host) => hosts.Contains(host) || IPAddress.TryParse(host, out _);

    // Hashes are of one length, so the time of the comparison tells nothing about the token.
    private bool HasToken(HttpRequest request) =>
        CryptographicOperations.FixedTimeEquals(expectedHash, Hash(request.Headers.Authorization.ToString()));
}
