using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Query.Rows;
using Sealbook.Query.Statistics;
using Sealbook.Reading;

namespace Sealbook.Query.Indexing;

/// <summary>
/// Answers from the log alone. It reads backwards, so that it meets each outcome before its intent, and the newest rows
/// cost the same in a log of any size.
/// </summary>
internal sealed class ScanIndex(LogSnapshot snapshot, Action<long, long> onGap) : IRowIndex
{
    public IEnumerable<RowPlace> Select(RowFilter filter, RowRange range)
    {
        var places = Backwards(filter, range).Select(found => found.Place);
        return range.NewestFirst ? places : places.Reverse();
    }

    public long Count(RowFilter filter, long size) => Backwards(filter, new RowRange(size)).LongCount();

    public Tally Tally(RowFilter filter, long size, Member[] counted) =>
        Statistics.Tally.Of(Backwards(filter, new RowRange(size)).Select(found => found.Row), counted);

    public void Dispose()
    {
    }

    private IEnumerable<(RowPlace Place, StoredRow Row)> Backwards(RowFilter filter, RowRange range) =>
        Rows(range.Size, Math.Max(range.Low, range.ChangedFrom))
            .Where(found => range.Holds(found.Place) && filter.MatchesHead(found.Row.Fields));

    /// <summary>Every row that has a record from <paramref name="start"/> on, newest first.</summary>
    private IEnumerable<(RowPlace Place, StoredRow Row)> Rows(long size, long start)
    {
        using RecordWindow window = new(snapshot, onGap), elsewhere = new(snapshot, onGap);
        var finished = new Dictionary<long, (RowPlace, StoredRow)>();
        for (var last = size - 1; last >= start; last = window.Start - 1)
        {
            window.LoadBack(start, last);
            var earlier = elsewhere.FetchAll(IntentsBefore(window));
            for (var seq = last; seq >= window.Start; seq--)
            {
                var line = window[seq].ToArray();
                var of = IntentOf(seq, window);
                var intent = of < 0 ? null : LineOf(of, window, earlier);
                if (finished.Remove(seq, out var operation))
                {
                    yield return operation;
                }
                else if (intent is not null && new RowFields(intent).IsIntent)
                {
                    finished[of] = (new RowPlace(of, seq), new StoredRow(of, intent, line));
                }
                else if (line.Length > 0)
                {
                    // An outcome whose intent is gone is a row of its own.
                    yield return (new RowPlace(seq, RowPlace.NoOutcome), new StoredRow(seq, line, null));
                }
            }
        }

        foreach (var operation in finished.OrderByDescending(pair => pair.Key))
        {
            yield return operation.Value;
        }
    }

    /// <summary>The <c>seq</c> of the record's intent if it is an outcome, else -1.</summary>
    private static long IntentOf(long seq, RecordWindow window) =>
        RecordLine.TryParse(window[seq], out var record) && record.Of() is var of && of < seq ? of : -1;

    private static byte[] LineOf(long seq, RecordWindow window, Func<long, byte[]> earlier) =>
        seq < window.Start ? earlier(seq) : window[seq].ToArray();

    private static IEnumerable<long> IntentsBefore(RecordWindow window) => Enumerable.Range(0, (int)(window.End - window.Start))
        .Select(i => IntentOf(window.Start + i, window))
        .Where(of => of >= 0 && of < window.Start);
}
