using Sealbook.Format;
using Sealbook.Storage;

namespace Sealbook.Reading;

/// <summary>
/// Reads a snapshot's lines in order, across segments, and jumps to any <c>seq</c> in time logarithmic in the log's size.
/// In a damaged log a line may be anything, so callers parse with <see cref="RecordLine.TryParse"/>.
/// </summary>
internal sealed class RecordCursor(LogSnapshot snapshot) : IDisposable
{
    // Reading on through this many records is cheaper than a seek.
    private const int Nearby = 200;

    private LineReader? _lines;
    private int _index = -1;

    /// <summary>The line, valid until the next move.</summary>
    public ReadOnlySpan<byte> Line => _lines!.Current;

    /// <summary>The <c>seq</c> that the line claims, or -1.</summary>
    public long Seq { get; private set; } = -1;

    public Segment Segment => snapshot.Segments[_index];

    private bool IsInNewest => _index == snapshot.Segments.Count - 1;

    public bool MoveNext()
    {
        try
        {
            while (IsAtEnd() || _lines?.MoveNext() != true)
            {
                if (IsInNewest)
                {
                    return false;
                }

                Enter(_index + 1, seq: null);
            }
        }
        catch (InvalidDataException error)
        {
            throw Corrupt(error);
        }

        Seq = RecordLine.SeqOf(Line);
        return true;
    }

    /// <summary>Moves to the first record at or after <paramref name="seq"/>. False when there is none.</summary>
    public bool MoveTo(long seq)
    {
        if (seq >= snapshot.Size)
        {
            return false;
        }

        try
        {
            if (Seq < 0 || seq < Seq || seq > Seq + Nearby)
            {
                Enter(snapshot.Map.IndexOf(seq), seq);
            }
        }
        catch (InvalidDataException error)
        {
            throw Corrupt(error);
        }

        while (Seq < Math.Max(seq, 0))
        {
            if (!MoveNext())
            {
                return false;
            }
        }

        return true;
    }

    public void Dispose() => _lines?.Dispose();

    private bool IsAtEnd() =>
        IsInNewest && (snapshot.Size == 0 || (Seq == snapshot.Size - 1 && Line.SequenceEqual(snapshot.LastLine)));

    private void Enter(int index, long? seq)
    {
        _lines?.Dispose();
        _index = index;
        Seq = -1;
        _lines = new LineReader(
            seq is { } near ? Segment.OpenNear(near) : Segment.Open(),
            bufferSize: seq is null ? 64 * 1024 : 16 * 1024);
    }

    private static AuditException Corrupt(InvalidDataException error) =>
        AuditException.Unreadable($"an archive cannot be read: {error.Message}; run `sealbook verify`", error);
}
