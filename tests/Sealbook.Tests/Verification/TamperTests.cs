using System.Security.Cryptography;
using System.Text;
using Sealbook.Format;
using Sealbook.Sealing;
using Sealbook.Verification;

namespace Sealbook.Tests.Verification;

/// <summary>The log has seven records: three commits of one, a commit of three, and one more.</summary>
public sealed class TamperTests : IAsyncLifetime
{
    private readonly TestLog _home = new();
    private List<string> _lines = [];

    private string Vkey => _home.Records[0].At("body.params.vkey")!;

    public async ValueTask InitializeAsync()
    {
        await using (var log = _home.Open())
        {
            await log.RunAsync(new ToolCall("write", new { path = "报告.md" }), _ => Task.CompletedTask);
            await log.AppendAsync([new ToolCall("a"), new ToolCall("b"), new ToolCall("c")]);
            await log.AppendAsync(new ToolCall("last"));
        }

        _lines = _home.Lines;
    }

    public ValueTask DisposeAsync()
    {
        _home.Dispose();
        return ValueTask.CompletedTask;
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Any_changed_byte_fails_and_names_its_record(bool hasAnchor)
    {
        var original = File.ReadAllBytes(_home.ActiveFile);
        using var file = File.OpenHandle(_home.ActiveFile, FileMode.Open, FileAccess.Write);
        if (!hasAnchor)
        {
            _home.DeleteAnchor();
        }

        for (var (at, seq) = (0, 0L); at < original.Length; seq += original[at++] == '\n' ? 1 : 0)
        {
            RandomAccess.Write(file, [(byte)(original[at] ^ (1 << (at % 5)))], at);
            var damage = _home.Verify().Damage;
            RandomAccess.Write(file, [original[at]], at);

            Assert.True(
                (damage?.Seq, damage?.Line, damage?.File) == (seq, seq + 1, "audit.jsonl"),
                $"byte {at} of seq {seq}: {damage}");
        }
    }

    [Fact]
    public void Any_dropped_repeated_or_swapped_line_fails()
    {
        for (var i = 0; i < _lines.Count; i++)
        {
            Assert.Equal(i, DamageOf([.. _lines[..i], .. _lines[(i + 1)..]]).Seq);
            Assert.Equal(i + 1, DamageOf([.. _lines[..(i + 1)], .. _lines[i..]]).Seq);
            for (var other = i + 1; other < _lines.Count; other++)
            {
                Assert.Equal(
                    i,
                    DamageOf(
                        _lines.Select(
                            (line, at) =>
                                at == i ? _lines[other]
                                : at == other ? _lines[i]
                                : line)
                    ).Seq);
            }
        }
    }

    [Theory]
    [InlineData("\"result\":\"success\"", "\"result\":\"failure\"")]
    [InlineData("Z\",\"keep\"", "1Z\",\"keep\"")]
    [InlineData("\"of\":1", "\"of\":1,\"user\":\"eve\"")]
    [InlineData("},\"sig\"", ",\"error\":\"x\"},\"sig\"")]
    [InlineData(",\"sig\"", ",\"note\":{},\"sig\"")]
    [InlineData("==\"}", "==\",\"note\":{}}")]
    [InlineData(",\"body\"", ", \"body\"")]
    public void A_changed_outcome_or_an_extra_member_fails(string before, string after) =>
        Assert.Equal(2, DamageOf(_lines.Select((line, seq) => seq == 2 ? line.Replace(before, after) : line)).Seq);

    [Fact]
    public void Stripping_the_signatures_fails_with_or_without_the_anchor()
    {
        Assert.Equal(DamageKind.MissingSignature, DamageOf(_lines.Select(Forger.WithoutSig)).Kind);
        _home.DeleteAnchor();
        Assert.Equal(DamageKind.MissingSignature, DamageOf(_lines.Select(Forger.WithoutSig)).Kind);
    }

    [Fact]
    public async Task A_log_signed_again_with_another_key_fails_and_is_not_extended()
    {
        using var other = new Ed25519Signer(SealKey.NameOf(Vkey), RandomNumberGenerator.GetBytes(32));
        var forged = Forger.Reseal(_lines.Select(line => line.Replace(Vkey, other.Key.Vkey)), other);

        Assert.Equal(DamageKind.WrongSigner, DamageOf(forged).Kind);
        _home.DeleteAnchor();
        Assert.Equal(DamageKind.WrongSigner, DamageOf(forged).Kind);
        await Assert.ThrowsAsync<AuditException>(() => _home.AppendAsync(1));
        Assert.Equal(forged, _home.Lines);
    }

    [Fact]
    public async Task History_rewritten_with_the_stolen_key_fails_against_the_anchor_or_a_checkpoint()
    {
        using var key = Forger.StolenKey(_home);
        using var prover = _home.Prover();
        var forged = Forger.Reseal(_lines.Select(line => line.Replace("\"write\"", "\"read\"")), key);

        Assert.Equal(DamageKind.Forked, DamageOf(forged).Kind);
        await Assert.ThrowsAsync<AuditException>(() => _home.AppendAsync(1));
        _home.DeleteAnchor();
        Assert.Equal(Verdict.Intact, _home.Verify().Verdict);
        Assert.Equal(DamageKind.Forked, _home.Verify(new() { Checkpoint = prover.Checkpoint }).Damage?.Kind);
    }

    [Theory]
    [InlineData(RecordForm.Summary)]
    [InlineData(RecordForm.Stub)]
    internal async Task A_record_reduced_by_hand_fails_and_is_not_built_on(RecordForm form)
    {
        var damage = DamageOf(_lines.Select((line, seq) => seq == 3 ? Forger.Reduce(line, form) : line));

        Assert.Equal((DamageKind.IllegalDeletion, 3), (damage.Kind, damage.Seq));
        await Assert.ThrowsAsync<AuditException>(() => _home.AppendAsync(1));
    }

    [Fact]
    public void A_log_that_an_editor_saved_fails_with_the_cause()
    {
        var text = File.ReadAllText(_home.ActiveFile);
        (string Text, Encoding Encoding, string Cause)[] saves =
        [
            (text.Replace("\n", "\r\n"), new UTF8Encoding(false), "CRLF"), (text, Encoding.UTF8, "byte-order mark"),
            (text, Encoding.Unicode, "UTF-16"), (text[..^1], new UTF8Encoding(false), "no line feed"),
            (text.Replace("\n", "\n\n"), new UTF8Encoding(false), "blank"),
        ];

        Assert.All(saves, save =>
        {
            File.WriteAllText(_home.ActiveFile, save.Text, save.Encoding);
            Assert.Contains(save.Cause, _home.Verify().Damage?.Message);
        });
    }

    [Fact]
    public void Elsewhere_it_needs_the_public_key_and_says_that_the_tail_is_unchecked()
    {
        using var elsewhere = new TestLog();
        using var stranger = new Ed25519Signer(SealKey.NameOf(Vkey), RandomNumberGenerator.GetBytes(32));
        TestLog.CopyFolder(_home.Folder, elsewhere.Folder);

        var report = elsewhere.Verify(new() { Vkey = Vkey });

        Assert.Equal((Verdict.Intact, false), (report.Verdict, report.TailChecked));
        Assert.Contains(report.Notes, note => note.Contains("tail is unchecked"));
        Assert.Equal(Verdict.UnknownSigner, elsewhere.Verify().Verdict);
        Assert.Equal(DamageKind.WrongSigner, elsewhere.Verify(new() { Vkey = stranger.Key.Vkey }).Damage?.Kind);
        Assert.False(Directory.Exists(elsewhere.ConfigFolder));
    }

    private Damage DamageOf(IEnumerable<string> lines)
    {
        TestLog.Rewrite(_home.ActiveFile, lines);
        var report = _home.Verify();
        Assert.True(report.Verdict == Verdict.Tampered, report.ToJson());
        return report.Damage!;
    }
}
