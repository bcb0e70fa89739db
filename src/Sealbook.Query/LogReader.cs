using System.Runtime.CompilerServices;
using Sealbook.Query.Exporting;
using Sealbook.Query.Indexing;
using Sealbook.Query.Rows;
using Sealbook.Query.Statistics;
using Sealbook.Reading;

namespace Sealbook.Query;

/// <summary>
/// Answers questions about a log. Each call sees the log as it stands at that moment, and threads may share a reader.
/// It needs no private key and works on a read-only copy. It does not verify: see <see cref="QueryVerifier"/>.
/// What a damaged log makes it skip is reported to <see cref="AuditLogOptions.Diagnostics"/>.
/// </summary>
/// <remarks>Every query throws <see cref="AuditException"/> when there is no log, or it cannot be read.</remarks>
public sealed class LogReader : IDisposable, IRowSource
{
    private readonly LogSite _site;
    private readonly IndexOpener _openIndex;

    /// <summary>Takes over the site.</summary>
    internal LogReader(LogSite site, IndexOpener openIndex)
    {
        _site = site;
        _openIndex = openIndex;
    }

    /// <summary>Opens the log in a folder.</summary>
    /// <exception cref="AuditException">The settings are broken.</exception>
    public static LogReader Open(string folder, AuditLogOptions? options = null) =>
        new(LogSite.ForReading(folder, options), session => new LocalIndex(session));

    /// <summary>Streams the matching rows, oldest first unless <paramref name="newestFirst"/>.</summary>
    public IEnumerable<AuditRow> Query(RowFilter? filter = null, bool newestFirst = false)
    {
        using var session = Begin();
        foreach (var row in session.Rows(filter ?? RowFilter.Default, session.Whole with { NewestFirst = newestFirst }))
        {
            yield return row.ToRow();
        }
    }

    /// <summary>A page of the matching rows, newest first, and how many there are in all.</summary>
    /// <exception cref="CursorException">
    /// The cursor is not the <see cref="RowPage.NextCursor"/> of a page of this log.
    /// </exception>
    public RowPage List(RowFilter? filter = null, int limit = 50, int offset = 0, string? cursor = null)
    {
        RequireNotNegative(limit, nameof(limit));
        RequireNotNegative(offset, nameof(offset));
        return Ask(session => PageOf(session, filter ?? RowFilter.Default, limit, offset, cursor));
    }

    /// <summary>One row with its links.</summary>
    /// <param name="record">An id, a start of one that no other id has, or the <c>seq</c> of either record.</param>
    /// <exception cref="AuditException">There is no such record, or more than one.</exception>
    public RowDetail Show(string record) => Ask(session => new LinkFinder(session, RowFinder.Find(session, record)).Detail());

    /// <summary>
    /// The last matching rows, and then each row as it is written, until cancelled. An operation that is pending when it
    /// first appears comes again when it finishes.
    /// </summary>
    public async IAsyncEnumerable<AuditRow> FollowAsync(
        RowFilter? filter = null,
        int last = 0,
        [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        RequireNotNegative(last, nameof(last));
        var follower = Follow(filter ?? RowFilter.Default);
        for (IEnumerable<AuditRow> rows = follower.Start(last); ; rows = follower.Poll())
        {
            foreach (var row in rows)
            {
                yield return row;
            }

            await Task.Delay(Follower.Interval, _site.Time, cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>The overview. A filter with no time and no tick covers the last seven days.</summary>
    public LogStats Stats(RowFilter? filter = null) => Ask(session => StatsBuilder.Build(session, filter ?? RowFilter.Default));

    /// <summary>Starts an export, which fixes its last record.</summary>
    /// <param name="format">The format.</param>
    /// <param name="filter">The rows.</param>
    /// <param name="cursor">The next or resume cursor of an earlier page.</param>
    /// <exception cref="CursorException">The cursor cannot be used.</exception>
    public LogExport Export(ExportFormat format, RowFilter? filter = null, string? cursor = null)
    {
        var session = Begin();
        try
        {
            return LogSnapshot.Guarded(() => new LogExport(session, format, filter ?? RowFilter.Default, cursor));
        }
        catch
        {
            session.Dispose();
            throw;
        }
    }

    /// <summary>Closes the log.</summary>
    public void Dispose() => _site.Dispose();

    internal Follower Follow(RowFilter filter) => new(_site, _openIndex, filter);

    IRowFollower IRowSource.Follow(RowFilter filter) => Follow(filter);

    IExportPages IRowSource.Export(ExportFormat format, RowFilter filter, string? cursor) => Export(format, filter, cursor);

    AuditRow IRowSource.Find(string record) => Ask(session => RowFinder.Find(session, record));

    private static void RequireNotNegative(long number, string name)
    {
        if (number < 0)
        {
            throw AuditException.Invalid($"{name} cannot be negative");
        }
    }

    private static RowPage PageOf(QuerySession session, RowFilter filter, int limit, int offset, string? cursor)
    {
        var from = Cursor.Open(cursor, session, newestFirst: true);
        List<StoredRow> rows = [.. session.Rows(filter, from.Range, offset).Take((int)Math.Min(limit + 1L, int.MaxValue))];
        var isEverything = cursor is null && offset == 0 && rows.Count <= limit;
        var total = isEverything ? rows.Count : session.Count(filter, from.Range.Size);
        Cursor? next = rows.Count > limit ? new Cursor(from.Range with { High = rows[limit].Seq + 1 }, from.Seen) : null;
        return new RowPage([.. rows.Take(limit).Select(row => row.ToRow())], total, next?.Format(session.Snapshot.Origin));
    }

    private QuerySession Begin() => new(_site, _openIndex);

    private T Ask<T>(Func<QuerySession, T> question)
    {
        using var session = Begin();
        return LogSnapshot.Guarded(() => question(session));
    }
}
