using Sealbook.Checking;
using Sealbook.Drafting;
using Sealbook.Format;
using Sealbook.Platform;
using Sealbook.Postgres.Storage;
using Sealbook.Proofs;
using Sealbook.Reading;
using Sealbook.Site;
using Sealbook.Storage;
using Sealbook.Trust;
using Sealbook.Verification;
using Sealbook.Writing;

namespace Sealbook.Postgres.Copying;

/// <summary>
/// Copies a log between any two stores, byte for byte: verify, copy, verify the copy, and only then hand over. A log that two
/// places took writes for would fork, so at every step at most one of them does.
/// </summary>
internal sealed class LogCopy(LogSite source, LogSite target, IProgress<double>? progress)
{
    private string From => source.Store.Location;

    private string To => target.Store.Location;

    public static void RequireApart(LogSite source, LogSite target)
    {
        var (from, to) = (source.Store.Location, target.Store.Location);
        if (from == to)
        {
            throw AuditException.Invalid($"{from} cannot be copied onto itself");
        }

        var areFolders = !source.Store.IsShared && !target.Store.IsShared;
        if (areFolders && (Paths.IsInside(from, to) || Paths.IsInside(to, from)))
        {
            throw AuditException.Invalid($"{from} cannot be copied onto itself, or a folder inside or around it");
        }
    }

    /// <param name="move">False leaves the source as the one that is written. So does a machine without the log's key.</param>
    /// <exception cref="AuditException">Either does not verify, the target holds something else, or the source grew.</exception>
    public CopyResult Run(bool move) => LogWriter.FailClosed(() =>
    {
        var original = CheckSource();
        if (!move || KeyHolder(original) is not { } known)
        {
            return Copy(original, becomesTheLog: false);
        }

        if (!IsInUse(source) && LostAfter(original) > 0)
        {
            throw AuditException.Invalid(
                $"{From} is an old copy: the log went on at {known.Location}. Copy that one, or add --backup, or if that one "
                + "is lost, --restore");
        }

        var copy = Copy(original, becomesTheLog: true);
        HandOver(known, copy.Report.Records);
        return copy with { IsMoved = true };
    });

    /// <summary>Makes the copy the log, and leaves the source as it is. The anchor stays, so a loss still shows.</summary>
    /// <exception cref="AuditException">As for <see cref="Run"/>, or the key is not here, or the log is not lost.</exception>
    public CopyResult Restore() => LogWriter.FailClosed(() =>
    {
        var original = CheckSource();
        var known = KeyHolder(original) ?? throw AuditException.Invalid(
            $"this machine has no key for {From}; give the --keys that were saved with this backup, or restore the config "
            + "folder first");
        RequireLost(known);
        var copy = Copy(original, becomesTheLog: true);
        Relocate(known);
        Unfreeze();
        return copy with { IsMoved = true, Lost = LostAfter(copy.Report) };
    });

    private static VerificationReport Check(LogSite site, string? vkey) =>
        new LogAudit(site, new VerifyOptions { Vkey = vkey, AcceptBreak = true, Quorum = 0 }).Run(CancellationToken.None);

    private static AuditException Unverified(LogSite site, string consequence, Damage damage) =>
        new(ErrorCodes.LogDamaged, $"{site.Store.Location} does not verify, {consequence}: {damage}");

    private static bool IsInUse(LogSite site) => site.Keyring.OriginAt(site.Store) is not null;

    private static IStoreWriter Lock(LogSite site) => site.Store is PostgresLogStore database
        ? database.LockEvenIfFrozen(site.Options.LockTimeout)
        : site.Store.Lock(site.Options.LockTimeout, create: true)!;

    private VerificationReport CheckSource()
    {
        RequireApart(source, target);
        var report = Check(source, vkey: null);
        return report.Damage is null ? report : throw Unverified(source, "so it is not copied", report.Damage);
    }

    private KnownLog? KeyHolder(VerificationReport report)
    {
        var known = source.Keyring.Find(report.Origin!);
        return known?.SigningKeys.FindFile(report.Vkey!) is null ? null : known;
    }

    private long LostAfter(VerificationReport report) =>
        Math.Max(0, (new LocalTrust(source).ReadAnchor(report.Origin)?.Size ?? 0) - report.Records);

    private void RequireLost(KnownLog known)
    {
        var isWrittenHere = File.Exists(known.AnchorPath);
        var isStillThere = known.Location != To && source.Store.OriginAt(known.Location) == known.Origin;
        if (IsInUse(source) || (isWrittenHere && isStillThere))
        {
            throw AuditException.Invalid(
                $"the log is still in use at {known.Location}, and a second one would fork it. Move it without --restore, or "
                + "try the backup out in another home");
        }
    }

    private CopyResult Copy(VerificationReport original, bool becomesTheLog)
    {
        var cosigned = LogSnapshot.Guarded(() => new CosignatureStore(source).ReadAll());
        using var snapshot = LogSnapshot.Open(source);
        var setAside = Transfer(snapshot, becomesTheLog);
        cosigned.ForEach(new CosignatureStore(target).SaveCopy);

        // Back in the log's own place, a backup falls short of the anchor. That is no fault of the copy.
        var report = Check(target, original.TrustedVkey);
        var isOnlyBehind = report.Damage?.Kind == DamageKind.Truncated && LostAfter(report) > 0;
        if (report.Damage is not null && !isOnlyBehind)
        {
            throw Unverified(target, "although the source did; run the copy again", report.Damage);
        }

        using var copy = LogSnapshot.Open(target);
        if (!copy.LastLine.AsSpan().SequenceEqual(snapshot.LastLine))
        {
            throw AuditException.WriteFailed($"{To} does not end as the source does; run the copy again");
        }

        var root = SegmentCheck.Run(copy.Segments[^1], CheckPlan.ForTail(copy.Trust.FindChecker, anchor: null)).Edge.Root();
        return new CopyResult(From, To, report, root, copy.LastLine) { SetAside = setAside, Advice = target.Store.Advice };
    }

    private string? Transfer(LogSnapshot snapshot, bool becomesTheLog)
    {
        var remembered = target.Keyring.OriginAt(target.Store);
        if (remembered is not null && remembered != snapshot.Origin)
        {
            throw AuditException.Invalid($"this machine remembers another log at {To}; choose another place");
        }

        var isCopiedAlready = TargetHolds(snapshot);
        using var writer = Lock(target);
        RequireEarlierState(writer.Newest, snapshot);
        var isWritten = remembered is not null || writer is PostgresWriter { Newest: not null, IsFrozen: false };
        if (isWritten && !becomesTheLog)
        {
            throw AuditException.Invalid($"{To} is being written, so it cannot hold a backup");
        }

        if (isCopiedAlready)
        {
            return null;
        }

        if (writer is not PostgresWriter database)
        {
            return Replace(writer, snapshot);
        }

        return database.AllOrNothing(() =>
        {
            var setAside = Replace(database, snapshot);
            database.SetFrozen(true);
            return setAside;
        });
    }

    // A log that has not changed since the last backup is not set aside and copied once more.
    private bool TargetHolds(LogSnapshot snapshot)
    {
        using var segments = target.Store.Snapshot();
        return segments.Count > 0
            && SegmentTail.LastCommit(segments[^1]).Line.AsSpan().SequenceEqual(snapshot.LastLine)
            && Check(target, vkey: null).Damage is null;
    }

    // The leaf of a record depends on every record before it.
    private void RequireEarlierState(Segment? newest, LogSnapshot snapshot)
    {
        if (newest is null)
        {
            return;
        }

        using var cursor = snapshot.Cursor();
        var isEarlier = RecordLine.TryParse(SegmentTail.LastCommit(newest).Line, out var last)
            && cursor.MoveTo(last.Seq)
            && RecordLine.TryParse(cursor.Line, out var same)
            && same.Leaf() == last.Leaf();
        if (!isEarlier)
        {
            throw AuditException.Invalid($"{To} holds records that {From} does not; choose an empty place");
        }
    }

    private string? Replace(IStoreWriter writer, LogSnapshot snapshot)
    {
        var setAside = writer.Newest is null ? null : writer.Quarantine($"replaced-{Draft.NewId(target.Now).ToLowerInvariant()}");
        new SegmentTransfer(snapshot, writer, progress).Run();
        return setAside;
    }

    /// <summary>A crash leaves the source, the copy or neither taking writes, and running the copy again finishes it.</summary>
    private void HandOver(KnownLog known, long size)
    {
        using (var old = Lock(source))
        {
            if (old.Newest is null || RecordLine.SeqOf(SegmentTail.LastCommit(old.Newest).Line) + 1 != size)
            {
                throw AuditException.WriteFailed(
                    $"{From} was written during the copy, and is still the log. Stop its writers first");
            }

            (old as PostgresWriter)?.SetFrozen(true);
            Relocate(known);
        }

        Unfreeze();
    }

    private void Relocate(KnownLog known)
    {
        new KnownLog(source.Keyring, known.TrustedVkey, To).Save();
        foreach (var place in Keyring.NamesOf(source.Store).Append(known.Location))
        {
            source.Keyring.ForgetPlace(place, known.Origin);
        }

        target.Keyring.Remember(target.Store, known.Origin);
    }

    private void Unfreeze()
    {
        using var current = Lock(target);
        (current as PostgresWriter)?.SetFrozen(false);
    }
}
