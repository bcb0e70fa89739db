using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.History;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Sealing;
using Sealbook.Storage;
using Sealbook.Trust;

namespace Sealbook.Writing;

/// <summary>Decides which log a store holds, and creates it on first use. All of it runs under the commit lock.</summary>
internal sealed class LogFounder(LogSite site, IStoreWriter store)
{
    private Keyring Keyring => site.Keyring;

    private string Location => site.Store.Location;

    public static AuditException Gone(LogSite site) =>
        AuditException.WriteFailed(
            $"the log at {site.Store.Location} is gone, but this machine remembers it. {site.Store.Advice.WhenGone}");

    public KnownLog FindOrCreate() => Keyring.FindAt(site.Store) ?? (store.Newest is { } newest ? Adopt(newest) : Create());

    /// <summary>
    /// Keys first, then the log, then the anchor, and last the note of where it belongs. So a crash never leaves a
    /// log without its key, or a machine that misses a log which never existed.
    /// </summary>
    public KnownLog Create(KnownLog? predecessor = null, Action<Commit, KnownLog>? addRecords = null)
    {
        var origin = $"sealbook/{Draft.NewId(site.Now).ToLowerInvariant()}";
        try
        {
            var keys = new SigningKeys(Keyring, origin);
            using var signer = addRecords is null
                ? keys.CreateFirst(site.Settings.Signing.Algorithm)
                : keys.CreateNext(site.Settings.Signing.Algorithm);
            var known = new KnownLog(Keyring, signer.Key.Vkey, Location);
            var secret = site.Store.IsShared && addRecords is null ? SharedSecret.Derive(Keyring, origin) : null;
            known.Save(predecessor, secret);

            var head = new ChainHead(known.TrustedVkey, new TreeEdge(), default, new LogState());
            var commit = new Commit(head, site.Now, new JsonBuffer(2048));
            var settings = new RecordedSettings(site.Settings, known.Hasher);
            commit.Add(
                Draft.Own(
                    EventTypes.Created,
                    commit.Now,
                    json => settings.WriteMembers(SegmentOpening.WriteMembers(json, head.Vkey, head.Edge))
                        .Add(SharedSecret.CheckMember, SharedSecret.CheckOf(secret)).AddUptime(Uptime.Beside(site.Time))));
            addRecords?.Invoke(commit, known);
            store.OpenSegment(commit.Seal(signer, out var checkpoint));

            using var anchor = known.OpenAnchor();
            anchor.Write(checkpoint, head.Signature);
            Keyring.Remember(site.Store, origin);
            return known;
        }
        catch (Exception error) when (error is AuditException || Disk.IsFailure(error))
        {
            DiscardUnusedKeys(origin);
            throw;
        }
    }

    /// <summary>Takes on a log that was moved here. A copy is refused: writing to both would fork the log.</summary>
    private KnownLog Adopt(Segment newest)
    {
        var opening = SegmentOpening.TryRead(newest.FirstLine()) ?? throw AuditException.WriteFailed(
            $"{Path.Combine(Location, newest.Name)} is not a Sealbook log; choose another place");
        var before = Keyring.Find(opening.Origin);
        if (before is null && site.Store.IsShared)
        {
            return Join(opening.Origin);
        }

        var keys = new SigningKeys(Keyring, opening.Origin);
        using var givenKey = before is null ? keys.Find(opening.Vkey) : null;
        var trusted =
            before?.TrustedVkey
            ?? givenKey?.Key.Vkey
            ?? throw AuditException.WriteFailed(
                $"this machine has no key for the log at {Location}. It can be read, and verified with --vkey. To write to "
                + "it, restore "
                    + $"{Keyring.FolderOf(opening.Origin)}, or run {site.Store.Advice.Repair} to set it aside "
                    + "and start again");
        var movedFrom = before?.Location == Location ? null : before?.Location;
        if (movedFrom is not null && !Path.IsPathRooted(movedFrom))
        {
            // A database has many addresses, and gets a new one in a failover. The anchor tells whether it is the same log.
            movedFrom = site.Store.IsShared ? null : throw AuditException.WriteFailed(
                $"{Location} is a copy of the log at {movedFrom}; write to that one, or move it with `sealbook copy`");
        }

        if (movedFrom is not null && site.Store.OriginAt(movedFrom) == opening.Origin)
        {
            throw AuditException.WriteFailed(
                $"{Location} is a copy of the log at {movedFrom}; write to that one, or move it instead of copying it");
        }

        var known = new KnownLog(Keyring, trusted, Location);
        known.Save();
        Keyring.Remember(site.Store, known.Origin);
        if (movedFrom is not null)
        {
            Keyring.ForgetPlace(movedFrom, known.Origin);
        }

        return known;
    }

    /// <summary>Takes on a shared log that another machine created from the same key file.</summary>
    private KnownLog Join(string origin)
    {
        using var segments = store.Snapshot();
        var created = SegmentOpening.TryRead(segments[0].FirstLine()) is { } first && first.Origin == origin ? first : null;
        using var key = created is null ? null : new SigningKeys(Keyring, origin).Find(created.Vkey);
        var secret = (key is null ? null : SharedSecret.Find(Keyring, created!)) ?? throw AuditException.WriteFailed(
            $"this machine has no key for the log at {Location}. It can be read, and verified with --vkey. To write to it, name "
            + $"the key that it was created with in signing.key_path, or copy {Keyring.FolderOf(origin)} from a server");
        var known = new KnownLog(Keyring, created!.Vkey, Location);
        known.Save(secret: secret);
        Keyring.Remember(site.Store, origin);
        return known;
    }

    // A full disk fails every attempt, and each would otherwise leave a key behind.
    private void DiscardUnusedKeys(string origin)
    {
        try
        {
            using var segments = store.Snapshot();
            if (segments.Count == 0 && Directory.Exists(Keyring.FolderOf(origin)))
            {
                Keyring.Disk.DeleteFolder(Keyring.FolderOf(origin));
            }
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            site.Report($"sealbook: warning: an unused key is left in {Keyring.FolderOf(origin)}: {error.Message}");
        }
    }
}
