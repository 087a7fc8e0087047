using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace ActorSE.Cli.Live;

/// <summary>Decides which requests may pass, before any route sees them.</summary>
internal sealed class RequestGuard(string token, IEnumerable<string> hostNames)
{
    private readonly HashSet<string> hosts = new([.. hostNames, "localhost"], StringComparer.OrdinalIgnoreCase);
    private readonly byte[] expected = SHA256.HashData(Encoding.UTF8.GetBytes($"Bearer {token}"));

    public string Token => token;

    /// <summary>The status and reason with which to refuse a request, or null.</summary>
    public (int Status, string Reason)? Objection(HttpRequest request)
    {
        // Another site can point a name of its own at this address, and would then count as the same origin.
        if (!hosts.Contains(request.Host.Host) && !IPAddress.TryParse(request.Host.Host, out _))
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

        string origin = request.Headers.Origin.ToString();
        bool isForeign =
            origin.Length > 0
            && !(
                origin.Split("://") is [_, string authority]
                && authority.Equals(request.Host.Value, StringComparison.OrdinalIgnoreCase)
            );
        if (isForeign || request.Headers["Sec-Fetch-Site"].ToString() is "cross-site" or "same-site")
        {
            return (StatusCodes.Status403Forbidden, "Requests from other sites are refused.");
        }

        return CryptographicOperations.FixedTimeEquals(
            expected,
            SHA256.HashData(Encoding.UTF8.GetBytes(request.Headers.Authorization.ToString()))
        )
            ? null
            : (
                StatusCodes.Status401Unauthorized,
                "This needs the member's token, as the header Authorization: Bearer TOKEN. The member logs it at start, unless --token sets it."
            );
    }
}
