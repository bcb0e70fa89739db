using System.Globalization;
using Npgsql;

namespace Sealbook.Postgres.Connecting;

/// <summary>Reads a libpq URL or an Npgsql connection string. No error repeats it, as any part may be a password.</summary>
internal static class ConnectionText
{
    private static (string Name, string Keyword)[] Parameters =>
    [
        ("host", "Host"), ("port", "Port"), ("dbname", "Database"), ("user", "Username"), ("password", "Password"),
        ("passfile", "Passfile"), ("sslmode", "SSL Mode"), ("sslrootcert", "Root Certificate"), ("sslcert", "SSL Certificate"),
        ("sslkey", "SSL Key"), ("sslpassword", "SSL Password"), ("channel_binding", "Channel Binding"),
        ("connect_timeout", "Timeout"), ("command_timeout", "Command Timeout"), ("pool_max_conns", "Maximum Pool Size"),
        ("application_name", "Application Name"), ("options", "Options"), ("target_session_attrs", "Target Session Attributes"),
    ];

    public static bool IsUrl(string text) =>
        text.StartsWith("postgres://", StringComparison.OrdinalIgnoreCase)
        || text.StartsWith("postgresql://", StringComparison.OrdinalIgnoreCase);

    /// <exception cref="AuditException">The text is neither.</exception>
    public static NpgsqlConnectionStringBuilder Parse(string text)
    {
        try
        {
            var settings = IsUrl(text.Trim()) ? FromUrl(text.Trim()) : new NpgsqlConnectionStringBuilder(text);
            return string.IsNullOrWhiteSpace(settings.Host) ? throw Malformed("it names no host") : settings;
        }
        catch (Exception error) when (error is ArgumentException or FormatException or OverflowException or KeyNotFoundException)
        {
            throw Malformed("its port, or the value of a parameter, is malformed");
        }
    }

    /// <summary>The servers and the database, with no credentials, whatever order the servers are given in.</summary>
    public static string AddressOf(NpgsqlConnectionStringBuilder settings)
    {
        var hosts = settings.Host!.Split(',', StringSplitOptions.TrimEntries)
            .Select(host => host.StartsWith('/') ? Uri.EscapeDataString(host) : host.ToLowerInvariant())
            .Select(host => PortAt(host) < 0 ? $"{host}:{settings.Port}" : host);
        var database = settings.Database ?? Environment.GetEnvironmentVariable("PGDATABASE")
            ?? settings.Username ?? Environment.GetEnvironmentVariable("PGUSER") ?? Environment.UserName;
        return $"postgres://{string.Join(',', hosts.Order(StringComparer.Ordinal))}/{Uri.EscapeDataString(database)}";
    }

    private static NpgsqlConnectionStringBuilder FromUrl(string url)
    {
        var settings = new NpgsqlConnectionStringBuilder();
        var rest = url[(url.IndexOf("://", StringComparison.Ordinal) + 3)..];
        var at = rest.LastIndexOf('@');
        if (at >= 0 && rest.AsSpan(0, at).ContainsAny('/', '?'))
        {
            throw Malformed("write /, ? and @ in a name or a password as %2F, %3F and %40");
        }

        (settings.Username, settings.Password) = at < 0 ? default : Decoded(Cut(rest[..at], ':'));
        var (place, query) = Cut(rest[(at + 1)..], '?');
        var (hosts, database) = Decoded(Cut(place, '/'));
        settings.Database =
            place.Contains('=', StringComparison.Ordinal) ? throw Malformed("its parameters follow a ?") : database;
        SetHosts(settings, hosts ?? "");
        foreach (var pair in query.Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            var (name, value) = Decoded(Cut(pair, '='));
            var keyword = Array.Find(Parameters, known => known.Name == name).Keyword
                ?? throw Malformed($"its parameters may be {string.Join(", ", Parameters.Select(known => known.Name))}");
            settings[keyword] = name == "sslmode" ? value?.Replace("-", "", StringComparison.Ordinal) : value;
        }

        return settings;
    }

    private static void SetHosts(NpgsqlConnectionStringBuilder settings, string hosts)
    {
        settings.Host = hosts;
        foreach (var host in hosts.Split(',').Where(host => PortAt(host) >= 0))
        {
            var port = ushort.Parse(host.AsSpan(PortAt(host) + 1), NumberStyles.None, CultureInfo.InvariantCulture);
            if (host == hosts && !host.StartsWith('['))
            {
                (settings.Host, settings.Port) = (host[..PortAt(host)], port);
            }
        }
    }

    private static int PortAt(string host) => host.EndsWith(']') ? -1 : host.LastIndexOf(':');

    private static (string Before, string After) Cut(string text, char separator) =>
        text.Split(separator, 2) is [var before, var after] ? (before, after) : (text, "");

    private static (string?, string?) Decoded((string Before, string After) parts) =>
        (Decoded(parts.Before), Decoded(parts.After));

    private static string? Decoded(string part) => part.Length == 0 ? null : Uri.UnescapeDataString(part);

    private static AuditException Malformed(string why) =>
        AuditException.Invalid($"the store is not of the form postgres://USER@HOST:PORT/DATABASE: {why}");
}
