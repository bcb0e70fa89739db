using Sealbook.Checking;
using Sealbook.Proofs;

namespace Sealbook.Verification;

/// <summary>Checks a log, or a proof taken from one. It needs no private key and writes nothing.</summary>
public static class LogVerifier
{
    /// <summary>Checks every record, link and signature in a log folder, and that every deletion was allowed.</summary>
    /// <exception cref="AuditException">There is no log, it cannot be read, or an option is malformed.</exception>
    public static VerificationReport Verify(
        string folder,
        VerifyOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        options ??= new VerifyOptions();
        using var site = LogSite.ForReading(folder, options.Log);
        return new LogAudit(site, options).Run(cancellationToken);
    }

    /// <summary>Checks, offline, the text that <see cref="LogProver.Prove"/> returned.</summary>
    /// <param name="proof">The proof.</param>
    /// <param name="vkey">The log's first key, or any later one up to the time of the proof.</param>
    /// <exception cref="AuditException">The text is not a proof, or the key is malformed.</exception>
    public static VerificationReport VerifyProof(string proof, string vkey) =>
        RecordProof.Verify(proof, _ => UserInput.Vkey(vkey));

    /// <summary>Checks, offline, a proof and the cosignatures that it carries.</summary>
    /// <param name="proof">A proof from <see cref="LogProver.OpenWitnessed"/>.</param>
    /// <param name="policy">The text of a C2SP tlog-policy, with the log's key, the witnesses and the quorum.</param>
    /// <exception cref="AuditException">The text is not a proof, or the policy is malformed.</exception>
    public static VerificationReport VerifyWitnessedProof(string proof, string policy)
    {
        var trusted = PolicyFile.Parse(policy);
        return WitnessAudit.VerifyProof(proof, trusted.VkeyFor, trusted, DateTimeOffset.UtcNow);
    }

    /// <summary>
    /// Checks, offline, that the text from <see cref="LogProver.ProveConsistency"/> extends an older checkpoint.
    /// </summary>
    /// <param name="proof">The proof, which holds the newer checkpoint.</param>
    /// <param name="oldCheckpoint">The older checkpoint.</param>
    /// <param name="vkey">The log's first key, or any later one up to the time of the proof.</param>
    /// <exception cref="AuditException">A text is malformed.</exception>
    public static VerificationReport VerifyConsistency(string proof, string oldCheckpoint, string vkey) =>
        ConsistencyProof.Verify(proof, UserInput.Checkpoint(oldCheckpoint), UserInput.Vkey(vkey));
}
