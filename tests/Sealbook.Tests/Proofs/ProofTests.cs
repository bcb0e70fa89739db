using System.Text;
using Sealbook.Verification;

namespace Sealbook.Tests.Proofs;

public sealed class ProofTests : IDisposable
{
    private readonly TestLog _home = new();

    private string FirstKey => _home.Records[0].At("body.params.vkey")!;

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task Whole_summarised_and_stubbed_records_prove_offline_under_the_first_key()
    {
        await Aged();
        using var prover = _home.Prover();

        foreach (var (seq, record) in _home.Records.Index())
        {
            var report = LogVerifier.VerifyProof(prover.Prove(seq), FirstKey);

            Assert.Equal(Verdict.Intact, report.Verdict);
            var shown = System.Text.Json.JsonElement.Parse(Assert.Single(report.Proven));
            Assert.All(["seq", "tool", "body", "bodyHash", "hash"], name => Assert.Equal(record.At(name), shown.At(name)));
            Assert.Null(shown.At("paramKeys"));
        }

        Assert.Equal((1, 1), (_home.Verify().Summaries, _home.Verify().Stubs));
        Assert.Equal(Verdict.Intact, LogVerifier.VerifyProof(prover.Prove(1), prover.Vkey).Verdict);
    }

    [Fact]
    public async Task No_changed_character_of_a_proof_or_of_what_it_carries_is_accepted()
    {
        await Aged();
        using var prover = _home.Prover();
        var (proof, vkey) = (prover.Prove(3), FirstKey);
        var extra = proof.Split('\n')[1]["extra ".Length..];
        var carried = Encoding.UTF8.GetString(Convert.FromBase64String(extra));

        var changed = Changes(proof.Replace(extra, "\0"))
            .Where(text => text.Contains('\0'))
            .Select(text => text.Replace("\0", extra))
            .Concat(Changes(carried).Select(text => proof.Replace(extra, Convert.ToBase64String(Encoding.UTF8.GetBytes(text)))));

        Assert.All(changed, text => Assert.False(IsAccepted(text, vkey), text));
    }

    [Fact]
    public async Task A_proof_survives_mail_and_editors_and_needs_the_right_key()
    {
        using var other = new TestLog();
        await other.AppendAsync(1);
        await _home.AppendAsync(2);
        using var prover = _home.Prover();

        Assert.True(IsAccepted("\uFEFF\r\n" + prover.Prove(1).Replace("\n", " \r\n") + "\r\n", FirstKey));
        Assert.Equal(DamageKind.WrongSigner, LogVerifier.VerifyProof(prover.Prove(1), other.Verify().Vkey!).Damage?.Kind);
        Assert.Equal(ErrorCodes.RecordNotFound, Assert.Throws<AuditException>(() => prover.Prove(3)).Code);
    }

    [Fact]
    public async Task A_consistency_proof_links_an_old_checkpoint_to_the_new_across_a_signer_rotation()
    {
        await _home.AppendAsync(2);
        using var before = _home.Prover();
        await Aged();
        using var after = _home.Prover();

        Assert.Equal(
            Verdict.Intact,
            LogVerifier.VerifyConsistency(after.ProveConsistency(before.Size), before.Checkpoint, FirstKey).Verdict);
        Assert.Equal(
            Verdict.Tampered,
            LogVerifier.VerifyConsistency(after.ProveConsistency(2), before.Checkpoint, FirstKey).Verdict);
        Assert.Equal(
            Verdict.Tampered,
            LogVerifier.VerifyConsistency(before.ProveConsistency(3), after.Checkpoint, FirstKey).Verdict);
    }

    [Fact]
    public async Task Proofs_come_from_the_cache_without_reading_other_archives_and_a_wrong_cache_is_rebuilt()
    {
        await using var log = _home.Open();
        for (var i = 0; i < 3; i++)
        {
            await log.AppendAsync(Enumerable.Range(0, 700).Select(_ => new ToolCall("t")));
            await log.RotateAsync();
        }

        var (vkey, middle) = (FirstKey, _home.Files[1]);
        var lines = TestLog.LinesOf(middle);
        TestLog.Rewrite(middle, lines[..1]);
        Assert.True(IsAccepted(Prove(1500), vkey));

        TestLog.Rewrite(middle, lines);
        foreach (var level in Directory.GetFiles(Path.Combine(_home.CacheFolder, "tree")))
        {
            File.WriteAllBytes(level, new byte[new FileInfo(level).Length]);
            Assert.True(IsAccepted(Prove(1500), vkey));
        }
    }

    [Fact]
    public async Task Nothing_is_proved_or_published_from_a_log_that_was_changed_or_cut()
    {
        await _home.AppendAsync(3);
        Prove(1);
        var lines = _home.Lines;

        TestLog.Rewrite(_home.ActiveFile, lines.Select(line => line.Replace("tool-1", "tool-9")));
        Assert.Equal(ErrorCodes.LogDamaged, Assert.Throws<AuditException>(() => Prove(2)).Code);
        TestLog.Rewrite(_home.ActiveFile, lines[..^1]);
        Assert.Equal(ErrorCodes.LogDamaged, Assert.Throws<AuditException>(_home.Prover).Code);
    }

    private static IEnumerable<string> Changes(string text) =>
        text.Select((c, at) => text[..at] + (c is 'A' or '1' ? '2' : char.IsAsciiDigit(c) ? '1' : 'A') + text[(at + 1)..]);

    private static bool IsAccepted(string proof, string vkey)
    {
        try
        {
            return LogVerifier.VerifyProof(proof, vkey).Verdict == Verdict.Intact;
        }
        catch (AuditException error) when (error.Code == ErrorCodes.InputInvalid)
        {
            return false;
        }
    }

    private string Prove(long seq)
    {
        using var prover = _home.Prover();
        return prover.Prove(seq);
    }

    /// <summary>Adds a record that becomes a stub, one that becomes a summary, and a signer rotation.</summary>
    private async Task Aged()
    {
        var clock = _home.UseFakeClock(DateTimeOffset.UtcNow);
        await _home.AppendAsync(1);
        clock.Advance(TimeSpan.FromDays(60));
        await _home.AppendAsync(1);
        clock.Advance(TimeSpan.FromDays(31));
        await using var log = _home.Open();
        await log.RotateSignerAsync();
        await log.RetainAsync();
    }
}
