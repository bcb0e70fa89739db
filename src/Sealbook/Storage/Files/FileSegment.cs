using Sealbook.Format;
using Sealbook.Platform;

namespace Sealbook.Storage.Files;

/// <summary>What the active file and the archives share: reading plain lines, and finding one by bisection.</summary>
internal abstract class FileSegment : Segment
{
    private const int CloseEnough = 8 * 1024;

    protected abstract OpenFile File { get; }

    /// <summary>The end of the readable bytes of <see cref="File"/>.</summary>
    protected abstract long End { get; }

    public override Stream Open(long offset = 0) => File.Slice(offset, End);

    public override Stream OpenNear(long seq)
    {
        long low = 0, high = End;
        while (high - low > CloseEnough)
        {
            var middle = low + ((high - low) / 2);
            using var lines = new LineReader(Open(middle), middle, bufferSize: 2048);
            lines.MoveNext();
            var lineStart = lines.Offset;
            var isAtOrBefore = lineStart < high && lines.MoveNext() && RecordLine.SeqOf(lines.Current) is >= 0 and var found && found <= seq;
            (low, high) = isAtOrBefore ? (lineStart, high) : (low, middle);
        }

        return Open(low);
    }
}
