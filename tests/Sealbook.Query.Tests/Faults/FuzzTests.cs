using Sealbook.Query.Exporting;
using Sealbook.Verification;

namespace Sealbook.Query.Tests.Faults;

public sealed class FuzzTests : IDisposable
{
    private readonly QueryLog _log = new();

    public void Dispose() => _log.Dispose();

    [Fact]
    public Task No_altered_bundle_proves_anything_else()
    {
        var bundle = File.ReadAllBytes(Repository.Fixture("format-1/transfer.bundle"));
        var vkey = File.ReadAllText(Repository.Fixture("format-1/first.vkey"));
        var genuine = QueryVerifier.VerifyBundle(new MemoryStream(bundle), vkey).Proven;
        Assert.NotEmpty(genuine);
        return Fuzzer.Run("bundles", 3000, [bundle], input =>
        {
            var report = QueryVerifier.VerifyBundle(new MemoryStream(input), vkey);
            Assert.True(
                report.Verdict != Verdict.Intact || report.Proven.SequenceEqual(genuine), "an altered bundle was accepted");
            return Task.CompletedTask;
        });
    }

    [Fact]
    public async Task An_altered_cursor_is_refused_or_means_the_same()
    {
        await _log.AppendAsync(6);
        using var export = _log.Reader.Export(ExportFormat.Jsonl);
        var cursor = export.WritePage(Stream.Null, limit: 2).NextCursor!;

        await Fuzzer.RunText("cursors", 1000, [cursor], text =>
        {
            using var rest = _log.Scanner.Export(ExportFormat.Jsonl, cursor: text);
            Assert.Equal(4, rest.WritePage(Stream.Null).Rows);
        });
    }

    [Fact]
    public async Task A_last_record_with_a_huge_seq_is_an_error_and_no_endless_search()
    {
        await _log.AppendAsync(2);

        TestLog.Rewrite(_log.ActiveFile, _log.Lines.Select(line => line.Replace("{\"seq\":2,", "{\"seq\":2147483648,")));

        Assert.Contains("impossible seq", Assert.Throws<AuditException>(() => _log.Reader.List()).Message);
    }

    [Fact]
    public async Task Queries_give_valid_JSON_or_an_error_on_an_altered_log()
    {
        await _log.FinishAsync(
            await _log.BeginAsync("{'tool':'pay','amountUsd':5,'at':1767600000,'session':'s','params':{'a':1}}"));
        await _log.RecordAsync("{'type':'file.read','tick':3,'causedBy':'x','authorization':{'type':'user_approval','id':'y'}}");

        await Fuzzer.Run("record lines under queries", 500, [TestLog.ContentOf(_log.ActiveFile)], input =>
        {
            File.WriteAllBytes(_log.ActiveFile, input);
            using var export = _log.Scanner.Export(ExportFormat.Ocsf);
            export.WritePage(Stream.Null);
            string[] answers = [_log.Scanner.List().ToJson(), _log.Scanner.Stats().ToJson(), _log.Scanner.Show("3").ToJson()];
            Assert.All(answers, json => Assert.NotEmpty(System.Text.Json.JsonElement.Parse(json).EnumerateObject()));
            return Task.CompletedTask;
        });
    }
}
