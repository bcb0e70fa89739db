using Sealbook.Query.Indexing;
using Sealbook.Query.Rows;

namespace Sealbook.Query;

/// <summary>Follows a <c>seq</c> and not a file, so that rotation and retention do not disturb it.</summary>
internal sealed class Follower(LogSite site, IndexOpener openIndex, RowFilter filter) : IRowFollower
{
    public static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(200);

    private readonly ReadWarnings _warnings = new(site);
    private string? _origin;
    private long _size;

    // The rows that have changed up to _size and have not been given yet.
    private RowRange? _owed;

    /// <summary>A cursor just past the last row that was given, from which another follower can go on.</summary>
    public string Position => new Cursor(_owed ?? new RowRange(0) { ChangedFrom = _size }, _size).Format(_origin);

    public List<AuditRow> Start(int count)
    {
        // With nothing to look up, the answer is at the end of the log, and is not worth building an index for.
        var isPlain = filter is { Conditions: [], Search: null, Since: null, Until: null };
        using var session = new QuerySession(site, isPlain ? QuerySession.Scan : openIndex, _warnings);
        _origin = session.Snapshot.Origin;
        _size = session.Snapshot.Size;
        return [.. session.Rows(filter, session.Whole with { NewestFirst = true }).Take(count).Select(r => r.ToRow()).Reverse()];
    }

    /// <summary>In place of <see cref="Start"/>: goes on from an earlier <see cref="Position"/>.</summary>
    /// <exception cref="CursorException">Rows would be lost or repeated.</exception>
    public void Resume(string position)
    {
        using var session = new QuerySession(site, QuerySession.Scan, _warnings);
        var owed = Cursor.Open(position, session, newestFirst: false).Range;
        _origin = session.Snapshot.Origin;
        _size = owed.Size;
        _owed = owed;
    }

    public IEnumerable<AuditRow> Poll()
    {
        using var session = new QuerySession(site, QuerySession.Scan, _warnings);
        var changed = ChangedRows(session);
        _origin = session.Snapshot.Origin;
        _size = changed.Size;
        foreach (var row in session.Rows(filter, changed))
        {
            _owed = changed.After(row.Seq);
            yield return row.ToRow();
        }

        _owed = null;
    }

    private RowRange ChangedRows(QuerySession session)
    {
        if (session.Snapshot.Origin != _origin)
        {
            _warnings.Say("the log was replaced while it was being followed");
            return session.Whole;
        }

        if (session.Snapshot.Size < _size)
        {
            _warnings.Say("the log was cut short while it was being followed");
            return session.Whole with { ChangedFrom = session.Snapshot.Size };
        }

        return _owed ?? session.Whole with { ChangedFrom = _size };
    }
}
