using System.Buffers.Binary;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Sealing;
using Sealbook.Trust;
using Sealbook.Witnessing;

namespace Sealbook.Server.Witnessing;

/// <summary>
/// A witness for other logs (C2SP tlog-witness 1.0.0). Its key and its memory share a folder, so that it cannot lose the
/// one and go on signing with the other. Threads and processes may use that folder at once.
/// </summary>
internal sealed class Cosigner : IDisposable
{
    private readonly string _folder;
    private readonly AuditLogOptions _options;
    private readonly ListedLogs _logs;
    private readonly Ed25519Signer _signer;

    /// <summary>The first use makes the key.</summary>
    /// <exception cref="AuditException">The settings name no cosigner, or its key is damaged.</exception>
    public Cosigner(LogSite site)
    {
        var name = site.Settings.Cosigner.Name ?? throw new AuditException(
            ErrorCodes.SettingsInvalid, "to be a witness, add a [cosigner] table with a name such as \"witness.example.com\"");
        _folder = Path.Combine(site.ConfigFolder, "cosigner");
        _options = site.Options;
        _logs = new ListedLogs(site.Settings.Cosigner.Logs, _folder, _options.Disk);
        _options.Disk.EnsureFolder(_folder);
        using var turn = Lock();
        var seed = ReadOrCreateSeed(Path.Combine(_folder, "key.hex"));
        _signer = new Ed25519Signer(name, seed.AsSpan(0, 32), VerifierKey.CosignerType);
        CryptographicOperations.ZeroMemory(seed);
    }

    public VerifierKey Key => _signer.Key;

    /// <param name="body">The request.</param>
    /// <param name="signers">Its <see cref="WitnessRequest.SignersHeader"/>, if it has one.</param>
    /// <exception cref="IOException">The checkpoint could not be remembered, so it was not cosigned.</exception>
    public WitnessReply Answer(string body, string? signers)
    {
        try
        {
            var request = WitnessRequest.Parse(body);
            var trail = signers is null ? null : WitnessRequest.ParseSigners(signers);
            using var turn = Lock();
            return _logs.VkeyFor(request) is { } vkey
                ? Decide(request, trail, vkey)
                : new WitnessReply(WitnessReply.UnknownLog, "this witness does not know that log\n");
        }
        catch (Exception error) when (error.IsShapeError())
        {
            return new WitnessReply(WitnessReply.Malformed, error is FormatException ? $"{error.Message}\n" : "malformed\n");
        }
    }

    public void Dispose() => _signer.Dispose();

    private static WitnessReply? Objection(WitnessRequest request, CosignedLog held)
    {
        var old = request.OldSize;
        var next = request.Checkpoint;
        if (old > next.Size)
        {
            return new(WitnessReply.Malformed, "the old size is above the checkpoint's\n");
        }

        if (old != held.Size)
        {
            return new(WitnessReply.OtherSize, string.Create(CultureInfo.InvariantCulture, $"{held.Size}\n"));
        }

        var isConsistent = old == 0
            ? request.Proof.Count == 0 && (next.Size > 0 || next.Root == MerkleTree.EmptyRoot)
            : MerkleTree.CheckConsistency(old, held.Root, next.Size, next.Root, request.Proof);
        return isConsistent
            ? null
            : new(WitnessReply.Inconsistent, "the checkpoint does not extend the one that was cosigned before\n");
    }

    private WitnessReply Decide(WitnessRequest request, KeyHistory? trail, string configuredVkey)
    {
        var next = request.Checkpoint;
        var path = _logs.PathOf(next.Origin);
        var held = CosignedLog.Read($"{path}.json", configuredVkey);
        var followed = trail is null ? held : held.Follow(trail, next.Size);
        if (request.Note.VerifiedBy(VerifierKey.Parse(followed.Vkey)) is null)
        {
            return new WitnessReply(WitnessReply.UnknownSigner, "the checkpoint is not signed by that log's key\n");
        }

        if (Objection(request, held) is { } objection)
        {
            // Anyone can replay an old checkpoint or garble a proof. Two signed roots of one size need the log's key.
            if (next.Size == held.Size && next.Root != held.Root)
            {
                _options.Disk.Publish($"{path}.conflict", Encoding.UTF8.GetBytes(request.Note.Format()));
                return objection with { Contradiction = $"{next.Origin} signed two histories of {next.Size:N0} records" };
            }

            return objection;
        }

        if (next.Size > held.Size)
        {
            var advanced = followed with { Size = next.Size, Root = next.Root, Note = request.Note.Format() };
            advanced.Save(_options.Disk, $"{path}.json");
        }
        else
        {
            // The request that stored this size may have failed between its rename and its sync.
            _options.Disk.SyncFolder(_folder);
        }

        var cosignature = Cosign(request.Note);
        WitnessMetrics.NoteCosigned(next, cosignature.CosignedAt);
        return new WitnessReply(WitnessReply.Cosigned, cosignature.Format());
    }

    private NoteSignature Cosign(SignedNote note)
    {
        var time = _options.TimeProvider.GetUtcNow().ToUnixTimeSeconds();
        var stamp = new byte[sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(stamp, time);
        return new NoteSignature(Key.Name, Key.Id, [.. stamp, .. _signer.Sign(note.CosignedMessage(time))]);
    }

    private byte[] ReadOrCreateSeed(string path)
    {
        if (KeyFile.ReadSecret(path) is not { } seed)
        {
            seed = RandomNumberGenerator.GetBytes(32);
            KeyFile.WriteSecret(_options.Disk, path, seed);
            _options.Disk.SyncFoldersAbove(_folder);
        }

        return seed;
    }

    private FolderLock Lock() => FolderLock.Enter(_folder, _options.LockTimeout)
        ?? throw new IOException($"another process has held the lock on {_folder} for too long");
}
