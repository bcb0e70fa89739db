using Sealbook.Query.Rows;

namespace Sealbook.Query;

/// <summary>Follows a <c>seq</c> and not a file, so that rotation and retention do not disturb it.</summary>
internal sealed class Follower(LogSite site, IndexOpener openIndex, RowFilter filter) : IRowFollower
{
    public static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(200);

    private readonly ReadWarnings _warnings = new(site);
    private string? _origin;
    private long _size;

    public List<AuditRow> Start(int count)
    {
        // With nothing to look up, the answer is at the end of the log, and is not worth building an index for.
        var isPlain = filter is { Conditions: [], Search: null, Since: null, Until: null };
        using var session = new QuerySession(site, isPlain ? QuerySession.Scan : openIndex, _warnings);
        (_origin, _size) = (session.Snapshot.Origin, session.Snapshot.Size);
        return [.. session.Rows(filter, session.Whole with { NewestFirst = true }).Take(count).Select(r => r.ToRow()).Reverse()];
    }

    public IEnumerable<AuditRow> Poll()
    {
        using var session = new QuerySession(site, QuerySession.Scan, _warnings);
        var (origin, size) = (session.Snapshot.Origin, session.Snapshot.Size);
        if (origin != _origin || size < _size)
        {
            _warnings.Say($"the log was {(origin == _origin ? "cut short" : "replaced")} while it was being followed");
        }

        var from = origin == _origin ? Math.Min(_size, size) : 0;
        (_origin, _size) = (origin, size);
        foreach (var row in session.Rows(filter, session.Whole with { ChangedFrom = from }))
        {
            yield return row.ToRow();
        }
    }
}
