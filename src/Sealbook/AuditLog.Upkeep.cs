using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Retention;
using Sealbook.Sealing;
using Sealbook.Settings;
using Sealbook.Witnessing;
using Sealbook.Writing;

namespace Sealbook;

public sealed partial class AuditLog
{
    /// <summary>Ends when the background work asked for so far has.</summary>
    internal Task MaintenanceIdle => _maintenance.Idle;

    /// <summary>Closes the active segment, and returns when every archive is compressed.</summary>
    /// <exception cref="AuditException">The log cannot be written, or an archive does not verify.</exception>
    public async Task RotateAsync(CancellationToken cancellationToken = default)
    {
        await Committer.SubmitAsync(_ => true, rotateFirst: true, cancellationToken).ConfigureAwait(false);
        await MaintainAsync(MaintenanceReason.Rotate, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>
    /// Applies the retention policy now. Unlike the automatic pass, this goes by the clock after a jump, unless the
    /// machine's uptime disproves it. <see cref="RetentionReport.Warnings"/> tells of either.
    /// </summary>
    /// <exception cref="AuditException">The log cannot be written, or does not verify.</exception>
    public async Task<RetentionReport> RetainAsync(CancellationToken cancellationToken = default) =>
        (await MaintainAsync(MaintenanceReason.Retain, cancellationToken).ConfigureAwait(false))!;

    /// <summary>What <see cref="RetainAsync"/> would do now.</summary>
    /// <exception cref="AuditException">The log cannot be read, or does not verify.</exception>
    public async Task<RetentionReport> PreviewRetentionAsync(CancellationToken cancellationToken = default)
    {
        var preview = await Committer
            .SubmitAsync(
                commit => RetentionPass.PreparePreview(
                    Site, Writer.Known, commit.Head, ClockTrust.UnlessDisproved, cancellationToken),
                cancellation: cancellationToken)
            .ConfigureAwait(false);
        return await Task.Run(preview, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>
    /// Replaces the signing key, and returns the new one's name: for Ed25519, its public key. The old key vouches for
    /// the new one in the log and is then erased, so the first public key still verifies everything.
    /// </summary>
    /// <exception cref="AuditException">The new key or its record could not be made durable.</exception>
    public Task<string> RotateSignerAsync(CancellationToken cancellationToken = default) =>
        Committer.SubmitAsync(
            commit =>
            {
                var head = commit.Head;
                using var next = Writer.Known.SigningKeys.CreateNext(
                    HmacSigner.IsNamedBy(head.Vkey) ? SigningAlgorithm.HmacSha256 : SigningAlgorithm.Ed25519);
                var handover = Handover.Sign(Writer.SignerFor(head.Vkey), head.Size, head.Edge.Root(), next.Key.Vkey);
                commit.Add(Draft.Own(EventTypes.Signer, commit.Now, handover.WriteMembers));
                return handover.To;
            },
            cancellation: cancellationToken);

    /// <summary>Sends the latest checkpoint to every witness now. One that is down or refuses is in the answer.</summary>
    /// <exception cref="AuditException">The log cannot be read, or the cosignatures cannot be stored.</exception>
    public async Task<IReadOnlyList<WitnessStatus>> SyncWitnessesAsync(CancellationToken cancellationToken = default) =>
        await Task.Run(() => WitnessSync.RunAsync(Site, onlyIfBehind: false, cancellationToken), cancellationToken)
            .ConfigureAwait(false);

    /// <summary>
    /// The way on after a real loss, of records or of the key. Moves what is left, unchanged, to a subfolder, and starts a
    /// new log with a new key, whose <c>log.repair</c> record names the old anchor. Verification reports the break for ever.
    /// </summary>
    /// <returns>The subfolder's name, or null when nothing was left.</returns>
    /// <exception cref="AuditException">There is no log, it needs no repair, or the new one cannot be written.</exception>
    public static string? Repair(string folder, string reason, AuditLogOptions? options = null)
    {
        using var site = LogSite.ForWriting(folder, options);
        return new LogRepair(site).Repair(reason);
    }

    /// <summary>Drops the key and anchor of a folder that is gone or empty, so that a new log can start there.</summary>
    /// <returns>False when this machine remembered no log there.</returns>
    /// <exception cref="AuditException">The folder still holds a log.</exception>
    public static bool Forget(string folder, AuditLogOptions? options = null)
    {
        using var site = LogSite.ForWriting(folder, options);
        return new LogRepair(site).Forget();
    }

    internal async Task<RetentionReport?> MaintainAsync(MaintenanceReason reason, CancellationToken cancellationToken)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, _maintenance.Stopping);
        return await Task.Run(() => new Maintenance(Path, either.Token).RunAsync(reason), either.Token).ConfigureAwait(false);
    }
}
