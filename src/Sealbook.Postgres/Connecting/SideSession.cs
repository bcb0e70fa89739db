using System.Data;
using Npgsql;

namespace Sealbook.Postgres.Connecting;

/// <summary>
/// Holds locks that last long, and that commits never wait for. They share one connection, so that a thousand logs which all
/// rotate at midnight leave the rest of the pool to commits. What a lock guards runs on it too, and so fails if it was lost.
/// </summary>
internal sealed class SideSession(Database database)
{
    // Retention's swap compares every line of a segment.
    private const int CommandSeconds = 600;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);

    private readonly Lock _gate = new();

    // PostgreSQL would grant a session's own lock again.
    private readonly Dictionary<long, Held> _held = [];
    private NpgsqlConnection? _connection;

    /// <summary>Takes a lock and a first step under it. Null when someone else still has it after the timeout.</summary>
    public T? TryEnter<T>(string name, TimeSpan timeout, Func<Held, T> start)
        where T : class
    {
        if (WaitForLock(Database.LockKey(name), timeout) is not { } held)
        {
            return null;
        }

        try
        {
            return start(held);
        }
        catch
        {
            held.Dispose();
            throw;
        }
    }

    private Held? WaitForLock(long key, TimeSpan timeout)
    {
        var held = TryLock(key);
        for (var left = timeout; held is null && left > TimeSpan.Zero; left -= Pause)
        {
            Thread.Sleep(Pause);
            held = TryLock(key);
        }

        return held;
    }

    private Held? TryLock(long key)
    {
        lock (_gate)
        {
            if (_held.ContainsKey(key))
            {
                return null;
            }

            _connection ??= database.Take(connection => connection.Execute("select")).Connection;
            try
            {
                if (Execute("select pg_try_advisory_lock($1)", key) is not true)
                {
                    return null;
                }

                var held = new Held(this, key);
                _held[key] = held;
                return held;
            }
            finally
            {
                ReturnIfIdle();
            }
        }
    }

    private object? Execute(string sql, params object[] values)
    {
        try
        {
            using var command = _connection!.Command(sql, values);
            command.CommandTimeout = CommandSeconds;
            return database.Run(command.ExecuteScalar);
        }
        catch (IOException) when (_connection!.State != ConnectionState.Open)
        {
            HangUp();
            throw;
        }
    }

    private void HangUp()
    {
        database.Discard(_connection);
        _connection = null;
        _held.Clear();
    }

    private void ReturnIfIdle()
    {
        if (_held.Count == 0)
        {
            _connection?.Dispose();
            _connection = null;
        }
    }

    /// <summary>One lock.</summary>
    internal sealed class Held(SideSession session, long key) : IDisposable
    {
        private bool IsHeld => session._held.GetValueOrDefault(key) == this;

        /// <summary>Runs a statement under the lock, and returns its first value.</summary>
        public object? Execute(string sql, params object[] values)
        {
            lock (session._gate)
            {
                return IsHeld ? session.Execute(sql, values) : throw new IOException("the connection to the database was lost");
            }
        }

        public void Dispose()
        {
            lock (session._gate)
            {
                try
                {
                    if (IsHeld)
                    {
                        session.Execute("select pg_advisory_unlock($1)", key);
                        session._held.Remove(key);
                        session.ReturnIfIdle();
                    }
                }
                catch (IOException)
                {
                    // That frees the lock too.
                    session.HangUp();
                }
            }
        }
    }
}
