using Npgsql;
using Sealbook.Postgres.Connecting;

namespace Sealbook.Postgres.Storage;

/// <summary>
/// A connection that holds a log's commit lock. The lock is the session's and not a transaction's, because the anchor and the
/// keys change after a commit, and must still be under it.
/// </summary>
internal sealed class LockedSession : IDisposable
{
    private readonly Database _database;
    private readonly Entry _entry;
    private string? _warning;

    private LockedSession(Database database, NpgsqlConnection connection, Entry entry)
    {
        _database = database;
        _entry = entry;
        Connection = connection;
        connection.Notice += OnNotice;
    }

    public NpgsqlConnection Connection { get; }

    /// <summary>The newest segment when the lock was taken.</summary>
    public Extent? Newest => _entry.Newest;

    /// <summary>Whether the log here is a copy, or has moved elsewhere.</summary>
    public bool IsFrozen => _entry.IsFrozen;

    /// <summary>One round trip, which also checks that the server's settings make a commit durable.</summary>
    /// <param name="database">The database.</param>
    /// <param name="log">The log's name.</param>
    /// <param name="timeout">How long to wait for the lock.</param>
    /// <param name="lost">A session that broke, and may still hold the lock or be committing. It is ended first.</param>
    public static LockedSession Enter(Database database, string log, TimeSpan timeout, LockedSession? lost = null)
    {
        var milliseconds = (int)Math.Clamp(timeout.TotalMilliseconds, 1, int.MaxValue);
        var key = Database.LockKey($"commit {log}");
        var (connection, entry) = database.Take(connection =>
        {
            lost?.EndFrom(connection, key);
            using var command = connection.Command(
                "select *, pg_backend_pid(), clock_timestamp()::text from sealbook.enter($1, $2, $3)",
                log,
                key,
                $"{milliseconds}");
            command.CommandTimeout += milliseconds / 1000;
            return command.Rows(Entry.Read)[0];
        });
        if (entry.Risk is null)
        {
            return new LockedSession(database, connection, entry);
        }

        database.Discard(connection);
        throw new IOException($"{database.Address} could lose a record that it has acknowledged: {entry.Risk}");
    }

    /// <summary>Runs a step that commits. PostgreSQL only warns when someone cancels its wait for a standby.</summary>
    public T Commit<T>(Func<NpgsqlConnection, T> step)
    {
        _warning = null;
        var result = step(Connection);
        return _warning is null ? result : throw new NpgsqlException(_warning);
    }

    /// <summary>Hangs up.</summary>
    public void Abandon() => _database.Discard(Connection);

    public void Dispose()
    {
        Connection.Notice -= OnNotice;
        try
        {
            Connection.Execute("select pg_advisory_unlock_all(), set_config('idle_session_timeout', '0', false)");
            Connection.Dispose();
        }
        catch (Exception error) when (Database.IsFailure(error) || error is InvalidOperationException)
        {
            // Whatever was committed stays so, and hanging up frees the lock too.
            Abandon();
        }
    }

    // A later session may have been given the same process id, here or on a promoted standby, and a pooler hands the very
    // process on to another client. pg_locks shows a key in two halves.
    private void EndFrom(NpgsqlConnection other, long key) => other.Execute(
        """
        select pg_terminate_backend(pid) from pg_stat_activity join pg_locks using (pid)
        where pid = $1 and pid <> pg_backend_pid() and backend_start <= $2::timestamptz
            and usename = current_user and datname = current_database()
            and locktype = 'advisory' and granted and (classid::bigint << 32 | objid::bigint) = $3
        """,
        _entry.Process,
        _entry.Time,
        key);

    private void OnNotice(object sender, NpgsqlNoticeEventArgs args)
    {
        if (args.Notice is { InvariantSeverity: "WARNING", Routine: "SyncRepWaitForLSN" })
        {
            _warning = args.Notice.MessageText;
        }
    }

    /// <summary>What <c>sealbook.enter</c> found, with the server's process and time.</summary>
    private sealed record Entry(Extent? Newest, string? Risk, bool IsFrozen, int Process, string Time)
    {
        public static Entry Read(NpgsqlDataReader row) => new(
            Newest: row.IsDBNull(1) ? null : Extent.Read(row),
            Risk: row.IsDBNull(5) ? null : row.GetString(5),
            IsFrozen: !row.IsDBNull(6) && row.GetBoolean(6),
            Process: row.GetInt32(7),
            Time: row.GetString(8));
    }
}
