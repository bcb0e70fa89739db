using System.Globalization;

namespace Sealbook.Postgres.Connecting;

/// <summary>A host, or the folder of a Unix socket, with its port.</summary>
internal sealed record Server(string Host, int Port)
{
    private const int DefaultPort = 5432;

    public bool IsSocket => Host[0] is '/' or '@';

    /// <summary>As it stands in a URL.</summary>
    public string Spelling => Host.StartsWith('/') ? $"{Uri.EscapeDataString(Host)}:{Port}" : ToString().ToLowerInvariant();

    /// <summary>Pairs the hosts with the ports: one for each, or one for all.</summary>
    public static List<Server> AllOf(Parameters parameters)
    {
        var hosts = (parameters["host"] ?? "").Split(',', StringSplitOptions.TrimEntries);
        var ports = (parameters["port"] ?? "").Split(',', StringSplitOptions.TrimEntries);
        if (ports.Length != 1 && ports.Length != hosts.Length)
        {
            throw parameters.Refusal("port", "must be one port, or one for each host");
        }

        return [.. hosts.Select((host, index) => Of(parameters, host, ports[index % ports.Length]))];
    }

    /// <summary>Splits <c>HOST:PORT</c> or <c>[ADDRESS]:PORT</c>. The port is empty when there is none.</summary>
    public static (string Host, string Port) Split(string text)
    {
        var colon = text.LastIndexOf(':');
        var hasPort = text.StartsWith('[') ? colon > text.IndexOf(']', StringComparison.Ordinal) : text.AsSpan().Count(':') == 1;
        return hasPort ? (text[..colon].Trim('[', ']'), text[(colon + 1)..]) : (text.Trim('[', ']'), "");
    }

    public override string ToString() => Host.Contains(':', StringComparison.Ordinal) ? $"[{Host}]:{Port}" : $"{Host}:{Port}";

    private static Server Of(Parameters parameters, string text, string listedPort)
    {
        var (host, ownPort) = Split(text);
        if (host.Length == 0)
        {
            throw ConnectionText.Malformed("it names no host, and neither does PGHOST");
        }

        var port = ownPort.Length > 0 ? ownPort : listedPort;
        if (port.Length == 0)
        {
            return new Server(host, DefaultPort);
        }

        return ushort.TryParse(port, NumberStyles.None, CultureInfo.InvariantCulture, out var number) && number > 0
            ? new Server(host, number)
            : throw parameters.Refusal("port", "must be a number from 1 to 65535");
    }
}
