using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Reading;
using Sealbook.Sealing;

namespace Sealbook.Proofs;

/// <summary>
/// A snapshot's Merkle tree, with the durable checkpoint that signs it. Every proof is checked before it is handed out.
/// </summary>
internal sealed class SignedTree : IDisposable
{
    private readonly LogSite _site;
    private readonly LogSnapshot _snapshot;
    private readonly CancellationToken _cancellation;
    private TreeCache _cache;
    private string? _temporaryFolder;

    public SignedTree(LogSite site, LogSnapshot snapshot, CancellationToken cancellation = default)
    {
        _site = site;
        _snapshot = snapshot;
        _cancellation = cancellation;
        _cache = new TreeCache(CacheFolder, site.Options.Disk);
        try
        {
            var first = SegmentOpening.TryRead(snapshot.Segments[0].FirstLine()) ?? throw Damaged();
            if (HmacSigner.IsNamedBy(first.Vkey))
            {
                throw new AuditException(
                    ErrorCodes.KeyInvalid,
                    "this log is signed with an HMAC secret, so it has no public key, checkpoints or proofs");
            }

            RequireDurable();
            Fill(clear: false);
            (Keys, Checkpoint, Note) = Checked(() => Authenticate(first.Vkey));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public KeyHistory Keys { get; private set; }

    public Checkpoint Checkpoint { get; private set; }

    public SignedNote Note { get; private set; }

    private string CacheFolder => Path.Combine(_site.Store.CacheFolder, "tree");

    public List<Hash> ProveInclusion(long seq, Hash leaf) => Checked(() =>
    {
        var path = MerkleTree.ProveInclusion(seq, Checkpoint.Size, _cache.Subtree);
        return MerkleTree.CheckInclusion(leaf, seq, Checkpoint.Size, path, Checkpoint.Root) ? path : null;
    });

    public List<Hash> ProveConsistency(long oldSize) => Checked(() =>
    {
        var path = MerkleTree.ProveConsistency(oldSize, Checkpoint.Size, _cache.Subtree);
        var oldRoot = MerkleTree.Root(oldSize, _cache.Subtree);
        return MerkleTree.CheckConsistency(oldSize, oldRoot, Checkpoint.Size, Checkpoint.Root, path) ? path : null;
    });

    public bool Extends(Checkpoint older) => older.Size == 0 || (older.Size <= Checkpoint.Size
        && MerkleTree.CheckConsistency(older.Size, older.Root, Checkpoint.Size, Checkpoint.Root, ProveConsistency(older.Size)));

    /// <summary>From now on this is the tree of an earlier checkpoint, and its proofs carry that note.</summary>
    public void RewindTo(SignedNote note)
    {
        var older = Checkpoint.Parse(note.Text);
        if (!Keys.Signed(note, older) || !Extends(older))
        {
            throw Damaged();
        }

        Keys = Keys with { Handovers = [.. Keys.Handovers.Where(handover => handover.Seq < older.Size)] };
        Checkpoint = older;
        Note = note;
    }

    public void Dispose()
    {
        _cache.Dispose();
        if (_temporaryFolder is not null)
        {
            Directory.Delete(_temporaryFolder, recursive: true);
            _temporaryFolder = null;
        }
    }

    private static AuditException Damaged() =>
        new(ErrorCodes.LogDamaged, "the log is not what was signed; run `sealbook verify`");

    // A checkpoint that a power cut could take back would later read as a fork.
    private void RequireDurable()
    {
        if (_snapshot.Size == 0 || _snapshot.Size < _snapshot.Trust.Anchor?.Size)
        {
            throw new AuditException(ErrorCodes.LogDamaged, _snapshot.Warning!);
        }

        if (_snapshot.Size <= _snapshot.Trust.ReadAnchor(_snapshot.Trust.Origin)?.Size)
        {
            return;
        }

        if (!_snapshot.Segments.IsSettled)
        {
            throw AuditException.Unreadable("another process is in the middle of a commit; try again");
        }

        _site.Store.Sync();
    }

    /// <summary>A wrong answer may come from the cache alone, so it is rebuilt once before the log is blamed.</summary>
    private T Checked<T>(Func<T?> build)
        where T : class
    {
        if (build() is { } built)
        {
            return built;
        }

        Fill(clear: true);
        return build() ?? throw Damaged();
    }

    private void Fill(bool clear)
    {
        try
        {
            if (_temporaryFolder is null)
            {
                _site.Store.EnsureCacheFolder(CacheFolder);
            }

            if (clear)
            {
                _cache.Clear();
            }

            _cache.CatchUp(_snapshot, _cancellation);
        }
        catch (Exception error) when (Disk.IsFailure(error) && _temporaryFolder is null)
        {
            // A read-only log still answers, at the price of hashing it all.
            _cache.Dispose();
            _temporaryFolder = Directory.CreateTempSubdirectory("sealbook-tree-").FullName;
            _cache = new TreeCache(_temporaryFolder, Disk.Real);
            _cache.CatchUp(_snapshot, _cancellation);
        }
    }

    private Head? Authenticate(string firstVkey)
    {
        try
        {
            var keys = new KeyHistory(firstVkey, [.. _cache.SignerSeqs.Where(seq => seq < _snapshot.Size).Select(HandoverAt)]);
            var checkpoint = new Checkpoint(
                SealKey.NameOf(firstVkey),
                _snapshot.Size,
                MerkleTree.Root(_snapshot.Size, _cache.Subtree));
            var note = SignedNote.Of(
                checkpoint.Text,
                VerifierKey.Parse(keys.Current),
                RecordLine.Parse(_snapshot.LastLine).Signature());
            var isTrusted = _snapshot.Trust.TrustedVkey(checkpoint.Origin) is not { } trusted || keys.Contains(trusted);
            var extendsAnchor =
                _snapshot.Trust.Anchor is not { } anchor || MerkleTree.Root(anchor.Size, _cache.Subtree) == anchor.Root;
            return isTrusted && extendsAnchor && keys.IsUnbroken() && keys.Signed(note, checkpoint)
                ? new Head(keys, checkpoint, note)
                : null;
        }
        catch (Exception error) when (error.IsShapeError())
        {
            return null;
        }
    }

    private Handover HandoverAt(long seq)
    {
        using var cursor = _snapshot.Cursor();
        return cursor.MoveTo(seq) && new RecordFields(cursor.Line) is var fields && fields.IsOwn(EventTypes.Signer)
            ? Handover.Read(fields.Element(Member.Params))
            : throw new FormatException("not a signer rotation");
    }

    private sealed record Head(KeyHistory Keys, Checkpoint Checkpoint, SignedNote Note);
}
