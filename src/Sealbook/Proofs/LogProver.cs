using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Reading;

namespace Sealbook.Proofs;

/// <summary>
/// Makes checkpoints and proofs of a log as it stood when this was opened. It needs no private key, and works on a
/// read-only copy. One thread uses it at a time.
/// </summary>
public sealed class LogProver : IDisposable
{
    private readonly LogSite _site;

    private LogProver(LogSite site, LogSnapshot snapshot, SignedTree tree)
    {
        _site = site;
        Snapshot = snapshot;
        Tree = tree;
    }

    /// <summary>The number of records.</summary>
    public long Size => Tree.Checkpoint.Size;

    /// <summary>The latest checkpoint, as a signed C2SP note. It does not show that the records still match it.</summary>
    public string Checkpoint => Tree.Note.Format();

    /// <summary>The public key that signs now.</summary>
    public string Vkey => Tree.Keys.Current;

    internal LogSnapshot Snapshot { get; }

    internal SignedTree Tree { get; }

    /// <summary>Opens the log in a folder.</summary>
    /// <exception cref="AuditException">There is no log, or it is damaged, or it is signed with an HMAC secret.</exception>
    public static LogProver Open(string folder, AuditLogOptions? options = null) => Open(LogSite.ForReading(folder, options));

    /// <summary>Opens the log as it stood at its latest cosigned checkpoint, so that proofs carry the cosignatures.</summary>
    /// <exception cref="AuditException">There is no log, or it is damaged, or nobody has cosigned it.</exception>
    public static LogProver OpenWitnessed(string folder, AuditLogOptions? options = null) =>
        Open(LogSite.ForReading(folder, options), witnessed: true);

    /// <summary>A C2SP <c>tlog-proof</c> that a record is in the log, carrying the record as retention has left it.</summary>
    /// <exception cref="AuditException">There is no such record, or the log is damaged.</exception>
    public string Prove(long seq) => LogSnapshot.Guarded(() =>
    {
        if (seq < 0 || seq >= Snapshot.Size)
        {
            throw new AuditException(ErrorCodes.RecordNotFound, $"there is no record {seq}; the last is {Snapshot.Size - 1}");
        }

        if (seq >= Size)
        {
            throw new AuditException(
                ErrorCodes.NotWitnessed, $"the log is witnessed only up to seq {Size - 1}; run `sealbook witness sync`");
        }

        using var cursor = Snapshot.Cursor();
        return cursor.MoveTo(seq) && cursor.Seq == seq && RecordLine.TryParse(cursor.Line, out var record)
            ? RecordProof.Write(Tree, record)
            : throw new AuditException(ErrorCodes.LogDamaged, $"record {seq} is missing or malformed; run `sealbook verify`");
    });

    /// <summary>A proof that the log extends its own first <paramref name="oldSize"/> records.</summary>
    /// <exception cref="AuditException">The log never had that size, or is damaged.</exception>
    public string ProveConsistency(long oldSize) => oldSize > 0 && oldSize <= Size
        ? LogSnapshot.Guarded(() => ConsistencyProof.Write(Tree, oldSize))
        : throw AuditException.Invalid($"the older size must be from 1 to {Size}");

    /// <summary>Closes the log.</summary>
    public void Dispose()
    {
        Tree.Dispose();
        Snapshot.Dispose();
        _site.Dispose();
    }

    internal JsonBuffer WriteProof(long seq, JsonBuffer json) => json.Add("seq", seq).Add("size", Size).Add("proof", Prove(seq));

    internal JsonBuffer WriteCheckpoint(JsonBuffer json) => json.Add("origin", Tree.Checkpoint.Origin).Add("size", Size)
        .Add("root", Tree.Checkpoint.Root.ToString()).Add("vkey", Vkey).Add("checkpoint", Checkpoint);

    /// <summary>Takes over the site.</summary>
    internal static LogProver Open(LogSite site, bool witnessed = false)
    {
        LogSnapshot? snapshot = null;
        SignedTree? tree = null;
        try
        {
            return LogSnapshot.Guarded(() =>
            {
                var cosigned = witnessed ? new CosignatureStore(site).ReadAll() : null;
                snapshot = LogSnapshot.Open(site);
                tree = new SignedTree(site, snapshot);
                if (cosigned is not null)
                {
                    tree.RewindTo(WitnessedCheckpoint.Best(cosigned, tree.Checkpoint.Origin, site.Settings));
                }

                return new LogProver(site, snapshot, tree);
            });
        }
        catch
        {
            tree?.Dispose();
            snapshot?.Dispose();
            site.Dispose();
            throw;
        }
    }
}
