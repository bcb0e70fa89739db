using Sealbook.Platform;
using Sealbook.Proofs;
using Sealbook.Reading;
using Sealbook.Sealing;

namespace Sealbook.Witnessing;

/// <summary>One round with every witness. It reads the log like any reader, so it needs no key and holds up no writer.</summary>
internal sealed class WitnessSync(LogSite site, CosignatureStore store, List<StoredCheckpoint> stored, SignedTree tree)
{
    // An idle log is cosigned again, so that an auditor can tell a fresh cosignature from one that a thief saved.
    private static readonly TimeSpan Refresh = TimeSpan.FromMinutes(30);

    /// <param name="site">The log.</param>
    /// <param name="onlyIfBehind">Leave out witnesses that have lately cosigned the whole log.</param>
    /// <param name="cancellation">Abandons the requests.</param>
    /// <exception cref="AuditException">The log cannot be read, or the cosignatures cannot be stored.</exception>
    public static async Task<WitnessStatus[]> RunAsync(LogSite site, bool onlyIfBehind, CancellationToken cancellation)
    {
        try
        {
            var store = new CosignatureStore(site);
            using var turn = store.Lock(WitnessClient.Patience * 2);
            using var turnInFleet = site.Store.HoldMark([.. "witnesses"u8], WitnessClient.Patience * 2);
            var stored = store.ReadAll();
            using var snapshot = LogSnapshot.Open(site);
            using var tree = new SignedTree(site, snapshot, cancellation);
            var sync = new WitnessSync(site, store, stored, tree);
            var updates = site.Settings.Witnesses.Select(witness => sync.UpdateAsync(witness, onlyIfBehind, cancellation));
            return await Task.WhenAll(updates).ConfigureAwait(false);
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            throw AuditException.WriteFailed($"cannot keep cosignatures: {error.Message}", error);
        }
    }

    private async Task<WitnessStatus> UpdateAsync(Witness witness, bool onlyIfBehind, CancellationToken cancellation)
    {
        var key = VerifierKey.Parse(witness.Vkey);
        var status = WitnessStatus.Of(site, key, tree.Checkpoint.Origin, stored);
        var isCurrent = status.Records == tree.Checkpoint.Size && status.Problem is null && site.Now - status.AskedAt < Refresh;
        if (witness.Url is null || (onlyIfBehind && isCurrent))
        {
            return status;
        }

        status = status with { AskedAt = site.Now, Problem = null, IsConflict = false };
        try
        {
            RequireExtension(CosignatureStore.LatestBy(key, tree.Checkpoint.Origin, stored));
            var client = new WitnessClient(witness.Url, key, tree);
            var note = await client.AskAsync(status.Records, cancellation).ConfigureAwait(false);
            store.Save(key, tree.Checkpoint.Origin, note);
            var cosigned = new StoredCheckpoint("", note, tree.Checkpoint);
            status = status with { Records = tree.Checkpoint.Size, CosignedAt = cosigned.CosignedAt(key) };
        }
        catch (WitnessException error)
        {
            status = status with { Problem = error.Message, IsConflict = error.IsConflict };
        }

        status.SaveAttempt(site);
        return status;
    }

    // A witness that has lost its memory would cosign the fork, and its answer would replace the evidence.
    private void RequireExtension(StoredCheckpoint? earlier)
    {
        lock (tree)
        {
            if (earlier is not null && !tree.Extends(earlier.Checkpoint))
            {
                throw new WitnessException(
                    $"the log does not extend the {earlier.Checkpoint.Size:N0} records that it cosigned before",
                    isConflict: true);
            }
        }
    }
}
