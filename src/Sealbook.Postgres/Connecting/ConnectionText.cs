using Npgsql;

namespace Sealbook.Postgres.Connecting;

/// <summary>A libpq URL or an Npgsql connection string. No error repeats it, as any part may be a password.</summary>
internal sealed class ConnectionText
{
    // What a command needs, besides the password, to connect no less safely.
    private static readonly string[] Safeguards = ["sslmode", "sslrootcert", "channel_binding", "require_auth"];

    private ConnectionText(Parameters parameters, string? npgsqlOnly)
    {
        parameters.RequireUnset("service", "no service file is read, so put its parameters in the URL");
        parameters.RequireUnset("hostaddr", "name the server with host");
        Parameters = parameters;
        NpgsqlOnly = npgsqlOnly;
        Servers = Server.AllOf(parameters);
    }

    public Parameters Parameters { get; }

    /// <summary>The settings of an Npgsql connection string that libpq does not have. Null for a URL.</summary>
    public string? NpgsqlOnly { get; }

    public List<Server> Servers { get; }

    public string DatabaseName => Parameters["dbname"] ?? Parameters["user"] ?? Environment.UserName;

    /// <summary>The servers and the database, with no credentials, whatever order the servers are given in.</summary>
    public string Address => $"postgres://{Place}";

    /// <summary>A URL to show in advice: the address with the role and the safeguards, and no secret.</summary>
    public string UrlToShow
    {
        get
        {
            var role = Parameters.Given("user") is { Length: > 0 } user ? $"{Uri.EscapeDataString(user)}@" : "";
            var safeguards = Safeguards.Where(name => Parameters.Given(name) is not null)
                .Select(name => $"{name}={Uri.EscapeDataString(Parameters.Given(name)!)}");
            return $"postgres://{role}{Place}?{string.Join('&', safeguards)}".TrimEnd('?');
        }
    }

    private string Place =>
        $"{string.Join(',', Servers.Select(server => server.Spelling).Order(StringComparer.Ordinal))}/"
        + Uri.EscapeDataString(DatabaseName);

    public static bool IsUrl(string text) =>
        text.StartsWith("postgres://", StringComparison.OrdinalIgnoreCase)
        || text.StartsWith("postgresql://", StringComparison.OrdinalIgnoreCase);

    /// <exception cref="AuditException">The text is neither.</exception>
    public static ConnectionText Parse(string text) => IsUrl(text.Trim()) ? FromUrl(text.Trim()) : FromKeywords(text);

    public static AuditException Malformed(string why) =>
        AuditException.Invalid($"the store is not of the form postgres://USER@HOST:PORT/DATABASE: {why}");

    private static ConnectionText FromKeywords(string text)
    {
        try
        {
            var settings = new NpgsqlConnectionStringBuilder(text);
            var parameters = Parameters.TakenFrom(settings);
            return new ConnectionText(parameters, settings.ConnectionString);
        }
        catch (Exception error) when (error is ArgumentException or FormatException or OverflowException or KeyNotFoundException)
        {
            throw Malformed("it is not an Npgsql connection string either");
        }
    }

    private static ConnectionText FromUrl(string url)
    {
        var rest = url[(url.IndexOf("://", StringComparison.Ordinal) + 3)..];
        var at = rest.LastIndexOf('@');
        var credentials = rest[..Math.Max(at, 0)];
        if (credentials.AsSpan().ContainsAny('/', '?'))
        {
            throw Malformed("write /, ? and @ in a name or a password as %2F, %3F and %40");
        }

        var (place, query) = Cut(rest[(at + 1)..], '?');
        if (place.Contains('=', StringComparison.Ordinal))
        {
            throw Malformed("its parameters follow a ?");
        }

        var (user, password) = Cut(credentials, ':');
        var (authority, database) = Cut(place, '/');
        var servers = Array.ConvertAll(authority.Split(','), Server.Split);
        (string Name, string Value)[] parts =
        [
            ("user", user),
            ("password", password),
            ("host", string.Join(',', servers.Select(server => server.Host))),
            ("port", string.Join(',', servers.Select(server => server.Port))),
            ("dbname", database),
        ];
        var given = parts.Where(part => part.Value.Length > 0)
            .ToDictionary(part => part.Name, part => Uri.UnescapeDataString(part.Value));
        foreach (var pair in query.Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            var (name, value) = ParameterOf(pair);
            given[name] = value;
        }

        return new ConnectionText(new Parameters(given), npgsqlOnly: null);
    }

    private static (string Name, string Value) ParameterOf(string pair)
    {
        // libpq takes JDBC's spelling, and its own old one, for sslmode.
        if (pair is "ssl=true" or "requiressl=1")
        {
            return ("sslmode", "require");
        }

        var (encodedName, value) = Cut(pair, '=');
        var name = Uri.UnescapeDataString(encodedName);
        Parameters.RequireKnown(name);
        return pair.Contains('=', StringComparison.Ordinal)
            ? (name, Uri.UnescapeDataString(value))
            : throw Malformed($"its {name} has no value");
    }

    private static (string Before, string After) Cut(string text, char separator) =>
        text.Split(separator, 2) is [var before, var after] ? (before, after) : (text, "");
}
