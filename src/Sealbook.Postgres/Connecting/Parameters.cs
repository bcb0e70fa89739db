using System.Globalization;
using Npgsql;

namespace Sealbook.Postgres.Connecting;

/// <summary>
/// libpq's connection parameters: what the text gives, or else the parameter's variable. A refusal names the parameter or the
/// variable, and never repeats a value, as a misplaced one may be a password.
/// </summary>
internal sealed class Parameters(Dictionary<string, string> given)
{
    // The keyword is Npgsql's name for the same thing.
    private static readonly (string Name, string? Variable, string? Keyword)[] Known =
    [
        ("host", "PGHOST", "Host"),
        ("hostaddr", "PGHOSTADDR", null),
        ("port", "PGPORT", "Port"),
        ("dbname", "PGDATABASE", "Database"),
        ("user", "PGUSER", "Username"),
        ("password", "PGPASSWORD", "Password"),
        ("passfile", "PGPASSFILE", "Passfile"),
        ("service", "PGSERVICE", null),
        ("options", "PGOPTIONS", "Options"),
        ("application_name", "PGAPPNAME", "Application Name"),
        ("fallback_application_name", null, null),
        ("client_encoding", null, null),
        ("target_session_attrs", "PGTARGETSESSIONATTRS", "Target Session Attributes"),
        ("load_balance_hosts", "PGLOADBALANCEHOSTS", null),
        ("connect_timeout", "PGCONNECT_TIMEOUT", "Timeout"),
        ("command_timeout", null, "Command Timeout"),
        ("pool_max_conns", null, "Maximum Pool Size"),
        ("keepalives", null, "TCP Keepalive"),
        ("keepalives_idle", null, null),
        ("keepalives_interval", null, null),
        ("keepalives_count", null, null),
        ("tcp_user_timeout", null, null),
        ("min_protocol_version", "PGMINPROTOCOLVERSION", null),
        ("require_auth", "PGREQUIREAUTH", "Require Auth"),
        ("channel_binding", "PGCHANNELBINDING", "Channel Binding"),
        ("requirepeer", "PGREQUIREPEER", null),
        ("gssencmode", "PGGSSENCMODE", "GSS Encryption Mode"),
        ("sslmode", "PGSSLMODE", "SSL Mode"),
        ("requiressl", "PGREQUIRESSL", null),
        ("sslnegotiation", "PGSSLNEGOTIATION", "SSL Negotiation"),
        ("sslrootcert", "PGSSLROOTCERT", "Root Certificate"),
        ("sslcrl", "PGSSLCRL", null),
        ("sslcrldir", "PGSSLCRLDIR", null),
        ("sslcert", "PGSSLCERT", "SSL Certificate"),
        ("sslkey", "PGSSLKEY", "SSL Key"),
        ("sslpassword", null, "SSL Password"),
        ("sslcertmode", "PGSSLCERTMODE", null),
        ("sslsni", "PGSSLSNI", null),
        ("sslcompression", "PGSSLCOMPRESSION", null),
        ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION", null),
        ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION", null),
    ];

    // libpq has these too. Naming one in a refusal gives nothing away.
    private static readonly string[] Unsupported =
    [
        "replication", "krbsrvname", "gsslib", "gssdelegation", "sslkeylogfile", "max_protocol_version", "scram_client_key",
        "scram_server_key", "oauth_issuer", "oauth_client_id", "oauth_client_secret", "oauth_scope",
    ];

    /// <summary>Null when it is empty too, which to libpq means the default.</summary>
    public string? this[string name] => Raw(name) is { Length: > 0 } value ? value : null;

    /// <summary>Takes them out of an Npgsql connection string, which keeps what only Npgsql knows.</summary>
    public static Parameters TakenFrom(NpgsqlConnectionStringBuilder settings)
    {
        var given = new Dictionary<string, string>();
        foreach (var (name, _, keyword) in Known)
        {
            if (keyword is null || !settings.ShouldSerialize(keyword))
            {
                continue;
            }

            var value = settings[keyword] is bool flag ? Convert.ToInt32(flag) : settings[keyword];
            given[name] = Convert.ToString(value, CultureInfo.InvariantCulture)!;
            settings.Remove(keyword);
        }

        return new Parameters(given);
    }

    public static void RequireKnown(string name)
    {
        if (Unsupported.Contains(name))
        {
            throw AuditException.Invalid($"the store's {name} is not supported; take it out");
        }

        if (!Array.Exists(Known, known => known.Name == name))
        {
            throw ConnectionText.Malformed($"its parameters may be {string.Join(", ", Known.Select(known => known.Name))}");
        }
    }

    /// <summary>Whether two words differ only in spelling: libpq's <c>verify-full</c> is Npgsql's <c>VerifyFull</c>.</summary>
    public static bool AreAlike(string one, string other) => string.Equals(
        one.Replace("-", "", StringComparison.Ordinal),
        other.Replace("-", "", StringComparison.Ordinal),
        StringComparison.OrdinalIgnoreCase);

    /// <summary>The value, if it is in the text itself.</summary>
    public string? Given(string name) => given.GetValueOrDefault(name);

    /// <summary>Which of the words it is. Null when it is not set.</summary>
    public string? OneOf(string name, params string[] words)
    {
        if (Raw(name) is not { } value)
        {
            return null;
        }

        return Array.Find(words, word => AreAlike(word, value)) ?? throw Refusal(name, $"must be {string.Join(" or ", words)}");
    }

    /// <summary>Null when it is not set. To libpq a negative number is as good as 0.</summary>
    public int? Number(string name)
    {
        if (this[name] is not { } value)
        {
            return null;
        }

        return int.TryParse(value, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number)
            ? Math.Max(number, 0)
            : throw Refusal(name, "must be a whole number");
    }

    /// <summary>Refuses a parameter that is set to anything but a value which asks for nothing.</summary>
    public void RequireUnset(string name, string advice, params string[] harmless)
    {
        if (this[name] is { } value && !Array.Exists(harmless, word => AreAlike(word, value)))
        {
            throw Refusal(name, $"cannot be honoured: {advice}");
        }
    }

    public AuditException Refusal(string name, string why)
    {
        var isFromVariable = !given.ContainsKey(name) && Raw(name) is not null;
        return AuditException.Invalid(isFromVariable ? $"{VariableOf(name)} ({name}) {why}" : $"the store's {name} {why}");
    }

    private static string? VariableOf(string name) => Known.Single(known => known.Name == name).Variable;

    private string? Raw(string name)
    {
        if (given.TryGetValue(name, out var value))
        {
            return value;
        }

        return VariableOf(name) is { } variable ? Environment.GetEnvironmentVariable(variable) : null;
    }
}
