using Sealbook.Checking;
using Sealbook.Format;
using Sealbook.Platform;
using Sealbook.Proofs;
using Sealbook.Reading;
using Sealbook.Sealing;
using Sealbook.Storage;
using Sealbook.Verification;
using Sealbook.Writing;

namespace Sealbook.Retention;

/// <summary>Who wants maintenance, which decides how much of it runs.</summary>
internal enum MaintenanceReason
{
    /// <summary>Nobody asked. It gives way to a run in another process, and applies retention about once a day.</summary>
    Automatic,

    /// <summary>Compression only.</summary>
    Rotate,

    /// <summary>Retention over every archive, then compression. It goes by the clock unless that is disproved.</summary>
    Retain,

    /// <summary>The same, for a person who has checked the clock.</summary>
    RetainByClock,

    /// <summary>The same, for a person who doubts it.</summary>
    RetainByEvidence,
}

/// <summary>
/// The slow work on closed segments: retention, compression and the tree cache. None of it holds the commit lock.
/// </summary>
internal sealed class Maintenance(WritePath log, CancellationToken cancellation)
{
    private static readonly TimeSpan RetentionInterval = TimeSpan.FromHours(23);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromHours(1);

    private LogSite Site => log.Site;

    /// <summary>Cheap enough to ask at every start.</summary>
    public static bool IsDue(WritePath log, ChainHead head, DateTimeOffset now)
    {
        var policy = RetentionPolicy.Automatic(log.Site.Settings.Retention, head.State, now, uptime: null);
        if (head.SegmentStart == 0 && !policy.NeedsRotation(head) && !policy.MayBeStale(head.State.Open.Earliest))
        {
            return false;
        }

        var note = MaintenanceNote.Read(log.Writer.Cache);
        return note.SegmentStart != head.SegmentStart || IsRetentionDue(note, head.State.SettingsHash, now, RetentionInterval);
    }

    /// <summary>Null when an automatic run found another process at work.</summary>
    /// <exception cref="AuditException">The log does not verify, or the disk failed.</exception>
    public async Task<RetentionReport?> RunAsync(MaintenanceReason reason)
    {
        try
        {
            using var archiver = Lock(wait: reason != MaintenanceReason.Automatic);
            return archiver is null ? null : await RunAsync(archiver, reason).ConfigureAwait(false);
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            throw AuditException.WriteFailed(error.Message, error);
        }
    }

    /// <summary>Null unless the reason asks for retention.</summary>
    public static ClockTrust? TrustOf(MaintenanceReason reason) => reason switch
    {
        MaintenanceReason.Retain => ClockTrust.UnlessDisproved,
        MaintenanceReason.RetainByClock => ClockTrust.Confirmed,
        MaintenanceReason.RetainByEvidence => ClockTrust.None,
        _ => null,
    };

    private static bool IsRetentionDue(MaintenanceNote note, string? settingsHash, DateTimeOffset now, TimeSpan interval)
    {
        if (note.Error is not null)
        {
            return (now - note.RanAt).Duration() >= RetryInterval;
        }

        return note.SettingsHash != settingsHash || (now - note.RetainedAt).Duration() >= interval;
    }

    private IStoreArchiver? Lock(bool wait)
    {
        IStoreArchiver? archiver;
        while ((archiver = Site.Store.LockArchives(wait ? TimeSpan.FromSeconds(1) : TimeSpan.Zero)) is null && wait)
        {
            cancellation.ThrowIfCancellationRequested();
        }

        return archiver;
    }

    private async Task<RetentionReport> RunAsync(IStoreArchiver archiver, MaintenanceReason reason)
    {
        var (segmentStart, settingsHash) = await ReadHeadAsync().ConfigureAwait(false);
        var before = MaintenanceNote.Read(log.Writer.Cache);
        var note = before with { SegmentStart = segmentStart, RanAt = Site.Now, Error = null };
        var report = new RetentionReport([], 0);
        try
        {
            new IndexScrubber(Site).ScrubIfExpected();
            var interval = Site.Settings.Retention.SummarizeAfterDays == 0 ? TimeSpan.Zero : RetentionInterval;
            var isDue = reason == MaintenanceReason.Automatic && IsRetentionDue(before, settingsHash, note.RanAt, interval);
            var trust = TrustOf(reason);
            if (isDue || trust is not null)
            {
                var pass = new RetentionPass(log, archiver, cancellation);
                (report, var unsettled) = await pass.RunAsync(isDue ? note.FirstUnsettled : 0, trust).ConfigureAwait(false);
                note = note with { FirstUnsettled = unsettled, RetainedAt = note.RanAt, SettingsHash = settingsHash };
            }

            // A writer that rotates meanwhile finds this run under way, and leaves its archive to it.
            var start = (await ReadHeadAsync().ConfigureAwait(false)).SegmentStart;
            do
            {
                Compress(archiver, start);
                note = note with { SegmentStart = start };
                start = (await ReadHeadAsync().ConfigureAwait(false)).SegmentStart;
            }
            while (start != note.SegmentStart);
        }
        catch (Exception error) when (error is AuditException || Disk.IsFailure(error))
        {
            (note with { Error = error.Message }).Write(log.Writer.Cache);
            throw;
        }

        note.Write(log.Writer.Cache);
        return report;
    }

    private Task<(long SegmentStart, string? SettingsHash)> ReadHeadAsync() =>
        log.Committer.SubmitAsync(commit => (commit.Head.SegmentStart, commit.State.SettingsHash));

    private void Compress(IStoreArchiver archiver, long segmentStart)
    {
        using var snapshot = LogSnapshot.Open(Site);
        var plan = new CheckPlan(log.Writer.Known.SigningKeys.FindChecker, [])
        {
            HashContent = true,
            Cancellation = cancellation,
        };
        Damage? firstDamage = null;
        foreach (var segment in snapshot.Segments.Where(segment => NeedsCompressing(segment) && segment.FirstSeq < segmentStart))
        {
            var report = SegmentCheck.Run(segment, plan);
            firstDamage ??= report.Damage;
            if (report.Damage is null)
            {
                // A retention record covers pruned content byte for byte, so that must not change.
                using var staged = archiver.Stage(segment, compress: true);
                VerifiedLines.Rewrite(
                    report,
                    _ => RecordForm.Whole,
                    keepSignatures: report.Pruning.FirstPruned is not null,
                    staged,
                    cancellation);
                staged.Swap();
            }
        }

        if (firstDamage is not null)
        {
            throw VerifiedLines.Refusal(firstDamage);
        }

        // Hashing each segment now keeps the first proof from having to hash the whole log.
        if (!HmacSigner.IsNamedBy(log.Writer.Known.TrustedVkey))
        {
            new SignedTree(Site, snapshot, cancellation).Dispose();
        }
    }

    private bool NeedsCompressing(Segment segment) =>
        segment is { IsClosed: true, IsCompressed: false } && (Site.Settings.Rotation.Compress || segment.Twin is not null);
}
