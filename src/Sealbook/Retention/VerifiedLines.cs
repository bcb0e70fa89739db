using System.Security.Cryptography;
using Sealbook.Checking;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Storage;
using Sealbook.Verification;

namespace Sealbook.Retention;

/// <summary>Reads a segment again after its check, and fails unless the bytes are the ones that were checked.</summary>
internal static class VerifiedLines
{
    public static void Read(SegmentReport report, Action<RecordLine> visit)
    {
        using var content = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        using var lines = new LineReader(new HashingStream(report.Segment.Open(), content));
        for (var seq = report.FirstSeq; lines.MoveNext() && seq < report.CommittedSize; seq++)
        {
            visit(RecordLine.TryParse(lines.Current, out var record) && record.Seq == seq ? record : throw Changed(report));
        }

        // The active segment is only ever read for a dry run, and may have a torn tail.
        if (report.Segment.IsClosed && Convert.ToHexStringLower(content.GetHashAndReset()) != report.ContentHash)
        {
            throw Changed(report);
        }
    }

    /// <summary>Stages the segment with each record in its form, and returns the new content's hash.</summary>
    /// <remarks>The last signature covers all before it, and the others would not compress, so they usually go.</remarks>
    public static string Rewrite(
        SegmentReport report,
        Func<long, RecordForm> formOf,
        bool keepSignatures,
        IStagedSegment staged,
        CancellationToken cancellation)
    {
        using var content = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var line = new JsonBuffer(4096);
        Read(report, record =>
        {
            cancellation.ThrowIfCancellationRequested();
            PrunedLine.Write(record, formOf(record.Seq), keepSignatures || record.Seq == report.CommittedSize - 1, line.Rewind());
            content.AppendData(line.Span);
            staged.Write(line.Span);
        });
        staged.Finish();
        return Convert.ToHexStringLower(content.GetHashAndReset());
    }

    public static AuditException Refusal(Damage damage) =>
        new(
            ErrorCodes.LogDamaged,
            $"no archive is rewritten while the log does not verify, since that would hide the damage: {damage}");

    private static AuditException Changed(SegmentReport report) =>
        Refusal(new Damage(DamageKind.Altered, null, "the file changed after it was checked", report.Segment.Name));
}
