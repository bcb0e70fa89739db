using Sealbook.Sealing;
using Sealbook.Verification;

namespace Sealbook.Proofs;

/// <summary>
/// A proof that the log extends an older checkpoint. From its <c>old</c> line on, it is a C2SP tlog-witness request.
/// </summary>
internal static class ConsistencyProof
{
    private const string Header = "sealbook/consistency-proof@v1";

    public static string Write(SignedTree tree, long oldSize) =>
        ProofText.Format(Header, json => json, $"old {oldSize}", tree.ProveConsistency(oldSize), tree);

    public static VerificationReport Verify(string text, (SignedNote Note, Checkpoint Checkpoint) old, string vkey) =>
        SignerTrail.UnlessMalformed(() =>
        {
            var proof = ProofText.Parse(text, Header, "old");
            var keys = SignerTrail.Read(proof.Extra);
            var report = SignerTrail.Judge(keys, proof.Note, proof.Checkpoint, vkey);
            var damage = report.Damage ?? Compare(old, proof, keys);
            return report with
            {
                Damage = damage,
                Checked = damage is null
                    ? [$"the log extends its first {old.Checkpoint.Size:N0} records", .. report.Checked]
                    : [],
            };
        });

    private static Damage? Compare((SignedNote Note, Checkpoint Checkpoint) old, ProofText proof, KeyHistory keys)
    {
        if (!keys.Signed(old.Note, old.Checkpoint))
        {
            return new Damage(DamageKind.WrongSigner, null, "the older checkpoint is not signed by this log");
        }

        var (older, newer) = (old.Checkpoint, proof.Checkpoint);
        var isExtension = proof.Position == older.Size
            && MerkleTree.CheckConsistency(older.Size, older.Root, newer.Size, newer.Root, proof.Path);
        return isExtension ? null : new Damage(DamageKind.Forked, older.Size - 1, "the log does not extend the older checkpoint");
    }
}
