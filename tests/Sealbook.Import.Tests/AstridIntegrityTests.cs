using System.Text.Json.Nodes;

namespace Sealbook.Import.Tests;

public sealed class AstridIntegrityTests : IDisposable
{
    private readonly ImportLog _log = new();
    private readonly List<string> _entries = Made.Lines("astrid.jsonl");

    public void Dispose() => _log.Dispose();

    [Theory]
    [InlineData("astrid.jsonl")]
    [InlineData("astrid-v0.4.jsonl")]
    [InlineData("astrid-page.json")]
    public async Task Entries_are_intact_under_a_listed_key_and_unverifiable_under_their_own(string fixture)
    {
        Assert.Equal(SourceVerdict.Intact, (await _log.ImportAsync(Made.PathOf(fixture), Made.AstridKey)).Verdict);
        Assert.Equal(SourceVerdict.Unverifiable, (await _log.ImportAsync(Made.PathOf(fixture))).Verdict);
    }

    [Theory]
    [InlineData("\"tool\":\"list_items\"", "\"tool\":\"drop_items\"")]
    [InlineData("\"status\":\"failure\"", "\"status\":\"success\"")]
    [InlineData("\"principal\":\"ledger-bot\",", "")]
    [InlineData("msg-233", "msg-234")]
    [InlineData("09:22:11Z", "09:22:12Z")]
    [InlineData("\"signature\":", "\"autograph\":")]
    [InlineData("\"id\":\"95ed50ae", "\"id\":\"")]
    public async Task An_edited_entry_is_found_even_without_a_key(string text, string replacement)
    {
        var path = _log.Write("a.jsonl", _entries.Edit(2, text, replacement));

        Assert.Contains("a.jsonl, line 2:", await _log.RefusesAsync(ErrorCodes.SourceAltered, path));
    }

    [Fact]
    public async Task What_Astrid_does_not_sign_may_differ()
    {
        var lines = _entries.Edit(2, "09:22:11Z", "09:22:11.999999999Z").Edit(2, "\"error\":\"ok\"", "\"error\":\"other\"");

        var report = await _log.ImportAsync(_log.Write("a.jsonl", lines), Made.AstridKey);

        Assert.Equal(SourceVerdict.Intact, report.Verdict);
        Assert.Contains(report.NotCovered, line => line.Contains("outcome text, fractions of a second"));
    }

    [Theory]
    [InlineData(1, 4)]
    [InlineData(5, 5)]
    public async Task A_removed_entry_is_found_at_the_next_of_its_chain(int removed, int named)
    {
        var path = _log.Write("a.jsonl", _entries.Without(removed));

        Assert.Contains($"line {named}:", await _log.RefusesAsync(ErrorCodes.SourceAltered, path, Made.AstridKey));
    }

    [Fact]
    public async Task A_list_without_the_signing_key_matches_nothing() =>
        Assert.Contains("matches none", await _log.RefusesAsync(ErrorCodes.KeyInvalid, Made.PathOf("astrid.jsonl"), Made.Key));

    [Fact]
    public async Task An_entry_in_the_later_format_is_imported_unverified()
    {
        var lines = _entries.Edit(1, "\"signature\":\"", "\"v2\":{},\"signature\":\"AAAA");

        var report = await _log.ImportAsync(_log.Write("a.jsonl", lines), Made.AstridKey);

        Assert.Equal((SourceVerdict.Unverifiable, 8), (report.Verdict, report.Added));
    }

    [Theory]
    [InlineData(2, "\"resource\":\"mcp://files:*\"", "\"resource\":\"*\"", 2)]
    [InlineData(2, "\"status\":\"failure\"", "\"status\":\"success\"", 2)]
    [InlineData(2, "\"content_hash_hex\":\"10", "\"content_hash_hex\":\"11", 2)]
    [InlineData(11, "\"omitted_count\":4", "\"omitted_count\":3", 1)]
    [InlineData(11, "\"prune_receipt\":", "\"dropped\":", 2)]
    public async Task An_edited_export_page_is_found(int line, string text, string replacement, int named)
    {
        var path = _log.Write("page.json", Made.Lines("astrid-page.json").Edit(line, text, replacement));

        Assert.Contains($"page.json, line {named}:", await _log.RefusesAsync(ErrorCodes.SourceAltered, path, Made.AstridKey));
    }

    [Fact]
    public async Task Pages_join_up_and_reach_their_signed_head()
    {
        WritePage("z.json", 0, 4, complete: false);
        WritePage("a.json", 4, 9, complete: true);
        _log.Write("heads.json", Made.Lines("astrid-heads.json"));

        var report = await _log.ImportAsync(_log.Sources, Made.AstridKey);

        Assert.Equal(9, report.Added);
        Assert.All(report.Files.Where(file => file.Records > 0), file => Assert.Equal(SourceVerdict.Intact, file.Verdict));
        Assert.Contains("Astrid: chains that reach their signed head: 1", report.Covered);
    }

    [Theory]
    [InlineData(0, 4, false)]
    [InlineData(4, 9, true)]
    public async Task One_page_of_several_is_not_altered(int from, int to, bool complete)
    {
        WritePage("page.json", from, to, complete);
        _log.Write("heads.json", Made.Lines("astrid-heads.json"));

        Assert.Equal(SourceVerdict.Unverifiable, (await _log.ImportAsync(_log.Sources, Made.AstridKey)).Verdict);
    }

    [Fact]
    public async Task Signed_heads_reveal_a_cut_tail()
    {
        WritePage("page.json", 0, 8, complete: true);
        _log.Write("heads.json", Made.Lines("astrid-heads.json"));

        Assert.Contains(
            "short of its signed head",
            await _log.RefusesAsync(ErrorCodes.SourceAltered, _log.Sources, Made.AstridKey));
    }

    [Fact]
    public async Task A_page_that_lost_its_last_entry_contradicts_itself()
    {
        var path = _log.Write("page.json", Made.Lines("astrid-page.json").Without(10));

        Assert.Contains("has 9 entries, and has 8", await _log.RefusesAsync(ErrorCodes.SourceAltered, path, Made.AstridKey));
    }

    [Fact]
    public async Task A_pruned_page_whose_download_was_cut_short_is_not_altered()
    {
        _log.Write("page.json", Made.Lines("astrid-page.json")[..5]);
        _log.Write("heads.json", Made.Lines("astrid-heads.json"));

        var report = await _log.ImportAsync(_log.Sources, Made.AstridKey);

        Assert.Equal((SourceVerdict.Unverifiable, 4, 1), (report.Verdict, report.Added, report.Warnings.Count));
    }

    [Fact]
    public async Task Edited_heads_are_found()
    {
        var path = _log.Write("heads.json", Made.Lines("astrid-heads.json").Edit(1, "\"count\":9", "\"count\":8"));

        Assert.Contains("heads.json, line 1:", await _log.RefusesAsync(ErrorCodes.SourceAltered, path, Made.AstridKey));
    }

    [Fact]
    public async Task The_HTTP_view_adds_only_the_requests_whose_entries_are_not_in_the_log()
    {
        await _log.ImportAsync(Made.PathOf("astrid-page.json"));

        var report = await _log.ImportAsync(Made.PathOf("astrid-http.json"));

        Assert.Equal((SourceVerdict.Unverifiable, 1, 2), (report.Verdict, report.Added, report.AlreadyImported));
        _log.Events[^1].Has("type=admin.request", "user=ledger-bot", "body.params.method=admin.caps.grant");
    }

    private void WritePage(string name, int from, int to, bool complete)
    {
        var page = Made.Json("astrid-page.json");
        page["entries"] = new JsonArray([.. page["entries"]!.AsArray().Take(from..to).Select(entry => entry!.DeepClone())]);
        (page["from"], page["next_index"], page["complete"]) = (from, to, complete);
        _log.Write(name, page.ToJsonString());
    }
}
