using System.Text;

namespace Sealbook.Import.Tests;

public sealed class ReadingTests : IDisposable
{
    private readonly ImportLog _log = new();
    private readonly List<string> _lines = [.. Enumerable.Range(0, 3).Select(Made.Connection)];

    public void Dispose() => _log.Dispose();

    [Theory]
    [InlineData("utf-8", "\r\n")]
    [InlineData("utf-16", "\r\n")]
    [InlineData("utf-16BE", "\n\n")]
    public async Task A_source_saved_again_by_an_editor_is_intact_and_the_same(string encoding, string lineEnd)
    {
        var saved = Encoding.GetEncoding(encoding).GetBytes("\uFEFF" + string.Join(lineEnd, Made.SignedZeroClaw()));
        await _log.ImportAsync(_log.Write("audit.log", Made.SignedZeroClaw()), Made.Key);

        var report = await _log.ImportAsync(_log.WriteBytes("saved.log", saved), Made.Key);

        Assert.Equal((SourceVerdict.Intact, 0, 7), (report.Verdict, report.Added, report.AlreadyImported));
    }

    [Theory]
    [InlineData("")]
    [InlineData("\n")]
    [InlineData("\0\0\0\0")]
    public async Task A_torn_last_line_is_reported_and_arrives_once_it_is_whole(string after)
    {
        var signed = Made.SignedZeroClaw();
        var path = _log.WriteBytes("audit.log", [.. ImportLog.Text(signed)[..^20], .. Encoding.UTF8.GetBytes(after)]);

        var torn = await _log.ImportAsync(path, Made.Key);
        var whole = await _log.ImportAsync(_log.Write("audit.log", signed), Made.Key);

        Assert.Equal((SourceVerdict.Intact, 6, 1), (torn.Verdict, torn.Added, whole.Added));
        Assert.EndsWith("audit.log, line 7: the last line is torn, and was left out", torn.Warnings.Single());
    }

    [Fact]
    public async Task An_export_that_is_cut_short_gives_its_whole_records()
    {
        var report = await _log.ImportAsync(
            _log.WriteBytes("e.json", ImportLog.Text(Made.Lines("agent-world-design.json")[..4])[..^9]));

        Assert.Equal(2, report.Added);
        Assert.EndsWith("line 4: the file is cut short here", report.Warnings.Single());
    }

    [Fact]
    public async Task An_export_with_fewer_records_than_it_says_gets_a_warning()
    {
        var report = await _log.ImportAsync(_log.Write("e.json", Made.Lines("agent-world-design.json").Without(3)));

        Assert.EndsWith("says it has 6 records, and has 5", report.Warnings.Single());
    }

    [Theory]
    [InlineData("{\"timestamp\":17720")]
    [InlineData("[INFO] restarted")]
    [InlineData("{\"hello\":\"world\"}")]
    [InlineData("{\"timestamp\":1,\"event\":\"caf\u00e9\"}")]
    public async Task A_bad_line_in_the_middle_stops_the_import_unless_it_is_forced(string line)
    {
        var path = _log.WriteBytes("a.jsonl", Encoding.Latin1.GetBytes(string.Join('\n', [_lines[0], line, .. _lines[1..]])));

        var message = await _log.RefusesAsync(ErrorCodes.InputInvalid, path);
        var forced = await _log.ImportAsync(path, force: true);

        Assert.Contains("a.jsonl, line 2:", message);
        Assert.Equal(3, forced.Added);
        Assert.StartsWith("a.jsonl, line 2:", _log.Reports.Single().At("params.warnings.0"));
    }

    [Fact]
    public async Task A_last_line_that_is_garbled_rather_than_cut_is_not_taken_for_torn() =>
        Assert.Contains(
            "line 3:",
            await _log.RefusesAsync(ErrorCodes.InputInvalid, _log.Write("a.jsonl", _lines.Edit(3, "\"event\":", "event"))));

    [Fact]
    public async Task A_record_past_the_limit_is_refused() =>
        Assert.Contains(
            "line 2: a record may be at most 16 MiB",
            await _log.RefusesAsync(
                ErrorCodes.InputInvalid,
                _log.Write("a.jsonl", _lines.Edit(2, "dev-1", new string('x', 17 << 20)))));

    [Fact]
    public async Task An_unknown_format_lists_the_known_ones() => Assert.EndsWith(
        "holds no log in a known format: owliabot, zeroclaw, astrid, agent-world, homeagent (line 1: not a JSON object, to line 2)",
        await _log.RefusesAsync(ErrorCodes.InputInvalid, _log.Write("a.csv", "time,user", "1,ana")));

    [Theory]
    [InlineData("7.0")]
    [InlineData("\"7\"")]
    public async Task A_respelt_number_is_still_recognised(string time)
    {
        await _log.ImportAsync(_log.Write("a.json", $$$"""[{"time":{{{time}}},"kind":"X","payload":{}}]"""));

        _log.Events.Single().Has("tick=7");
    }

    [Fact]
    public async Task A_Sealbook_log_is_not_taken_for_a_source()
    {
        using var other = new TestLog();
        await other.AppendAsync(3);

        Assert.Contains("holds no log", await _log.RefusesAsync(ErrorCodes.InputInvalid, other.Folder));
    }

    [Fact]
    public async Task A_folder_s_other_files_are_passed_over_and_named()
    {
        _log.Write("logs/audit.jsonl", _lines);
        string[] others =
        [
            _log.Write("empty.jsonl"), _log.Write("key.hex", Made.Key), Path.Combine(_log.Sources, "loop"),
            _log.Write("notes.json", "{\"records\":3}"), _log.WriteBytes("picture.png", [0x89, 0x50, 0, 0xFF]),
        ];
        Directory.CreateSymbolicLink(others[2], _log.Sources);

        var report = await _log.ImportAsync(_log.Sources);

        Assert.Equal(3, report.Added);
        Assert.Equal(others, report.PassedOver);
        _log.Reports.Single().Has("params.files.0.name=sources/logs/audit.jsonl");
    }

    [Fact]
    public async Task From_reads_one_runtime_only()
    {
        var report = await _log.ImportAsync([Made.PathOf("")], new ImportOptions { From = "HomeAgent" });
        var wrong = await Assert.ThrowsAsync<AuditException>(
            () => _log.ImportAsync([Made.PathOf("zeroclaw.log")], new ImportOptions { From = "astrid" }));

        Assert.Equal("homeagent", report.Files.Single().Source);
        Assert.Contains("holds no Astrid log", wrong.Message);
    }

    [Fact]
    public async Task An_archive_that_is_damaged_is_refused_and_one_that_is_cut_short_is_reported()
    {
        var archive = ImportLog.Gzip(ImportLog.Text(_lines));

        var damaged = await _log.RefusesAsync(
            ErrorCodes.InputInvalid,
            _log.WriteBytes("a.gz", [.. archive[..^8], .. new byte[8]]));
        var cut = await _log.ImportAsync(_log.WriteBytes("a.gz", archive[..^4]));

        Assert.Contains("gzip data is damaged", damaged);
        Assert.Contains("the archive is cut short", cut.Warnings.Single());
    }

    [Fact]
    public async Task A_source_that_is_edited_after_its_check_is_not_imported()
    {
        var path = _log.Write("audit.log", Made.SignedZeroClaw());
        var edit = new OnProgress(
            done => done >= 0.5,
            () => _log.Write("audit.log", Made.SignedZeroClaw().Edit(6, "tar", "cat")));

        var error = await Assert.ThrowsAsync<AuditException>(() => _log.ImportAsync([path], new() { Progress = edit }));

        Assert.Contains("rewritten during the import", error.Message);
        Assert.Empty(_log.Events);
    }

    [Fact]
    public async Task Lines_that_are_appended_after_the_check_wait_for_the_next_import()
    {
        var path = _log.Write("audit.jsonl", _lines);
        var append = new OnProgress(done => done >= 0.5, () => File.AppendAllLines(path, [Made.Connection(3)]));

        var first = await _log.ImportAsync([path], new() { Progress = append });

        Assert.Equal((3, 1), (first.Added, (await _log.ImportAsync(path)).Added));
    }
}
