using System.Data;
using System.Diagnostics;
using Npgsql;
using Sealbook.Postgres.Connecting;
using Sealbook.Storage;

namespace Sealbook.Postgres.Storage;

/// <summary>
/// Every step that changes a log under its commit lock. A commit takes three round trips, however many records it has: lock
/// and find the end, append, unlock.
/// </summary>
internal sealed class PostgresWriter(Database database, string log) : IStoreWriter, IConnections
{
    private static readonly TimeSpan ReconnectPause = TimeSpan.FromMilliseconds(100);

    private LockedSession? _session;
    private PostgresSegment? _newest;
    private TimeSpan _timeout;
    private bool _isAllOrNothing;

    public Segment? Newest => _newest;

    public bool IsFrozen => Session.IsFrozen;

    private LockedSession Session => _session is { Connection.State: ConnectionState.Open }
        ? _session
        : throw new IOException($"the connection to {database.Address} was lost");

    private Extent End => _newest?.Extent ?? throw new InvalidOperationException("No segment is open.");

    public void Enter(TimeSpan timeout, bool evenIfFrozen)
    {
        _session = LockedSession.Enter(database, log, timeout);
        _timeout = timeout;
        if (_session.IsFrozen && !evenIfFrozen)
        {
            Dispose();
            throw new IOException(
                $"{database.Address}#{log} takes no writes: `sealbook copy` made it as a backup, or moved the log away from it");
        }

        Follow(_session.Newest);
    }

    /// <summary>What is read under the lock comes from the server that gave it, and never waits for the pool.</summary>
    public T Use<T>(Func<NpgsqlConnection, T> work) => database.Run(() => work(Session.Connection));

    public SegmentList Snapshot() => PostgresSegment.List(this, log);

    public void Append(ReadOnlySpan<byte> commit)
    {
        Write(End.Number, Chunk.Split(commit, End.Length));
        Follow(End with { Length = End.Length + commit.Length });
    }

    public void Sync() => Durably("select sealbook.settle($1)", log);

    public void OpenSegment(ReadOnlySpan<byte> commit)
    {
        var number = _newest is null ? 1 : End.Number + 1;
        Write(number, Chunk.Split(commit, 0));
        var id = _newest?.Extent.Log ?? Use(connection =>
            connection.Query("select id from sealbook.logs where name = $1", row => row.GetInt64(0), log)[0]);
        Follow(new Extent(id, number, Version: 0, IsClosed: false, commit.Length));
    }

    public void CloseSegment(DateOnly day)
    {
        Use(connection => connection.Execute("select sealbook.close_segment($1, $2)", log, End.Number));
        Follow(End with { IsClosed = true });
    }

    public void SetAside(long offset, long nextSeq) => throw new InvalidOperationException("A transaction is never torn.");

    public IReadOnlyList<TornBytes> SetAsideAt(long nextSeq) => [];

    /// <summary>Only the schema's owner may. The rows stay, under a name that no log can be given.</summary>
    public string? Quarantine(string name)
    {
        if (_newest is null)
        {
            return null;
        }

        var kept = $"{name}-{End.Log}";
        Durably("update sealbook.logs set name = $2 where name = $1", log, $"{log}/{kept}");
        Follow(null);
        return kept;
    }

    public void Probe() => Sync();

    public void SetFrozen(bool isFrozen) => Durably("select sealbook.set_frozen($1, $2)", log, isFrozen);

    /// <summary>Makes one transaction of many steps, so that a log that is copied in appears whole or not at all.</summary>
    public T AllOrNothing<T>(Func<T> steps)
    {
        try
        {
            _isAllOrNothing = true;
            Use(connection => connection.Execute("begin"));
            var result = steps();
            Durably("commit");
            return result;
        }
        catch
        {
            HangUp();
            throw;
        }
        finally
        {
            _isAllOrNothing = false;
        }
    }

    /// <summary>Releases the commit lock.</summary>
    public void Dispose()
    {
        _session?.Dispose();
        _session = null;
    }

    private void Durably(string sql, params object[] values) =>
        database.Run(() => Session.Commit(connection => connection.Execute(sql, values)));

    private void Follow(Extent? newest)
    {
        if (newest is not { } extent)
        {
            _newest = null;
            return;
        }

        // The writer knows a segment that has only grown by its being the same object.
        if (_newest is not null && _newest.Extent with { Length = extent.Length } == extent)
        {
            _newest.Extent = extent;
            return;
        }

        _newest = new PostgresSegment(this, extent);
    }

    private void Write(long segment, List<Chunk> chunks)
    {
        var session = Session;
        try
        {
            session.Commit(connection => Send(connection, segment, chunks));
        }
        catch (Exception error) when (Database.IsFailure(error))
        {
            // An error that the session survives has rolled the transaction back. After any other, nobody knows yet.
            var isRolledBack = error is PostgresException { InvariantSeverity: "ERROR" } || _isAllOrNothing;
            if (isRolledBack || !HasLanded(session, segment, chunks[^1], error))
            {
                throw database.Failure(error);
            }
        }
    }

    // A batch is one transaction, and one round trip.
    private int Send(NpgsqlConnection connection, long segment, List<Chunk> chunks)
    {
        using var batch = new NpgsqlBatch(connection);
        foreach (var chunk in chunks)
        {
            var command = new NpgsqlBatchCommand("select sealbook.append($1, $2, $3, $4, $5)");
            command.Parameters.AddAll(log, segment, chunk.Start, chunk.FirstSeq, chunk.Lines);
            batch.BatchCommands.Add(command);
        }

        return batch.ExecuteNonQuery();
    }

    /// <summary>Once a new session has the lock, the old one has ended, and so the answer cannot change.</summary>
    private bool HasLanded(LockedSession lost, long segment, Chunk last, Exception cause)
    {
        var started = Stopwatch.GetTimestamp();
        while (true)
        {
            try
            {
                HangUp();
                _session = LockedSession.Enter(database, log, _timeout, lost);
                return IsDurable(segment, last);
            }
            catch (IOException) when (Stopwatch.GetElapsedTime(started) < _timeout)
            {
                // A restart or a failover takes a moment.
                Thread.Sleep(ReconnectPause);
            }
            catch (IOException error)
            {
                HangUp();
                throw new IOException(
                    $"a commit was interrupted ({cause.GetBaseException().Message}), and whether it landed is unknown: "
                    + error.Message,
                    cause);
            }
        }
    }

    private bool IsDurable(long segment, Chunk last)
    {
        var isThere = Use(connection => connection.Any(
            """
            select from sealbook.chunks c join sealbook.logs l on l.id = c.log
            where l.name = $1 and c.segment = $2 and c.start = $3 and c.lines = $4
            """,
            log,
            segment,
            last.Start,
            last.Lines));
        if (isThere)
        {
            Sync();
        }

        return isThere;
    }

    private void HangUp()
    {
        _session?.Abandon();
        _session = null;
    }
}
