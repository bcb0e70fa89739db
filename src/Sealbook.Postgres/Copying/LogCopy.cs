using Sealbook.Checking;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Postgres.Storage;
using Sealbook.Proofs;
using Sealbook.Reading;
using Sealbook.Sealing;
using Sealbook.Storage;
using Sealbook.Trust;
using Sealbook.Verification;
using Sealbook.Witnessing;
using Sealbook.Writing;

namespace Sealbook.Postgres.Copying;

/// <summary>What a copy did.</summary>
/// <param name="Report">The check of the copy.</param>
/// <param name="Root">The root of both logs.</param>
/// <param name="IsMoved">Whether the copy is now the one that is written.</param>
/// <param name="SetAside">Where an earlier state of the log, which was in the way, is now.</param>
internal sealed record CopyResult(VerificationReport Report, Hash Root, bool IsMoved, string? SetAside);

/// <summary>
/// Copies a log between any two stores, byte for byte: verify, copy, verify the copy, and only then hand over. A log that two
/// places took writes for would fork, so at every step at most one of them does.
/// </summary>
internal sealed class LogCopy(LogSite source, LogSite target, IProgress<double>? progress)
{
    private const int BatchBytes = 4 * 1024 * 1024;

    private readonly JsonBuffer _batch = new();

    /// <param name="move">False leaves the source as the one that is written. So does a machine without the log's key.</param>
    /// <exception cref="AuditException">Either does not verify, the target holds something else, or the source grew.</exception>
    public CopyResult Run(bool move)
    {
        RequireApart();
        var original = Verified(source, vkey: null, "so it is not copied");
        var cosigned = LogSnapshot.Guarded(() => new CosignatureStore(source).ReadAll());
        using var snapshot = LogSnapshot.Open(source);
        var known = move ? KeyHolder(original) : null;
        var setAside = LogWriter.FailClosed(() => Transfer(snapshot, known));
        LogWriter.FailClosed(() =>
        {
            cosigned.ForEach(new CosignatureStore(target).SaveCopy);
            return true;
        });

        var report = Verified(target, original.TrustedVkey, "although the source did; run the copy again");
        using var copy = LogSnapshot.Open(target);
        if (!copy.LastLine.AsSpan().SequenceEqual(snapshot.LastLine))
        {
            throw AuditException.WriteFailed($"{target.Store.Location} does not end as the source does; run the copy again");
        }

        var root = LogSnapshot.Guarded(() =>
            SegmentCheck.Run(copy.Segments[^1], CheckPlan.ForTail(copy.Trust.FindChecker, anchor: null)).Edge.Root());
        var isMoved = known is not null && LogWriter.FailClosed(() => HandOver(known, snapshot.Size));
        return new CopyResult(report, root, isMoved, setAside);
    }

    private static VerificationReport Verified(LogSite site, string? vkey, string consequence)
    {
        var options = new VerifyOptions { Vkey = vkey, AcceptBreak = true, Quorum = 0 };
        var report = new LogAudit(site, options).Run(CancellationToken.None);
        return report.Damage is null
            ? report
            : throw new AuditException(
                ErrorCodes.LogDamaged, $"{site.Store.Location} does not verify, {consequence}: {report.Damage}");
    }

    private static IStoreWriter Lock(LogSite site) => site.Store is PostgresLogStore database
        ? database.LockEvenIfFrozen(site.Options.LockTimeout)
        : site.Store.Lock(site.Options.LockTimeout, create: true)!;

    private void RequireApart()
    {
        var (from, to) = (source.Store.Location, target.Store.Location);
        var areFolders = !source.Store.IsShared && !target.Store.IsShared;
        if (from == to || (areFolders && (Paths.IsInside(from, to) || Paths.IsInside(to, from))))
        {
            throw AuditException.Invalid($"{from} cannot be copied onto itself, or a folder inside or around it");
        }
    }

    private KnownLog? KeyHolder(VerificationReport report)
    {
        var known = source.Keyring.Find(report.Origin!);
        using var signer = known?.SigningKeys.Find(report.Vkey!);
        return signer is null ? null : known;
    }

    private string? Transfer(LogSnapshot snapshot, KnownLog? known)
    {
        var remembered = target.Keyring.OriginAt(target.Store);
        if (remembered is not null && remembered != snapshot.Origin)
        {
            throw AuditException.Invalid($"this machine remembers another log at {target.Store.Location}; choose another place");
        }

        if (known is not null && snapshot.Trust.Origin is null && snapshot.Trust.ReadAnchor(known.Origin)?.Size > snapshot.Size)
        {
            throw AuditException.Invalid(
                $"{source.Store.Location} is an old copy: the log went on at {known.Location}. Copy that one, or add --backup");
        }

        using var writer = Lock(target);
        RequireEarlierState(writer.Newest, snapshot);
        if (known is null && (remembered is not null || writer is PostgresWriter { Newest: not null, IsFrozen: false }))
        {
            throw AuditException.Invalid($"{target.Store.Location} is being written, so it cannot hold a backup");
        }

        string? setAside = null;
        if (writer is PostgresWriter database)
        {
            database.AllOrNothing(() =>
            {
                setAside = Replace(writer, snapshot);
                database.SetFrozen(true);
            });
            return setAside;
        }

        return Replace(writer, snapshot);
    }

    // The leaf of a record depends on every record before it.
    private void RequireEarlierState(Segment? newest, LogSnapshot snapshot)
    {
        using var cursor = snapshot.Cursor();
        if (newest is not null
            && !(RecordLine.TryParse(SegmentTail.LastCommit(newest).Line, out var last) && cursor.MoveTo(last.Seq)
                && RecordLine.TryParse(cursor.Line, out var same) && same.Leaf() == last.Leaf()))
        {
            throw AuditException.Invalid(
                $"{target.Store.Location} holds records that {source.Store.Location} does not; choose an empty place");
        }
    }

    private string? Replace(IStoreWriter writer, LogSnapshot snapshot)
    {
        var setAside = writer.Newest is null ? null : writer.Quarantine($"replaced-{Draft.NewId(target.Now).ToLowerInvariant()}");
        foreach (var segment in snapshot.Segments)
        {
            var isNewest = segment == snapshot.Segments[^1];
            var lastTime = Write(writer, segment, isNewest ? snapshot.End : long.MaxValue, snapshot.Size);
            if (segment.IsClosed)
            {
                writer.CloseSegment(DateOnly.FromDateTime(lastTime.UtcDateTime));
            }
        }

        return setAside;
    }

    // On files a batch ends with a signature if it can, so that a copy which is cut short reads as an earlier state.
    // A database takes all of them in one transaction.
    private DateTimeOffset Write(IStoreWriter writer, Segment segment, long end, long total)
    {
        using var lines = new LineReader(segment.Open(), bufferSize: 256 * 1024);
        var (batch, time, isOpen) = (_batch, default(DateTimeOffset), false);
        var unsignedBytes = writer is PostgresWriter ? BatchBytes : 16 * BatchBytes;
        while (lines.Offset < end && lines.MoveNext())
        {
            time = RecordLine.TryParse(lines.Current, out var record)
                ? record.Time
                : throw new InvalidDataException($"{segment.Name} changed after it was checked");
            if (batch.Raw(lines.Current).NewLine().Length >= (record.Sig.IsEmpty ? unsignedBytes : BatchBytes))
            {
                Flush();
            }
        }

        Flush();
        return time;

        void Flush()
        {
            if (!isOpen)
            {
                writer.OpenSegment(batch.Span);
            }
            else if (batch.Length > 0)
            {
                writer.Append(batch.Span);
            }

            progress?.Report((double)(segment.FirstSeq + lines.Number) / total);
            isOpen = true;
            batch.Rewind();
        }
    }

    /// <summary>A crash leaves the source, the copy or neither taking writes, and running the copy again finishes it.</summary>
    private bool HandOver(KnownLog known, long size)
    {
        using (var old = Lock(source))
        {
            if (old.Newest is null || RecordLine.SeqOf(SegmentTail.LastCommit(old.Newest).Line) + 1 != size)
            {
                throw AuditException.WriteFailed(
                    $"{source.Store.Location} was written during the copy, and is still the log. Stop its writers first");
            }

            (old as PostgresWriter)?.SetFrozen(true);
            new KnownLog(source.Keyring, known.TrustedVkey, target.Store.Location).Save();
            foreach (var place in Keyring.NamesOf(source.Store).Append(known.Location))
            {
                source.Keyring.ForgetPlace(place, known.Origin);
            }

            target.Keyring.Remember(target.Store, known.Origin);
        }

        using var current = Lock(target);
        (current as PostgresWriter)?.SetFrozen(false);
        return true;
    }
}
