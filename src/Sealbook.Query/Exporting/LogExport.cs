using Sealbook.Json;
using Sealbook.Query.Rows;

namespace Sealbook.Query.Exporting;

/// <summary>
/// An export under way, oldest row first. What is written to the log meanwhile, even the outcome of an operation that it
/// holds, waits for the next export. One thread uses it at a time.
/// </summary>
public sealed class LogExport : IDisposable, IExportPages
{
    private const int FlushSize = 64 * 1024;

    private readonly QuerySession _session;
    private readonly RowFilter _filter;
    private readonly Cursor _start;
    private readonly IExportWriter _writer;
    private readonly Pager _rows;

    // JSON states its count before its rows, so a second reader runs one page ahead.
    private readonly Pager? _scout;

    internal LogExport(QuerySession session, ExportFormat format, RowFilter filter, string? cursor)
    {
        _session = session;
        _filter = filter;
        _start = Cursor.Open(cursor, session, newestFirst: false);
        _rows = new Pager(session.Rows(filter, _start.Range));
        _scout = format == ExportFormat.Json ? new Pager(session.Rows(filter, _start.Range)) : null;
        _writer = format switch
        {
            ExportFormat.Jsonl => new LineWriter((row, output) => output.Raw(TerminalText.Escape(row.Utf8Json))),
            ExportFormat.Ocsf => new LineWriter(new OcsfEvent(session.Snapshot.Origin).Write),
            ExportFormat.Json => new JsonWriter(),
            ExportFormat.Csv => new CsvWriter(),
            ExportFormat.Bundle => new BundleWriter(session),
            _ => throw new ArgumentOutOfRangeException(nameof(format)),
        };
    }

    /// <summary>Writes the next page as a complete document: up to <paramref name="limit"/> rows, or all that remain.</summary>
    /// <exception cref="AuditException">The log cannot be read or, for a bundle, is not what was signed.</exception>
    public ExportPage WritePage(Stream output, long limit = long.MaxValue)
    {
        ArgumentNullException.ThrowIfNull(output);
        return WritePage(output.Write, limit);
    }

    /// <summary>Ends the export.</summary>
    public void Dispose()
    {
        _rows.Dispose();
        _scout?.Dispose();
        (_writer as IDisposable)?.Dispose();
        _session.Dispose();
    }

    ExportPage IExportPages.WritePage(Action<ReadOnlySpan<byte>> sink, long limit, bool isCounted) => WritePage(sink, limit);

    /// <summary>The first page's cursors, for a caller that sends them before the rows. A limit costs a second reading.</summary>
    internal ExportPage Preview(long? limit)
    {
        using var rows = new Pager(_session.Rows(_filter, _start.Range));
        return Describe(limit is { } most ? rows.Turn(most, _ => { }) : default, _session.Site.Now);
    }

    internal ExportPage WritePage(Action<ReadOnlySpan<byte>> sink, long limit)
    {
        if (limit < 1)
        {
            throw AuditException.Invalid("limit must be at least 1");
        }

        var output = new JsonBuffer(2 * FlushSize);
        var now = _session.Site.Now;
        var announced = _scout is null ? null : Describe(_scout.Turn(limit, _ => { }), now);
        _writer.Begin(announced, output);
        var page = Describe(_rows.Turn(limit, Write), now);
        if (announced is not null && announced != page)
        {
            throw AuditException.Unreadable("retention removed rows while they were being exported; run the export again");
        }

        _writer.End(output);
        sink(output.Span);
        return page;

        void Write(StoredRow row)
        {
            _writer.Write(row, output);
            if (output.Length >= FlushSize)
            {
                sink(output.Span);
                output.Rewind();
            }
        }
    }

    private ExportPage Describe((long Count, long? First, long? Next) page, DateTimeOffset now) => new()
    {
        ExportId = $"{_start.ExportId:x16}",
        StartSeq = page.First ?? Math.Max(_start.Range.Low, _start.Range.ChangedFrom),
        EndSeq = _start.Range.Size - 1,
        Rows = page.Count,
        GeneratedAt = now,
        NextCursor = page.Next is { } next ? Format(_start with { Range = _start.Range with { Low = next } }) : null,
        ResumeCursor = page.Next is null ? Format(_start.Resuming()) : null,
    };

    private string Format(Cursor cursor) => cursor.Format(_session.Snapshot.Origin);

    /// <summary>Cuts rows into pages, and looks one row ahead to know whether another page follows.</summary>
    private sealed class Pager(IEnumerable<StoredRow> rows) : IDisposable
    {
        private readonly IEnumerator<StoredRow> _each = rows.GetEnumerator();
        private bool? _hasRow;

        private long? NextSeq => (_hasRow ??= _each.MoveNext()) ? _each.Current.Seq : null;

        public (long Count, long? First, long? Next) Turn(long limit, Action<StoredRow> visit)
        {
            var count = 0L;
            var first = NextSeq;
            for (; count < limit && NextSeq is not null; count++, _hasRow = null)
            {
                visit(_each.Current);
            }

            return (count, first, NextSeq);
        }

        public void Dispose() => _each.Dispose();
    }
}
