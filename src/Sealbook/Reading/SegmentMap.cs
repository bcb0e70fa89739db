using Sealbook.Format;
using Sealbook.Storage;

namespace Sealbook.Reading;

/// <summary>Says which segment holds a record. Damage to one segment does not hide the others.</summary>
internal sealed class SegmentMap(SegmentList segments, long size)
{
    private const int Witnesses = 3;

    private readonly long?[] _starts = new long?[segments.Count];

    public int IndexOf(long seq)
    {
        int low = 0, high = segments.Count - 1;
        while (low < high)
        {
            var middle = (low + high + 1) / 2;
            if (StartOf(middle) <= seq)
            {
                low = middle;
            }
            else
            {
                high = middle - 1;
            }
        }

        return low;
    }

    /// <summary>The first <c>seq</c> of a segment. One that cannot be read counts as empty.</summary>
    public long StartOf(int index) =>
        index >= segments.Count ? size : _starts[index] ??= ClaimedStart(segments[index]) ?? StartOf(index + 1);

    // The first lines vote, so that one changed line does not misplace the segment.
    private static long? ClaimedStart(Segment segment)
    {
        var claims = new List<long>(Witnesses);
        try
        {
            using var lines = new LineReader(segment.Open(), bufferSize: 4096);
            while (claims.Count < Witnesses && lines.MoveNext())
            {
                if (RecordLine.SeqOf(lines.Current) is >= 0 and var seq)
                {
                    claims.Add(Math.Max(0, seq - (lines.Number - 1)));
                }
            }
        }
        catch (InvalidDataException)
        {
            // Whoever reads its records finds them missing, and says so.
        }

        claims.Sort();
        return claims.Count == 0 ? null : claims[(claims.Count - 1) / 2];
    }
}
