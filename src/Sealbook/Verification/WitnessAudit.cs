using Sealbook.Checking;
using Sealbook.Json;
using Sealbook.Proofs;
using Sealbook.Sealing;
using Sealbook.Settings;
using Sealbook.Witnessing;

namespace Sealbook.Verification;

/// <summary>The witnesses' part of a check: that the log extends what they cosigned, and that enough of them did.</summary>
internal sealed class WitnessAudit(
    WitnessPolicy policy, List<StoredCheckpoint> stored, List<string> malformed, DateTimeOffset now)
{
    /// <summary>The sizes at which the check must note the log's root.</summary>
    public IEnumerable<long> Sizes => stored.Select(item => item.Checkpoint.Size).Distinct();

    /// <summary>The witnesses that last said that the log contradicts them. Their word is not signed, so it is a note.</summary>
    private List<WitnessStatus> Objections { get; init; } = [];

    public static WitnessAudit OfLog(LogSite site, WitnessPolicy policy)
    {
        var malformed = new List<string>();
        return new WitnessAudit(policy, new CosignatureStore(site).ReadAll(malformed.Add), malformed, site.Now)
        {
            Objections = [.. policy.Witnesses.Select(key => WitnessStatus.LastAttempt(site, key.Vkey)).Where(s => s.IsConflict)],
        };
    }

    /// <summary>Checks a record's proof, and then the cosignatures on its checkpoint.</summary>
    public static VerificationReport VerifyProof(
        string text, Func<string, string?> vkeyFor, WitnessPolicy policy, DateTimeOffset now)
    {
        var report = RecordProof.Verify(text, vkeyFor);
        if (report.Damage is not null)
        {
            return report;
        }

        var proof = ProofText.Parse(text, RecordProof.Header, "index");
        return new WitnessAudit(policy, [new StoredCheckpoint("the proof", proof.Note, proof.Checkpoint)], [], now)
            .AddTo(report, "ask for a proof made with `sealbook prove --witnessed`");
    }

    /// <summary>The log's own signature on a checkpoint is evidence too, so this works without any witness's key.</summary>
    public Damage? Compare(IReadOnlyList<SegmentReport> reports, KeyHistory keys) => stored
        .Where(item => item.Checkpoint.Origin == SealKey.NameOf(keys.First))
        .Where(item => CosignersOf(item).Any() || (!HmacSigner.IsNamedBy(keys.First) && keys.Signed(item.Note, item.Checkpoint)))
        .OrderBy(item => item.Checkpoint.Size)
        .Select(item => AnchorCheck.Compare(reports, item.Checkpoint, Describe(item)))
        .FirstOrDefault(damage => damage is not null);

    /// <summary>For a log that extends every stored checkpoint, so that a cosignature also vouches for all before it.</summary>
    public VerificationReport AddTo(VerificationReport report, string wayOut = "`sealbook witness sync` asks them again")
    {
        if (report.Damage is not null)
        {
            return report;
        }

        var objections = Objections.Select(status => $"{status.Name} refused this log when last asked: {status.Problem}");
        report = report with { Notes = [.. report.Notes, .. objections, .. Ignored(report.Origin)] };
        var vouchers = Vouchers(report.Origin);
        var recent = vouchers.FindAll(voucher => !(now - voucher.At > policy.MaxAge));
        if (policy.Witnesses.Count == 0)
        {
            return report;
        }

        if (Furthest(recent) is { } quorum)
        {
            return Witnessed(report, quorum);
        }

        return policy.IsRequired
            ? report with { WitnessedRecords = 0, Checked = [], Damage = Shortfall(vouchers, recent, wayOut) }
            : report with { WitnessedRecords = 0, Notes = [.. report.Notes, $"no witness has cosigned it; {wayOut}"] };
    }

    private static VerificationReport Witnessed(VerificationReport report, List<Voucher> quorum)
    {
        var size = quorum.Min(voucher => voucher.Size);
        var at = quorum.Min(voucher => voucher.At);
        var extent = size == report.Records ? "every record is witnessed" : $"witnessed up to seq {size - 1}";
        var rest = $"the last {Plural.Of(report.Records - size, "record")} could still be rewritten with the log's key: "
            + "not witnessed yet";
        return report with
        {
            WitnessedRecords = size,
            WitnessedAt = at,
            Checked = [.. report.Checked, $"{extent}, as of {Timestamp.Format(at)[..19]}Z, by {Names(quorum)}"],
            Notes = size == report.Records ? report.Notes : [.. report.Notes, rest],
        };
    }

    private static string Names(List<Voucher> vouchers) => string.Join(", ", vouchers.Select(voucher => voucher.Key.Name));

    private IEnumerable<VerifierKey> CosignersOf(StoredCheckpoint item) =>
        policy.Witnesses.Where(key => item.CosignedAt(key) is not null);

    private string Describe(StoredCheckpoint item) =>
        CosignersOf(item).FirstOrDefault() is { } key ? $"the checkpoint that {key.Name} cosigned" : item.File;

    private List<Voucher> Vouchers(string? origin) =>
    [
        .. from key in policy.Witnesses
           let item = CosignatureStore.LatestBy(key, origin, stored)
           where item?.Checkpoint.Size > 0
           select new Voucher(key, item.Checkpoint.Size, item.CosignedAt(key)!.Value),
    ];

    /// <summary>The witnesses of the longest part of the log that has its quorum.</summary>
    private List<Voucher>? Furthest(List<Voucher> vouchers) => vouchers
        .OrderByDescending(voucher => voucher.Size)
        .Select(least => vouchers.FindAll(voucher => voucher.Size >= least.Size))
        .FirstOrDefault(group => policy.Quorum.IsMetBy(group.ConvertAll(voucher => voucher.Key)));

    private Damage Shortfall(List<Voucher> vouchers, List<Voucher> recent, string wayOut)
    {
        var found = recent.Count == 0 ? "no trusted witness has" : $"only {Names(recent)}";
        var period = vouchers.Count > recent.Count ? $" in the last {Duration.Format(policy.MaxAge!.Value)}" : "";
        return new Damage(DamageKind.Unwitnessed, null, $"the quorum is not met: {found} cosigned it{period}; {wayOut}");
    }

    private IEnumerable<string> Ignored(string? origin)
    {
        var unknown = stored.Count(item =>
            item.Checkpoint.Origin == origin && item.Note.Signatures.Count > 1 && !CosignersOf(item).Any());
        if (unknown > 0)
        {
            yield return $"not counted: {Plural.Of(unknown, "checkpoint")} with no valid cosignature by a witness that "
                + "you trust; pass witnesses' keys with --witness";
        }

        if (policy.Unchecked.Count > 0)
        {
            yield return $"not counted, since only Ed25519 cosignatures can be checked: {string.Join(", ", policy.Unchecked)}";
        }

        if (malformed.Count > 0)
        {
            yield return $"not a checkpoint, and not counted: {string.Join(", ", malformed.Take(10))}";
        }
    }

    private sealed record Voucher(VerifierKey Key, long Size, DateTimeOffset At);
}
