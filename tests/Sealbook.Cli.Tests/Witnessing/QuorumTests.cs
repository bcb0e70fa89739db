using Sealbook.Proofs;
using Sealbook.Settings;
using Sealbook.Verification;

namespace Sealbook.Cli.Tests.Witnessing;

/// <summary>A log of 7 records. One witness has cosigned 5 of them, one all 7, and one none.</summary>
public sealed class QuorumTests : IAsyncLifetime
{
    private readonly Shell _log = new();
    private WitnessHome[] _witnesses = [];

    private string[] Keys => [.. _witnesses.Select(witness => witness.Vkey)];

    private string Stored => Path.Combine(_log.Folder, "witnessed");

    public async ValueTask InitializeAsync()
    {
        await _log.AppendAsync(4);
        _witnesses = [.. "abc".Select(name => new WitnessHome(WitnessHome.VkeyOf(_log), $"{name}.example"))];
        _witnesses[0].Cosign(_log);
        await _log.AppendAsync(2);
        _witnesses[1].Cosign(_log);
    }

    public ValueTask DisposeAsync()
    {
        Array.ForEach(_witnesses, witness => witness.Dispose());
        _log.Dispose();
        return ValueTask.CompletedTask;
    }

    [Theory]
    [InlineData(0, 7, Verdict.Intact)]
    [InlineData(1, 7, Verdict.Intact)]
    [InlineData(2, 5, Verdict.Intact)]
    [InlineData(3, 0, Verdict.Tampered)]
    public void The_log_is_witnessed_as_far_as_its_quorum_reaches(int quorum, long records, Verdict verdict)
    {
        var report = _log.Verify(new() { Witnesses = Keys, Quorum = quorum });

        Assert.Equal((verdict, records), (report.Verdict, report.WitnessedRecords));
    }

    [Theory]
    [InlineData("quorum b", 7)]
    [InlineData("group g any a c\ngroup top all g b\nquorum top", 5)]
    [InlineData("group g all a c\ngroup top all g b\nquorum top", 0)]
    [InlineData("group g 2 a b c\nquorum g", 5)]
    public void A_policy_file_gives_the_keys_and_the_groups_on_a_machine_that_knows_nothing(string rules, long records)
    {
        using var auditor = new Shell();
        TestLog.CopyFolder(_log.Folder, auditor.PathOf("copy"));
        File.WriteAllText(auditor.PathOf("policy"), $"\uFEFF{Policy(rules)}".ReplaceLineEndings("\r\n"));

        var report = auditor.Run("verify", "copy", "--policy", "policy", "--format", "json").Exits(records == 0 ? 1 : 0).Json;

        Assert.Equal($"{records}", report.At("witnessedRecords"));
    }

    [Theory]
    [InlineData("", "has no quorum")]
    [InlineData("quorum d", "line 6: d is not defined")]
    [InlineData("group g 0 a\nquorum g", "from 1 to 1")]
    [InlineData("group g 2 a a\nquorum g", "a cannot be a member again")]
    [InlineData("group g any none\nquorum g", "none cannot be")]
    [InlineData("quorum a\nquorum none", "already a quorum")]
    [InlineData("witness d nonsense", "line 6: the key is not a public key")]
    public void A_policy_that_could_count_wrongly_is_refused(string rules, string cause) =>
        Assert.Contains(cause, Assert.Throws<AuditException>(() => _log.Verify(new() { WitnessPolicy = Policy(rules) })).Message);

    [Fact]
    public void A_key_of_another_algorithm_may_be_listed_and_never_counts()
    {
        var mlDsa = $"pq.example+0a1b2c3d+{Convert.ToBase64String([6, .. new byte[1312]])}";
        VerificationReport Verify(string rules) =>
            _log.Verify(new() { WitnessPolicy = Policy($"log {mlDsa}\nwitness pq {mlDsa}\n{rules}") });

        var report = Verify("group g 2 pq a b\nquorum g");

        Assert.Equal((Verdict.Intact, 5), (report.Verdict, report.WitnessedRecords));
        Assert.Contains(report.Notes, note => note.EndsWith("can be checked: pq.example", StringComparison.Ordinal));
        Assert.Equal(DamageKind.Unwitnessed, Verify("group g any pq c\nquorum g").Damage?.Kind);
        Assert.Contains("not Ed25519", Assert.Throws<AuditException>(() => Verify("group g all pq b\nquorum g")).Message);
        Assert.Throws<AuditException>(() => _log.Verify(new() { WitnessPolicy = $"log {mlDsa}\nquorum none" }));
    }

    [Fact]
    public void A_witness_that_answers_409_with_no_size_has_seen_a_fork()
    {
        using var witness = new WebhookListener { Answer = _ => 409 };
        _log.WriteSettings($"[[witness]]\nurl = \"{witness.Url}\"\nvkey = \"{Keys[1]}\"");

        Assert.Contains("does not extend the 7 records", _log.Run("witness", "sync").Exits(1).Out);
    }

    [Fact]
    public void One_key_cannot_count_twice_under_two_names()
    {
        var twin = new Sealing.VerifierKey("twin", 4, Convert.FromBase64String(Keys[1].Split('+', 3)[2]).AsSpan(1)).Vkey;

        Assert.All<Action>(
            [
                () => _log.Verify(new() { Witnesses = [Keys[1], twin] }),
                () => _log.Verify(new() { WitnessPolicy = Policy($"witness twin {twin}") }),
                () => AuditSettings.Parse($"[[witness]]\nvkey = \"{Keys[1]}\"\n[[witness]]\nvkey = \"{twin}\""),
            ],
            use => Assert.Contains("twice", Assert.Throws<AuditException>(use).Message));
    }

    [Theory]
    [InlineData("[[witness]]\nurl = \"https://w.example\"", "witness.vkey is not a public key")]
    [InlineData("[[witness]]\nvkey = \"LOG\"", "is a log's key")]
    [InlineData("[[witness]]\nvkey = \"KEY\"\nurl = \"w.example\"", "witness.url must be")]
    [InlineData("[[witness]]\nvkey = \"KEY\"\n[witnessing]\nquorum = 2", "which is 1")]
    [InlineData("[cosigner]\nlogs = [\"LOG\"]", "cosigner.name is required")]
    [InlineData("[cosigner]\nname = \"w\"\nlogs = [\"KEY\"]", "is a witness's key")]
    public void Bad_settings_name_their_cause(string toml, string cause)
    {
        var text = toml.Replace("\"LOG\"", $"\"{WitnessHome.VkeyOf(_log)}\"").Replace("\"KEY\"", $"\"{Keys[0]}\"");

        Assert.Contains(cause, Assert.Throws<AuditException>(() => AuditSettings.Parse(text)).Message);
    }

    [Fact]
    public void A_rewritten_or_cut_log_fails_against_its_cosigned_checkpoints_even_without_any_witness_key()
    {
        WitnessHome.ForgeOneRecord(_log);
        Assert.Equal(DamageKind.Forked, _log.Verify().Damage?.Kind);

        WitnessHome.Forge(_log, lines => lines.Take(4));
        Assert.Equal(DamageKind.Truncated, _log.Verify().Damage?.Kind);
    }

    [Fact]
    public void A_cosignature_moved_to_a_forged_checkpoint_counts_for_nothing()
    {
        WitnessHome.ForgeOneRecord(_log);
        var forged = WitnessHome.RequestOf(_log, 0).Note.Format();
        Array.ForEach(Directory.GetFiles(Stored), file => File.WriteAllText(file, $"{forged}{File.ReadLines(file).Last()}\n"));
        File.WriteAllText(Path.Combine(Stored, "junk.note"), "junk");

        Assert.Equal(DamageKind.Unwitnessed, _log.Verify(new() { Witnesses = Keys, Quorum = 1 }).Damage?.Kind);
        Assert.Contains(_log.Verify().Notes, note => note.Contains("witnessed/junk.note"));
    }

    [Fact]
    public void An_old_cosignature_does_not_meet_a_limit_on_age()
    {
        var options = new VerifyOptions { Witnesses = [Keys[1]], WitnessedWithin = TimeSpan.FromHours(1) };
        Assert.Equal(Verdict.Intact, _log.Verify(options).Verdict);

        _log.UseFakeClock(DateTimeOffset.UtcNow.AddHours(2));
        Assert.Contains("in the last 1h", _log.Verify(options).Damage?.Message);
    }

    [Fact]
    public async Task A_witnessed_proof_carries_its_cosignatures_across_later_records_and_keys()
    {
        var policy = Policy("group g all b c\nquorum g");
        _witnesses[2].Cosign(_log);
        _log.Run("signer", "rotate").Exits();
        await _log.AppendAsync(1);
        var proof = _log.Run("prove", "3", "--witnessed").Exits().Out;
        using var prover = LogProver.OpenWitnessed(_log.Folder, _log.Options());

        Assert.Equal(prover.Checkpoint, _log.Run("checkpoint", "--witnessed").Exits().Out);
        Assert.Equal(7, LogVerifier.VerifyWitnessedProof(proof, policy).WitnessedRecords);
        _log.Pipe(proof, "verify", "-", "--witness", Keys[1], "--witness", Keys[2]).Exits();
        Assert.Contains("unwitnessed", _log.Pipe(proof, "verify", "-", "--witness", Keys[0]).Exits(1).Out);
        _log.Pipe(_log.Run("prove", "3").Out, "verify", "-", "--witness", Keys[1]).Exits(1);
        Assert.Contains("NOT_WITNESSED", _log.Run("prove", "8", "--witnessed").Exits(2).Error);
    }

    [Fact]
    public void A_bundle_is_not_passed_off_as_witnessed() => Assert.Contains(
        "no cosignatures",
        _log.Pipe(_log.Run("export", "--format", "bundle").Exits().Out, "verify", "-", "--witness", Keys[1]).Exits(2).Error);

    private string Policy(string rules) =>
        $"# Ours\nlog {WitnessHome.VkeyOf(_log)}\nwitness a {Keys[0]}\nwitness\tb {Keys[1]} https://b.example\n"
        + $"witness c {Keys[2]}\n{rules}\n";
}
