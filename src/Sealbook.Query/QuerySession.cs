using Sealbook.Events;
using Sealbook.Query.Indexing;
using Sealbook.Query.Rows;
using Sealbook.Query.Statistics;
using Sealbook.Reading;

namespace Sealbook.Query;

/// <summary>Opens the index that answers for a session's snapshot.</summary>
internal delegate IRowIndex IndexOpener(QuerySession session);

/// <summary>The log at one moment, as rows. The index says which, and the log says what. One thread uses it at a time.</summary>
internal sealed class QuerySession : IDisposable
{
    private const int Batch = 128;

    private readonly IndexOpener _openIndex;
    private IRowIndex? _index;

    public QuerySession(LogSite site, IndexOpener openIndex, ReadWarnings? warnings = null)
    {
        Site = site;
        _openIndex = openIndex;
        Warnings = warnings ?? new ReadWarnings(site);
        Snapshot = LogSnapshot.Open(site);
        Records = new RecordWindow(Snapshot, ReportGap);
        Warnings.Say(Snapshot.Warning);
    }

    public LogSite Site { get; }

    public LogSnapshot Snapshot { get; }

    public ReadWarnings Warnings { get; }

    /// <summary>For reading single records.</summary>
    public RecordWindow Records { get; }

    public RowRange Whole => new(Snapshot.Size);

    private IRowIndex Index => _index ??= _openIndex(this);

    /// <summary>An <see cref="IndexOpener"/> that uses no index.</summary>
    public static IRowIndex Scan(QuerySession session) => new ScanIndex(session.Snapshot, session.ReportGap);

    /// <summary>The matching rows, after the first <paramref name="skip"/>. They are read as they are asked for.</summary>
    public IEnumerable<StoredRow> Rows(RowFilter filter, RowRange range, int skip = 0)
    {
        var places = Index.Select(filter, range);
        var rows = filter.ReadsBodies ? Read(places).Where(filter.MatchesBody).Skip(skip) : Read(places.Skip(skip));
        using var each = rows.Where(row => IsAsIndexed(row, filter)).GetEnumerator();
        Func<bool> moveNext = each.MoveNext;
        while (LogSnapshot.Guarded(moveNext))
        {
            yield return each.Current;
        }
    }

    public long Count(RowFilter filter, long size) =>
        filter.ReadsBodies ? Rows(filter, new RowRange(size)).LongCount() : Index.Count(filter, size);

    public Tally Tally(RowFilter filter, params Member[] counted) =>
        filter.ReadsBodies ? Statistics.Tally.Of(Rows(filter, Whole), counted) : Index.Tally(filter, Snapshot.Size, counted);

    public void Dispose()
    {
        _index?.Dispose();
        Records.Dispose();
        Snapshot.Dispose();
    }

    private void ReportGap(long first, long last) => Warnings.Gap(Snapshot, first, last);

    private IEnumerable<StoredRow> Read(IEnumerable<RowPlace> places)
    {
        foreach (var batch in places.Chunk(Batch))
        {
            var lineOf = Records.FetchAll(
                batch.SelectMany(place => new[] { place.Seq, place.OutcomeSeq }).Where(seq => seq >= 0));
            foreach (var (seq, outcomeSeq) in batch)
            {
                if (lineOf(seq) is { Length: > 0 } first)
                {
                    yield return new StoredRow(seq, first, outcomeSeq >= 0 && lineOf(outcomeSeq) is [_, ..] line ? line : null);
                }
                else if (Records.Fetch(seq).IsEmpty && !Records.LineOrStub(seq).IsEmpty)
                {
                    Warnings.Say("retention removed rows while they were being read");
                }
            }
        }
    }

    private bool IsAsIndexed(StoredRow row, RowFilter filter)
    {
        var fields = row.Fields;
        var agrees = filter.MatchesHead(fields) && (row.Outcome is null || fields.Outcome.Integer(Member.Of) == row.Seq);
        if (!agrees)
        {
            Warnings.Say($"skipped record {row.Seq}: it is not what the index says; run `sealbook verify`");
        }

        return agrees;
    }
}
