using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.History;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Sealing;
using Sealbook.Storage;
using Sealbook.Trust;

namespace Sealbook.Writing;

/// <summary>
/// The commit path: lock, catch up, compose, sign, append, fsync, anchor. One thread uses it at a time.
/// After any failure it forgets its head and reads the log again, so it never builds on what may not be there.
/// </summary>
internal sealed class LogWriter : IDisposable
{
    private const long MaxCommitBytes = 1024 * 1024;

    // How far the cached head may fall behind: little for the next short-lived process, more while this one is busy.
    private const long CacheLagAtStart = 16 * 1024;
    private const long CacheLagWhileBusy = 2 * 1024 * 1024;

    private readonly LogSite _site;
    private readonly Anchor _anchor;
    private readonly HeadLoader _loader;
    private readonly JsonBuffer _lines = new(4096);
    private readonly List<Draft> _notices = [];
    private ISigner? _signer;
    private Segment? _segment;
    private ChainHead? _head;
    private Checkpoint? _seen;
    private string? _onlyKey;

    private LogWriter(LogSite site, KnownLog known)
    {
        _site = site;
        Known = known;
        Cache = new AuthenticatedCache(site.Store, known.CacheKey);
        _anchor = known.OpenAnchor();
        _loader = new HeadLoader(known, Cache, site.Store.Advice, SignerFor);
        UnwrittenStop = new UnwrittenStop(site, known);
        Policies = new LivePolicy(site, known.Hasher);
    }

    /// <summary>Raised under the lock, after this writer opened a new segment.</summary>
    public event Action? Rotated;

    public KnownLog Known { get; }

    public AuthenticatedCache Cache { get; }

    public LivePolicy Policies { get; }

    public UnwrittenStop UnwrittenStop { get; }

    /// <summary>Finds the log's keys. With <paramref name="create"/>, makes the log when there has never been one.</summary>
    public static LogWriter Open(LogSite site, bool create) => FailClosed(() =>
    {
        if (site.Keyring.FindAt(site.Store) is { } remembered)
        {
            return new LogWriter(site, remembered);
        }

        using var store = site.Store.Lock(site.Options.LockTimeout, create);
        if (store is null || (store.Newest is null && !create))
        {
            throw site.NoLog();
        }

        return new LogWriter(site, new LogFounder(site, store).FindOrCreate());
    });

    /// <summary>Gives every way in which the disk or a key can fail the one code that blocks an action.</summary>
    public static T FailClosed<T>(Func<T> write)
    {
        try
        {
            return write();
        }
        catch (Exception error) when (Disk.IsFailure(error) || error is AuditException { Code: ErrorCodes.KeyInvalid })
        {
            throw AuditException.WriteFailed(error.Message, error);
        }
    }

    /// <summary>Returns once what <paramref name="compose"/> added is signed and durable, with the number of records.</summary>
    /// <exception cref="AuditException">It is not: <c>AUDIT_WRITE_FAILED</c>.</exception>
    public long Write(Action<Commit> compose, bool rotate = false) => Locked(store =>
    {
        var head = CatchUp(store);
        var sizeBefore = head.Size;
        var now = _site.Now;
        if (rotate || _segment!.IsClosed || IsRotationDue(head, now))
        {
            Rotate(store, head, now);
        }

        var commit = new Commit(head, now, _lines.Rewind(), Math.Min(MaxCommitBytes, RoomInSegment(head)))
        {
            Store = store,
            Policies = Policies,
        };
        AddNotices(commit);
        compose(commit);
        if (!commit.IsEmpty)
        {
            AddUptimeIfDue(commit);
            store.Append(commit.Seal(SignerFor(head.Vkey), out var checkpoint));
            Acknowledge(head, checkpoint);
        }
        else if (_site.Store.IsShared && _seen?.Size != head.Size)
        {
            // Other machines' commits move no anchor here, and catching up starts only from a head that the anchor reaches.
            store.Sync();
            _seen = head.Checkpoint;
            _anchor.Write(head.Checkpoint, head.Signature);
        }

        return head.Size - sizeBefore;
    });

    /// <summary>Does all that a commit would, short of adding to the log, and returns the authenticated head.</summary>
    public ChainHead Probe() => Locked(store =>
    {
        var head = CatchUp(store, mayRecover: false);
        SignerFor(head.Vkey);
        store.Probe();
        _head = null;
        if (_segment!.IsClosed || IsRotationDue(head, _site.Now))
        {
            // On a copy, since composing moves a head on.
            ComposeOpening(ChainHead.ReadCached(head.ToCached().ToArray()), _site.Now);
        }

        return head;
    });

    /// <summary>The private key of that name, kept loaded until another is asked for.</summary>
    public ISigner SignerFor(string vkey)
    {
        if (_signer?.Key.Vkey != vkey)
        {
            _signer?.Dispose();
            _signer = null;
            _signer = Known.SigningKeys.Find(vkey) ?? throw AuditException.WriteFailed(
                $"the signing key {SealKey.IdOf(vkey)} is not in {_site.Keyring.KeyPath ?? Known.Folder}. "
                + (_site.Store.IsShared
                    ? $"After a rotation elsewhere, copy the new key to {Known.SigningKeys.OwnPath(vkey)}. "
                    : "")
                + $"Restore it, or run {_site.Store.Advice.Repair} to set the log aside and start again with a new key");
        }

        return _signer;
    }

    public void Dispose()
    {
        _signer?.Dispose();
        _anchor.Dispose();
    }

    private T Locked<T>(Func<IStoreWriter, T> work) => FailClosed(() =>
    {
        using var store = _site.Store.Lock(_site.Options.LockTimeout, create: false) ?? throw LogFounder.Gone(_site);
        try
        {
            return work(store);
        }
        catch
        {
            _head = null;
            throw;
        }
    });

    private ChainHead CatchUp(IStoreWriter store, bool mayRecover = true)
    {
        var segment = store.Newest ?? throw LogFounder.Gone(_site);
        var anchor = _anchor.ReadForUpdate();
        var held = segment == _segment ? _head : null;
        if (held?.Offset == segment.Length && held.Size == anchor?.Size && anchor == _seen)
        {
            return held;
        }

        // This process is a witness too: deleting the anchor does not make it forget what it saw.
        var floor = _seen is null || anchor?.Size >= _seen.Value.Size ? anchor : _seen;
        var head = _loader.Load(store, segment, held, floor, mayRecover);
        if (head.Size != anchor?.Size && !_site.Store.IsShared)
        {
            store.Sync();
        }

        _segment = segment;
        _head = head;
        _seen = floor;
        CollectNotices(store, head, isAnchored: anchor is not null);
        SaveHeadIfBehind(head, held is null ? CacheLagAtStart : CacheLagWhileBusy);
        return head;
    }

    private void CollectNotices(IStoreWriter store, ChainHead head, bool isAnchored)
    {
        _notices.Clear();
        _notices.AddRange(
            store
                .SetAsideAt(head.Size)
                .Select(torn =>
                    Draft.Own(
                        EventTypes.Recovered,
                        _site.Now,
                        json => json.Add("length", torn.Length).Add("sha256", torn.Sha256).Add("file", torn.Name))));
        if (!isAnchored)
        {
            _notices.Add(Draft.Own(EventTypes.Anchored, _site.Now, json => json
                .Add("reason", "there was no anchor, so records cut from the end before this one would have gone unnoticed")));
        }
    }

    private void AddNotices(Commit commit)
    {
        _notices.ForEach(notice => commit.Add(notice));
        _notices.Clear();
        Policies.Start(commit);
    }

    // For a log that is not rotated daily. Retention tells a jump of the clock from real time by it.
    private void AddUptimeIfDue(Commit commit)
    {
        if (commit.State.Clock.IsReadingDue(commit.Now) && Uptime.Beside(_site.Time) is { } uptime)
        {
            commit.Add(Draft.Own(EventTypes.Clock, commit.Now, json => json.AddUptime(uptime)));
        }
    }

    private long RoomInSegment(ChainHead head) => _site.Settings.Rotation.MaxBytes - (head.Offset - head.OpeningLength);

    private bool IsRotationDue(ChainHead head, DateTimeOffset now) =>
        head.Size > head.SegmentStart + 1
        && (RoomInSegment(head) <= 0 || _site.Settings.Rotation.HasPeriodEnded(head.LastTime, now));

    // A segment closes only once its successor is composed and signed, so a failure to compose leaves it open.
    private void Rotate(IStoreWriter store, ChainHead head, DateTimeOffset now)
    {
        var lastDay = DateOnly.FromDateTime(head.LastTime.UtcDateTime);
        var signer = SignerFor(head.Vkey);
        var commit = ComposeOpening(head, now);
        AddNotices(commit);
        var lines = commit.Seal(signer, out var checkpoint);
        if (!_segment!.IsClosed)
        {
            store.CloseSegment(lastDay);
        }

        store.OpenSegment(lines);
        _segment = store.Newest;
        _loader.CachedOffset = 0;
        Acknowledge(head, checkpoint);
        Rotated?.Invoke();
    }

    private Commit ComposeOpening(ChainHead head, DateTimeOffset now)
    {
        var commit = new Commit(head, now, _lines.Rewind()) { Policies = Policies };
        SegmentOpener.AddOpening(commit, _site);
        return commit;
    }

    // If this fails the caller is refused although its record is durable. Cutting the record back instead could
    // leave an anchor that was written after all, and an anchor must never lead.
    private void Acknowledge(ChainHead head, Checkpoint checkpoint)
    {
        _seen = checkpoint;
        Policies.MarkDurable();
        _anchor.Write(checkpoint, head.Signature);
        if (_onlyKey != head.Vkey)
        {
            Known.SigningKeys.EraseAllBut(head.Vkey);
            _onlyKey = head.Vkey;
        }

        SaveHeadIfBehind(head, CacheLagWhileBusy);
    }

    private void SaveHeadIfBehind(ChainHead head, long allowedLag)
    {
        try
        {
            if (head.Offset - _loader.CachedOffset > allowedLag)
            {
                _loader.Save(head);
            }
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            _site.Report($"sealbook: warning: the next start will be slower, because the cache was not updated: {error.Message}");
        }
    }
}
