using Sealbook.Format;
using Sealbook.Sealing;
using Sealbook.Storage;
using Sealbook.Verification;

namespace Sealbook.Checking;

/// <summary>Tells the remains of a crash from tampering.</summary>
internal static class TornTail
{
    /// <summary>
    /// The length of the torn commit at the end of the active segment, or null when the damage cannot be one.
    /// Only the final commit can be torn, and only one that lies beyond the anchor was never acknowledged.
    /// </summary>
    public static long? Find(Segment segment, SegmentReport report, Checkpoint? anchor)
    {
        // No crash writes a record twice.
        if (report.Damage is null or { Kind: DamageKind.Repeated } || !segment.MayBeTorn
            || report.CommittedSize == 0 || report.CommittedSize < anchor?.Size)
        {
            return null;
        }

        var isSigned = false;
        var hasHole = false;
        using var lines = new LineReader(segment.Open(report.CommittedEnd));
        while (lines.MoveNext())
        {
            if (isSigned)
            {
                return null;
            }

            isSigned = lines.IsTerminated && !RecordLine.SigOf(lines.Current).IsEmpty;
            hasHole |= lines.Current.Contains((byte)0);
        }

        // With no anchor nothing says that the commit was not acknowledged, so it must look like a crash and nothing else.
        var looksLikeCrash = !isSigned && (report.EndsEarly || hasHole);
        return anchor is not null || looksLikeCrash ? lines.Offset : null;
    }
}
