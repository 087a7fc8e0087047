using System.Net;
using ActorSE.Formats.Settings;
using ActorSE.Inference.Partitioning;

namespace ActorSE.Service.Members;

/// <summary>Addresses as flags give them. The errors have no place; the caller adds it.</summary>
internal static class PeerList
{
    /// <summary>Reads "1=host:port,2=host:port", which must name every area.</summary>
    public static DnsEndPoint[] Parse(string text, Division areas)
    {
        var peers = new DnsEndPoint?[areas.Numbers.Length];
        string[] entries = text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        foreach (string entry in entries)
        {
            (int number, DnsEndPoint peer) = ParseEntry(entry);
            int area = areas.IndexOf(number);
            if (peers[area] is not null || peers.Contains(peer))
            {
                throw new InputException(
                    $"the area or address of {Spelling.Quote(entry)} is given twice. Give each area its own."
                );
            }

            peers[area] = peer;
        }

        int[] missing = [.. areas.Numbers.Where((_, area) => peers[area] is null)];
        if (missing.Length > 0)
        {
            throw new InputException(
                $"there is no address for area {Spelling.List(missing)}. List every area, this one too."
            );
        }

        return [.. peers.OfType<DnsEndPoint>()];
    }

    public static string Format(DnsEndPoint[] peers, Division areas) =>
        string.Join(',', peers.Select((peer, area) => $"{areas.Numbers[area]}={peer.Host}:{peer.Port}"));

    public static string ParseBind(string text)
    {
        // IPAddress also takes short forms such as "1", which are more likely a mistake.
        if (IPAddress.TryParse(text, out IPAddress? address) && text.Count(letter => letter == '.') == 3)
        {
            return address.ToString();
        }

        throw new InputException(
            $"{Spelling.Quote(text)} will not do. Give an IPv4 address of this machine, or 0.0.0.0 for all."
        );
    }

    /// <summary>Reads "port", "address:port" or "off".</summary>
    public static IPEndPoint? ParseHttp(string text)
    {
        if (text == "off")
        {
            return null;
        }

        if (!text.Contains(':', StringComparison.Ordinal))
        {
            return new IPEndPoint(IPAddress.Loopback, SettingValues.Integer(text, 0, IPEndPoint.MaxPort));
        }

        string numeric = text.Replace("localhost", "127.0.0.1", StringComparison.OrdinalIgnoreCase);
        if (IPEndPoint.TryParse(numeric, out IPEndPoint? endpoint))
        {
            return endpoint;
        }

        throw new InputException(
            $"{Spelling.Quote(text)} will not do. Give a port, ADDRESS:PORT such as 0.0.0.0:8080, or off."
        );
    }

    private static (int AreaNumber, DnsEndPoint Peer) ParseEntry(string entry)
    {
        if (
            entry.Split('=', StringSplitOptions.TrimEntries) is not [string number, string address]
            || address.Split(':') is not [string host, string port]
            || Uri.CheckHostName(host) is not (UriHostNameType.Dns or UriHostNameType.IPv4)
        )
        {
            throw new InputException(
                $"{Spelling.Quote(entry)} will not do. "
                    + "Write AREA=HOST:PORT, with a name or an IPv4 address, such as 1=north:4051."
            );
        }

        var peer = new DnsEndPoint(host.ToLowerInvariant(), SettingValues.Integer(port, 1, IPEndPoint.MaxPort));
        return (SettingValues.Integer(number, int.MinValue), peer);
    }
}
