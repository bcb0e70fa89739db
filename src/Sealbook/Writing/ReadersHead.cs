using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Reading;
using Sealbook.Storage;
using Sealbook.Verification;

namespace Sealbook.Writing;

/// <summary>The end of a log for one who cannot write it, folded from the newest segment, with no lock and no secret.</summary>
/// <param name="Head">Its signature has been checked, unless that takes an HMAC secret which is not here.</param>
/// <param name="IsTrusted">Whether this machine knows the signer to be the log's.</param>
internal sealed record ReadersHead(ChainHead Head, bool IsTrusted)
{
    /// <summary>What to tell the reader when <see cref="IsTrusted"/> is false.</summary>
    public static string Caveat(Advice advice) =>
        $"this machine does not know the log's key, so this is the store's word; check it with "
        + advice.Command("verify --vkey KEY");

    /// <exception cref="AuditException">There is no log, or it is not what was signed.</exception>
    public static ReadersHead Of(LogSite site) => LogSnapshot.Guarded(() =>
    {
        using var snapshot = LogSnapshot.Open(site);
        try
        {
            return Fold(snapshot) is { } head && Judge(site, snapshot, head) is { } isTrusted
                ? new ReadersHead(head, isTrusted)
                : throw Damaged(site);
        }
        catch (Exception error) when (error.IsShapeError())
        {
            throw Damaged(site);
        }
    });

    private static AuditException Damaged(LogSite site) => AuditException.Unreadable(
        $"the log is damaged or lacks its latest records, so its state is unknown; {site.Store.Advice.Verify} has the details");

    // Null unless the segment is whole records that pass the anchor.
    private static ChainHead? Fold(LogSnapshot snapshot)
    {
        var segment = snapshot.Segments[^1];
        if (SegmentOpening.TryRead(segment.FirstLine()) is not { Format: SegmentOpening.CurrentFormat } opening)
        {
            return null;
        }

        var head = ChainHead.Before(opening);
        var anchor = snapshot.Trust.Anchor;
        var hasPassedAnchor = !(anchor?.Size > head.Size);
        using var lines = new LineReader(segment.Open());
        while (lines.Offset < snapshot.End && lines.MoveNext())
        {
            var isNext = RecordLine.TryParse(lines.Current, out var record)
                && record.Form == RecordForm.Whole && record.Seq == head.Size && record.Prev == head.LastLeaf;
            if (!isNext)
            {
                return null;
            }

            head.Append(record.Bytes, record.Time, record.Leaf());
            head.MarkSealed(record.Sig.IsEmpty ? [] : record.Signature(), lines.Offset);
            hasPassedAnchor |= head.Size == anchor?.Size && head.Checkpoint == anchor;
        }

        return hasPassedAnchor ? head : null;
    }

    // Whether the signer is trusted. Null when the signature, or the signer, is wrong.
    private static bool? Judge(LogSite site, LogSnapshot snapshot, ChainHead head)
    {
        var checker = snapshot.Trust.FindChecker(head.Vkey);
        if (checker?.Verify(head.Checkpoint.ToUtf8(), head.Signature) == false)
        {
            return null;
        }

        if (snapshot.Trust.TrustedVkey(snapshot.Origin) is not { } trusted)
        {
            return false;
        }

        // Only the whole log shows that a later key descends from the one that this machine knows.
        var isLogsKey = head.Vkey == trusted || CurrentKey(site) == head.Vkey;
        return isLogsKey ? checker is not null : null;
    }

    private static string? CurrentKey(LogSite site)
    {
        var report = new LogAudit(site, new VerifyOptions { AcceptBreak = true, Quorum = 0 }).Run(CancellationToken.None);
        return report.Damage is null ? report.Vkey : null;
    }
}
