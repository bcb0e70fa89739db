using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Postgres.Storage;
using Sealbook.Reading;
using Sealbook.Storage;

namespace Sealbook.Postgres.Copying;

/// <summary>Writes the lines of a snapshot into an empty store, in the same segments.</summary>
internal sealed class SegmentTransfer(LogSnapshot snapshot, IStoreWriter writer, IProgress<double>? progress)
{
    private const int BatchBytes = 4 * 1024 * 1024;

    // On files a batch ends with a signature if it can, so that a copy which is cut short reads as an earlier state.
    // A database takes all of them in one transaction.
    private readonly int _unsignedBatchBytes = writer is PostgresWriter ? BatchBytes : 16 * BatchBytes;
    private readonly JsonBuffer _batch = new();
    private bool _isSegmentOpen;

    public void Run()
    {
        foreach (var segment in snapshot.Segments)
        {
            var end = segment == snapshot.Segments[^1] ? snapshot.End : long.MaxValue;
            var lastTime = Write(segment, end);
            if (segment.IsClosed)
            {
                writer.CloseSegment(DateOnly.FromDateTime(lastTime.UtcDateTime));
            }
        }
    }

    private DateTimeOffset Write(Segment segment, long end)
    {
        using var lines = new LineReader(segment.Open(), bufferSize: 256 * 1024);
        var lastTime = default(DateTimeOffset);
        _isSegmentOpen = false;
        while (lines.Offset < end && lines.MoveNext())
        {
            if (!RecordLine.TryParse(lines.Current, out var record))
            {
                throw new InvalidDataException($"{segment.Name} changed after it was checked");
            }

            lastTime = record.Time;
            _batch.Raw(lines.Current).NewLine();
            if (_batch.Length >= (record.Sig.IsEmpty ? _unsignedBatchBytes : BatchBytes))
            {
                Flush(segment.FirstSeq + lines.Number);
            }
        }

        Flush(segment.FirstSeq + lines.Number);
        return lastTime;
    }

    private void Flush(long recordsSoFar)
    {
        if (!_isSegmentOpen)
        {
            writer.OpenSegment(_batch.Span);
        }
        else if (_batch.Length > 0)
        {
            writer.Append(_batch.Span);
        }

        progress?.Report((double)recordsSoFar / snapshot.Size);
        _isSegmentOpen = true;
        _batch.Rewind();
    }
}
