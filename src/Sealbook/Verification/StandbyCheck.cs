using System.Diagnostics;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Reading;
using Sealbook.Site;
using Sealbook.Storage;

namespace Sealbook.Verification;

/// <summary>
/// Tells a standby that lags from a log that was cut. Only the database says that it is a standby, so that is never a reason to
/// call a short log intact: it cannot be judged.
/// </summary>
internal sealed class StandbyCheck(LogSite site, Standby standby, LocalTrust trust)
{
    // A busy log's anchor is always a moment ahead of a healthy standby.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);

    // How far the primary's clock may be from the standby's.
    private static readonly TimeSpan ClockMargin = TimeSpan.FromMinutes(1);

    /// <summary>The primary's anchor counts here too, whatever address the standby has.</summary>
    public LocalTrust Trust => trust;

    /// <summary>Null unless the store is a standby. It must come before the snapshot that is checked.</summary>
    public static StandbyCheck? Start(LogSite site)
    {
        if (site.Store.AsStandby() is not { } standby)
        {
            return null;
        }

        var trust = new LocalTrust(site, FollowedOrigin(site, standby));
        var started = Stopwatch.GetTimestamp();
        while (trust.Anchor?.Size > SizeOf(site) && Stopwatch.GetElapsedTime(started) < Patience)
        {
            Thread.Sleep(Pause);
        }

        return new StandbyCheck(site, standby, trust);
    }

    /// <exception cref="AuditException">All that is wrong is a missing end, which may be on its way.</exception>
    public void RequireCaughtUp(VerificationReport report)
    {
        if (report.Damage?.Kind != DamageKind.Truncated || ShouldReachAnchor(report))
        {
            return;
        }

        var expected = trust.Anchor?.Size > report.Records
            ? $"this machine's anchor shows {trust.Anchor.Value.Size:N0}"
            : "a checkpoint shows more";
        throw AuditException.Unreadable(
            $"the standby is behind: {site.Store.Location} has {Plural.Of(report.Records, "record")}, and {expected}. "
            + "Verify again when it has caught up, or on the primary; if they are missing there too, the log was cut");
    }

    private static string? FollowedOrigin(LogSite site, Standby standby)
    {
        try
        {
            using var segments = site.Store.Snapshot();
            var origin = segments.Count == 0 ? null : SegmentOpening.TryRead(segments[0].FirstLine())?.Origin;
            var known = origin is null ? null : site.Keyring.Find(origin);
            return known is not null && standby.Follows(known.Location) ? origin : null;
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            // The check itself reports a damaged row, and an auditor may have no home.
            return null;
        }
    }

    private static long? SizeOf(LogSite site)
    {
        try
        {
            using var segments = site.Store.Snapshot();
            return segments.Count == 0 ? 0 : RecordLine.SeqOf(SegmentTail.LastCommit(segments[^1]).Line) + 1;
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    // The anchor was written after its commit, and a standby replays commits in order.
    private bool ShouldReachAnchor(VerificationReport report) =>
        trust.Anchor?.Size > report.Records
        && standby.ReplayedUntil > File.GetLastWriteTimeUtc(site.Keyring.AnchorPathOf(trust.Origin!)) + ClockMargin;
}
