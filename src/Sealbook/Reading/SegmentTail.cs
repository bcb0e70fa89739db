using Sealbook.Format;
using Sealbook.Storage;

namespace Sealbook.Reading;

/// <summary>Finds a segment's last commit by reading from its end.</summary>
internal static class SegmentTail
{
    /// <summary>
    /// The last whole line with a signature that ends by <paramref name="limit"/>, and where it ends. Empty when there is none.
    /// </summary>
    public static (byte[] Line, long End) LastCommit(Segment segment, long limit = long.MaxValue)
    {
        if (segment.IsClosed)
        {
            return (LastSigned(new LineReader(segment.OpenNear(long.MaxValue)), limit).Line, long.MaxValue);
        }

        for (long window = 8 * 1024; ; window *= 8)
        {
            var start = Math.Max(0, Math.Min(limit, segment.Length) - window);
            var lines = new LineReader(segment.Open(start), start, bufferSize: 16 * 1024);
            if (start > 0)
            {
                // The window may start in the middle of a line.
                lines.MoveNext();
            }

            if (LastSigned(lines, limit) is var found && (found.End > 0 || start == 0))
            {
                return found;
            }
        }
    }

    private static (byte[] Line, long End) LastSigned(LineReader lines, long limit)
    {
        using (lines)
        {
            (byte[], long) last = ([], 0);
            while (lines.MoveNext() && lines.Offset <= limit)
            {
                var isSigned =
                    lines.IsTerminated && !RecordLine.SigOf(lines.Current).IsEmpty && RecordLine.SeqOf(lines.Current) >= 0;
                if (isSigned)
                {
                    last = (lines.Current.ToArray(), lines.Offset);
                }
            }

            return last;
        }
    }
}
