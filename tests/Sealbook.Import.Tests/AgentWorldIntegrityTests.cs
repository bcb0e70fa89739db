namespace Sealbook.Import.Tests;

public sealed class AgentWorldIntegrityTests : IDisposable
{
    private readonly ImportLog _log = new();

    // The array opens on line 1, so event N is on line N + 1. Events 6, 9 and 13 are receipts.
    private readonly List<string> _rooted = Made.SignedWorld("agent-world-roots.json");

    public void Dispose() => _log.Dispose();

    [Theory]
    [InlineData("agent-world.json", 9)]
    [InlineData("agent-world-roots.json", 10)]
    public async Task Signed_receipts_are_intact_and_the_report_counts_what_they_leave_out(string fixture, int others)
    {
        var path = _log.Write("events.json", Made.SignedWorld(fixture));

        var report = await _log.ImportAsync(path, Made.Key);

        Assert.Equal(SourceVerdict.Intact, report.Verdict);
        Assert.Contains($"Agent World: events other than receipts, which it never signs: {others}", report.NotCovered);
        Assert.Equal(SourceVerdict.Unverifiable, (await _log.ImportAsync(path)).Verdict);
    }

    [Fact]
    public async Task An_export_without_receipts_is_unverifiable() =>
        Assert.Equal(
            SourceVerdict.Unverifiable,
            (await _log.ImportAsync(Made.PathOf("agent-world-design.json"), Made.Key)).Verdict);

    [Theory]
    [InlineData(7, "\"status\":200", "\"status\":500")]
    [InlineData(10, "\"cost_cents\":null", "\"cost_cents\":1")]
    [InlineData(10, "\"signature_hex\":\"", "\"signature_hex\":\"00")]
    [InlineData(14, "\"signature\":", "\"autograph\":")]
    public async Task An_edited_receipt_names_its_line(int line, string text, string replacement)
    {
        var path = _log.Write("events.json", _rooted.Edit(line, text, replacement));

        Assert.Contains($"events.json, line {line}:", await _log.RefusesAsync(ErrorCodes.SourceAltered, path, Made.Key));
    }

    [Fact]
    public async Task A_removed_receipt_breaks_the_next_root() => Assert.Contains(
        "line 13:", await _log.RefusesAsync(ErrorCodes.SourceAltered, _log.Write("events.json", _rooted.Without(10))));

    [Fact]
    public async Task An_export_that_starts_later_is_not_altered_and_joins_up_with_the_one_before()
    {
        _log.Write("first.json", [.. _rooted[..8], "]"]);
        var later = _log.Write("later.json", ["[", .. _rooted[8..]]);

        Assert.Equal(SourceVerdict.Unverifiable, (await _log.ImportAsync(later, Made.Key)).Verdict);
        Assert.Equal(SourceVerdict.Intact, (await _log.ImportAsync(_log.Sources, Made.Key)).Verdict);
    }

    [Fact]
    public async Task Another_key_matches_nothing() => Assert.Contains(
        "matches none", await _log.RefusesAsync(ErrorCodes.KeyInvalid, _log.Write("events.json", _rooted), Made.OtherKey));
}
