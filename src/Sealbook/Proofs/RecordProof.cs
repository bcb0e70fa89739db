using System.Text;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Sealing;
using Sealbook.Verification;

namespace Sealbook.Proofs;

/// <summary>A C2SP tlog-proof that one record is in the log. Its <c>extra</c> carries the record and its tree entry.</summary>
internal static class RecordProof
{
    public const string Header = "c2sp.org/tlog-proof@v1";

    private const string PrunedCaveat =
        "part of this record is replaced by its hash; only a check of the whole log shows that retention did that";

    public static string Write(SignedTree tree, in RecordLine record)
    {
        var line = PortableLine.From(record, withSig: false);
        var entry = EntryOf(record);
        return ProofText.Format(
            Header,
            json => json.Add("record", line).Add("entry", entry),
            $"index {record.Seq}",
            tree.ProveInclusion(record.Seq, record.Leaf()),
            tree);
    }

    /// <summary>Checks a proof against the key that <paramref name="trustedVkeyFor"/> gives for its origin.</summary>
    public static VerificationReport Verify(string text, Func<string, string?> trustedVkeyFor) =>
        SignerTrail.UnlessMalformed(() =>
        {
            var proof = ProofText.Parse(text, Header, "index");
            var line = proof.Extra.Text("record");
            var record = PortableLine.Parse(line);
            var report = SignerTrail.Judge(
                SignerTrail.Read(proof.Extra),
                proof.Note,
                proof.Checkpoint,
                trustedVkeyFor(proof.Checkpoint.Origin));
            if (report.Damage is not null)
            {
                return report;
            }

            var isIncluded =
                record.Seq == proof.Position
                && record.Sig.IsEmpty
                && EntryOf(record) == proof.Extra.Text("entry")
                && MerkleTree.CheckInclusion(record.Leaf(), record.Seq, proof.Checkpoint.Size, proof.Path, proof.Checkpoint.Root);
            if (!isIncluded)
            {
                var damage = new Damage(DamageKind.Altered, proof.Position, "the record is not the one in the signed tree");
                return report with { Checked = [], Damage = damage };
            }

            return report with
            {
                Proven = [line],
                Checked = [$"record {record.Seq} is in log {proof.Checkpoint.Origin}", .. report.Checked],
                Notes = record.Form == RecordForm.Whole ? report.Notes : [.. report.Notes, PrunedCaveat],
            };
        });

    private static string EntryOf(in RecordLine record) =>
        Encoding.UTF8.GetString(PrunedLine.Write(record, RecordForm.Stub, withSig: false, new JsonBuffer()).Span[..^1]);
}
