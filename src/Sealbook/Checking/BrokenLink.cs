using System.Text;
using Sealbook.Format;
using Sealbook.Sealing;
using Sealbook.Storage;
using Sealbook.Verification;

namespace Sealbook.Checking;

/// <summary>
/// Finds which side of a broken link was changed: the record before it, or the <c>prev</c> that names that record.
/// </summary>
internal static class BrokenLink
{
    public static Damage Blame(SegmentReport report, SealKey? key, long firstUnproven)
    {
        var seq = report.Edge.Size;
        return firstUnproven < seq && IsVouchedFor(report, key, seq)
            ? Unproven(report, firstUnproven, seq - 1, "the hash that the next record holds")
            : report.At(seq, DamageKind.Altered, "this record was changed: it does not follow from the one before");
    }

    /// <summary>A record also seems to be missing when the line feed before it was changed.</summary>
    public static Damage BlameGap(SegmentReport report, long found)
    {
        var seq = report.Edge.Size;
        using var lines = new LineReader(report.Segment.Open());
        while (lines.Number < seq - report.FirstSeq && lines.MoveNext())
        {
        }

        return lines.Current.IndexOf(Encoding.ASCII.GetBytes($"{{\"seq\":{seq},\"ts\":\"")) > 0
            ? report.At(seq - 1, DamageKind.Altered, "this record's line feed was changed, so that it runs into the next")
            : report.At(seq, DamageKind.Missing, $"this record is missing or out of order: seq {found} stands in its place");
    }

    public static Damage Unproven(SegmentReport report, long first, long last, string witness) =>
        report.At(
            first,
            DamageKind.Altered,
            first == last
                ? $"this record was changed: it does not match {witness}"
                : $"this record or a stub after it, up to seq {last}, was changed");

    /// <summary>
    /// Whether record <paramref name="seq"/> is intact: the next link names it, or its signature holds given its own <c>prev</c>.
    /// </summary>
    private static bool IsVouchedFor(SegmentReport report, SealKey? key, long seq)
    {
        var edge = report.Opening!.Edge.Clone();
        using var lines = new LineReader(report.Segment.Open());
        while (edge.Size < seq - 1 && lines.MoveNext() && RecordLine.TryParse(lines.Current, out var earlier))
        {
            edge.Append(earlier.Leaf());
        }

        if (!lines.MoveNext() || !lines.MoveNext() || !RecordLine.TryParse(lines.Current, out var record))
        {
            return false;
        }

        var leaf = record.Leaf();
        edge.Append(record.Prev);
        edge.Append(leaf);
        var isSigned =
            key?.Verify(new Checkpoint(report.Opening.Origin, edge.Size, edge.Root()).ToUtf8(), record.Signature()) == true;
        if (isSigned)
        {
            return true;
        }

        return lines.MoveNext() && RecordLine.TryParse(lines.Current, out var next)
            && (next.Form == RecordForm.Stub || next.Prev == leaf);
    }
}
