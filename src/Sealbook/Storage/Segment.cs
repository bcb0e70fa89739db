using Sealbook.Format;

namespace Sealbook.Storage;

/// <summary>A run of lines that opens with <c>log.created</c> or <c>log.segment</c>.</summary>
internal abstract class Segment : IDisposable
{
    private long? _firstSeq;

    /// <summary>For messages: its path in the log folder.</summary>
    public abstract string Name { get; }

    /// <summary>For messages: what one is called in its store.</summary>
    public virtual string Kind => "file";

    public abstract bool IsClosed { get; }

    public virtual bool IsCompressed => false;

    /// <summary>Whether a crash can leave part of a commit at its end. Where it cannot, such an end is damage.</summary>
    public virtual bool MayBeTorn => !IsClosed;

    /// <summary>The bytes it takes in the store.</summary>
    public abstract long Length { get; }

    /// <summary>Changes when the segment is rewritten.</summary>
    public abstract string Version { get; }

    /// <summary>The compressed form, while an unfinished compression leaves both.</summary>
    public virtual Segment? Twin => null;

    /// <summary>The <c>seq</c> that its first line claims, or -1.</summary>
    public long FirstSeq => _firstSeq ??= RecordLine.SeqOf(FirstLine());

    /// <summary>The lines from a byte offset, which must be 0 in a compressed segment.</summary>
    public abstract Stream Open(long offset = 0);

    /// <summary>The lines from one at, or shortly before, record <paramref name="seq"/>.</summary>
    public abstract Stream OpenNear(long seq);

    public byte[] FirstLine()
    {
        using var lines = new LineReader(Open(), bufferSize: 2048);
        return lines.MoveNext() ? lines.Current.ToArray() : [];
    }

    public virtual void Dispose()
    {
    }
}

/// <summary>A log's segments, oldest first, with what is stored beside them.</summary>
/// <param name="segments">The segments.</param>
/// <param name="strays">Files among the archives that are not named like one.</param>
internal sealed class SegmentList(List<Segment> segments, IReadOnlyList<string> strays) : IReadOnlyList<Segment>, IDisposable
{
    public IReadOnlyList<string> Strays => strays;

    /// <summary>False when a writer would not let go of the lock, so the last commit may yet be cut back.</summary>
    public bool IsSettled { get; set; } = true;

    public int Count => segments.Count;

    public Segment this[int index] => segments[index];

    /// <summary>The index of the segment that should hold <paramref name="seq"/>.</summary>
    public int IndexOf(long seq)
    {
        int low = 0, high = Count - 1;
        while (low < high)
        {
            var middle = (low + high + 1) / 2;
            (low, high) = segments[middle].FirstSeq <= seq ? (middle, high) : (low, middle - 1);
        }

        return low;
    }

    public IEnumerator<Segment> GetEnumerator() => segments.GetEnumerator();

    System.Collections.IEnumerator System.Collections.IEnumerable.GetEnumerator() => GetEnumerator();

    public void Dispose() => segments.ForEach(segment => segment.Dispose());
}
