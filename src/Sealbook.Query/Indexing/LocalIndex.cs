using Sealbook.Events;
using Sealbook.Platform;
using Sealbook.Query.Rows;
using Sealbook.Query.Statistics;

namespace Sealbook.Query.Indexing;

/// <summary>
/// The index of a log folder. When it turns out to be damaged it is built again, and when it cannot be had the log is
/// scanned, even in the middle of a query. The answer is the same either way.
/// </summary>
internal sealed class LocalIndex(QuerySession session, Func<IProgress<double>?>? startProgress = null) : IRowIndex
{
    private IRowIndex? _current;
    private Source _source;

    private enum Source
    {
        Stored,
        Rebuilt,
        Scan,
    }

    public IEnumerable<RowPlace> Select(RowFilter filter, RowRange range)
    {
        IEnumerator<RowPlace>? each = null;
        IRowIndex? asked = null;
        Func<IRowIndex, bool> moveNext = index =>
        {
            if (index != asked)
            {
                each?.Dispose();
                each = index.Select(filter, range).GetEnumerator();
                asked = index;
            }

            return each!.MoveNext();
        };
        try
        {
            while (Ask(moveNext))
            {
                range = range.After(each!.Current.Seq);
                yield return each.Current;
            }
        }
        finally
        {
            each?.Dispose();
        }
    }

    public long Count(RowFilter filter, long size) => Ask(index => index.Count(filter, size));

    public Tally Tally(RowFilter filter, long size, Member[] counted) => Ask(index => index.Tally(filter, size, counted));

    public void Dispose() => _current?.Dispose();

    private T Ask<T>(Func<IRowIndex, T> question)
    {
        while (true)
        {
            try
            {
                return question(_current ??= Open());
            }
            catch (Exception error) when (_source != Source.Scan && Disk.IsFailure(error))
            {
                _current?.Dispose();
                _current = null;
                _source = error is IndexException { IsDamage: true } ? _source + 1 : Source.Scan;
            }
        }
    }

    private IRowIndex Open()
    {
        if (_source == Source.Scan)
        {
            return QuerySession.Scan(session);
        }

        var progress = startProgress?.Invoke();
        using (progress as IDisposable)
        {
            return BlockIndex.Open(session, fromScratch: _source == Source.Rebuilt, progress);
        }
    }
}
