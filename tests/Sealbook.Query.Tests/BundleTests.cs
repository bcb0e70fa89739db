using System.Text;
using Sealbook.Query.Exporting;
using Sealbook.Verification;

namespace Sealbook.Query.Tests;

public sealed class BundleTests : IDisposable
{
    private readonly QueryLog _log = new();

    public void Dispose() => _log.Dispose();

    private string FirstVkey => _log.Records[0].At("body.params.vkey")!;

    [Fact]
    public async Task It_holds_both_records_verbatim_and_nothing_of_the_others()
    {
        var bundle = await BundleAsync();

        var report = Verify(bundle);

        Assert.Equal(Verdict.Intact, report.Verdict);
        Assert.Equal([_log.Lines[1], _log.Lines[4]], report.Proven);
        Assert.Contains(report.Notes, note => note.Contains("not that none was left out"));
        Assert.DoesNotContain("bystander", bundle);
    }

    [Fact]
    public async Task Every_record_proves_its_own_signature_in_a_tree_of_any_shape()
    {
        for (var size = 2; size <= 13; size++)
        {
            await _log.AppendAsync(1);

            var report = Verify(_log.Export(ExportFormat.Bundle, "all").Text);

            Assert.Equal((Verdict.Intact, size + 1), (report.Verdict, report.Signatures));
        }
    }

    [Fact]
    public async Task Dense_and_sparse_stretches_of_a_large_log_all_prove()
    {
        await _log.RecordAsync(
            Enumerable.Range(0, 1100).Select(i => $"{{'tool':'{(i % 300 < 40 || i > 1020 ? "in" : "out")}'}}"));

        var report = Verify(_log.Export(ExportFormat.Bundle, "tool=in").Text);

        Assert.Equal((Verdict.Intact, 239), (report.Verdict, report.Proven.Count));
    }

    [Fact]
    public async Task Any_changed_byte_fails()
    {
        var (bytes, vkey) = (Encoding.UTF8.GetBytes(await BundleAsync()), FirstVkey);
        for (var at = 0; at < bytes.Length; at++)
        {
            byte[] changed = [.. bytes];
            changed[at] ^= (byte)(1 << (at % 7));

            Assert.True(QueryVerifier.VerifyBundle(new MemoryStream(changed), vkey).Verdict == Verdict.Tampered, $"byte {at}");
        }
    }

    [Fact]
    public async Task Any_dropped_repeated_or_added_line_fails()
    {
        var lines = (await BundleAsync()).Split('\n')[..^1];
        for (var at = 0; at < lines.Length; at++)
        {
            Assert.Equal(Verdict.Tampered, Verify(string.Join('\n', [.. lines[..at], .. lines[(at + 1)..]])).Verdict);
            Assert.Equal(Verdict.Tampered, Verify(string.Join('\n', [.. lines[..(at + 1)], .. lines[at..]])).Verdict);
        }

        string[] twice = [.. lines[..^1], .. lines[^3..^1], "end 3"];
        Assert.Equal(DamageKind.Repeated, Verify(string.Join('\n', twice)).Damage?.Kind);
    }

    [Fact]
    public async Task It_fails_under_the_key_of_another_log()
    {
        using var other = new QueryLog();
        await other.AppendAsync(1);
        using var prover = other.Prover();

        var report = QueryVerifier.VerifyBundle(new MemoryStream(Encoding.UTF8.GetBytes(await BundleAsync())), prover.Vkey);

        Assert.Equal(DamageKind.WrongSigner, report.Damage?.Kind);
    }

    [Fact]
    public async Task A_summary_travels_without_its_parameter_names()
    {
        await _log.RecordAsync("{'tool':'old','params':{'telling':1}}");
        await _log.RetainAfterAsync(days: 31);

        var bundle = _log.Export(ExportFormat.Bundle).Text;

        Assert.Equal((Verdict.Intact, 1), (Verify(bundle).Verdict, Verify(bundle).Summaries));
        Assert.DoesNotContain("telling", bundle);
    }

    [Fact]
    public async Task It_survives_being_saved_on_Windows()
    {
        var saved = Encoding.Unicode.GetBytes("\uFEFF" + (await BundleAsync()).Replace("\n", " \r\n") + "\r\n");

        Assert.Equal(Verdict.Intact, QueryVerifier.VerifyBundle(new MemoryStream(saved), FirstVkey).Verdict);
    }

    [Fact]
    public async Task A_changed_record_is_never_bundled()
    {
        await _log.AppendAsync(2);
        TestLog.Rewrite(_log.ActiveFile, _log.Lines.Select(line => line.Replace("tool-0", "tool-X")));

        Assert.Equal(ErrorCodes.LogDamaged, Assert.Throws<AuditException>(() => _log.Export(ExportFormat.Bundle)).Code);
    }

    private VerificationReport Verify(string bundle) =>
        QueryVerifier.VerifyBundle(new MemoryStream(Encoding.UTF8.GetBytes(bundle)), FirstVkey);

    private async Task<string> BundleAsync()
    {
        var id = await _log.BeginAsync("{'tool':'chosen','params':{'path':'报告'}}");
        await _log.RecordAsync("{'tool':'bystander'}");
        await using (var log = _log.Open())
        {
            await log.RotateSignerAsync();
        }

        await _log.FinishAsync(id);
        return _log.Export(ExportFormat.Bundle, "tool=chosen").Text;
    }
}
