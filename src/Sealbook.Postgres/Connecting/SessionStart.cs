using Npgsql;

namespace Sealbook.Postgres.Connecting;

/// <summary>A server that answers, but cannot be used.</summary>
internal sealed class UnfitServerException(string message) : NpgsqlException(message);

/// <summary>Readies each new connection. Its settings go in a statement: poolers refuse them at start-up.</summary>
internal sealed class SessionStart(ConnectionText text)
{
    public const string SharedSessions =
        "a pooler shares its sessions between connections, as PgBouncer does in transaction mode, and a log's lock needs a "
        + "session of its own; set pool_mode = session for this database, or connect to PostgreSQL itself";

    private const string Settings =
        "select set_config('default_transaction_isolation', 'read committed', false), set_config('jit', 'off', false)";

    private const int ProbeSeconds = 2;

    // Among several servers Npgsql finds the right kind itself.
    private readonly string? _target = text.Servers.Count == 1 ? PoolSettings.TargetOf(text.Parameters) : null;
    private volatile bool _poolerKeepsSessions;

    public void Run(NpgsqlConnection connection)
    {
        // A pooler makes up the process id that it tells its client.
        var isDirect = connection.Query($"{Settings} where pg_backend_pid() = $1", _ => true, connection.ProcessID).Count > 0;
        if (!isDirect)
        {
            RequireOwnSession(connection);
            connection.Execute(Settings);
        }

        if (!IsTarget(connection))
        {
            throw new UnfitServerException($"the server is not {_target}, as target_session_attrs requires");
        }
    }

    private static int ProcessOf(NpgsqlConnection connection) =>
        connection.Query("select pg_backend_pid()", row => row.GetInt32(0))[0];

    private bool IsTarget(NpgsqlConnection connection) => _target switch
    {
        "primary" => connection.Any("select where not pg_is_in_recovery()"),
        "standby" => connection.Any("select where pg_is_in_recovery()"),
        "read-write" => connection.Any("select where current_setting('transaction_read_only') = 'off'"),
        "read-only" => connection.Any("select where current_setting('transaction_read_only') = 'on'"),
        _ => true,
    };

    private void RequireOwnSession(NpgsqlConnection connection)
    {
        _poolerKeepsSessions = _poolerKeepsSessions || KeepsSessions(connection);
        if (!_poolerKeepsSessions)
        {
            throw new UnfitServerException(SharedSessions);
        }
    }

    // Two connections take turns. With sessions of their own, each always meets the same process, and never the other's.
    private bool KeepsSessions(NpgsqlConnection connection)
    {
        var probe = PoolSettings.For(text);
        probe.ConnectionStringBuilder.Host = connection.Host;
        probe.ConnectionStringBuilder.Port = connection.Port;
        probe.ConnectionStringBuilder.TargetSessionAttributes = null;
        probe.ConnectionStringBuilder.MaxAutoPrepare = 0;
        probe.ConnectionStringBuilder.CommandTimeout = ProbeSeconds;
        using var source = probe.Build();
        using var other = source.OpenConnection();
        var mine = ProcessOf(connection);
        try
        {
            var theirs = ProcessOf(other);
            return theirs != mine && ProcessOf(other) == theirs && connection.Any("select where pg_backend_pid() = $1", mine);
        }
        catch (NpgsqlException error) when (error.InnerException is TimeoutException)
        {
            // The pooler has no session to spare, not even this idle connection's.
            return true;
        }
    }
}
