using Sealbook.Format;
using Sealbook.Platform;

namespace Sealbook.Storage.Files;

/// <summary>Finds a record in an uncompressed file by bisection, since every line starts with its <c>seq</c>.</summary>
internal static class PlainLines
{
    private const int CloseEnough = 8 * 1024;

    /// <summary>The start of a line at, or shortly before, record <paramref name="seq"/>.</summary>
    public static long OffsetNear(OpenFile file, long length, long seq)
    {
        long low = 0, high = length;
        while (high - low > CloseEnough)
        {
            var middle = low + ((high - low) / 2);
            using var lines = new LineReader(file.Slice(middle, length), middle, bufferSize: 2048);
            lines.MoveNext();
            var lineStart = lines.Offset;
            var found = lineStart < high && lines.MoveNext() ? RecordLine.SeqOf(lines.Current) : -1;
            (low, high) = found >= 0 && found <= seq ? (lineStart, high) : (low, middle);
        }

        return low;
    }
}
