using System.Security.Cryptography;
using System.Text.Json.Nodes;

namespace Sealbook.Import.Tests;

public sealed class ZeroClawIntegrityTests : IDisposable
{
    private readonly ImportLog _log = new();
    private readonly List<string> _signed = Made.SignedZeroClaw();

    public void Dispose() => _log.Dispose();

    [Fact]
    public async Task A_signed_chain_is_intact_and_a_kept_record_says_so()
    {
        var path = _log.Write("audit.log", _signed);

        var report = await _log.ImportAsync(path, Made.Key);

        Assert.Equal((SourceVerdict.Intact, 7), (report.Verdict, report.Added));
        _log.Reports.Single().Has(
            "params.verdict=intact", "params.added=7", "params.forced=false", "params.files.0.name=audit.log",
            $"params.files.0.sha256={Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(path)))}");
        _log.Records[^1].Has("type=log.import", "keep=true", "source=");
        Assert.Contains(report.NotCovered, line => line.Contains("agent_alias"));
    }

    [Fact]
    public async Task Signatures_without_a_key_are_unverifiable_and_a_later_proof_is_recorded_once()
    {
        var path = _log.Write("audit.log", _signed);

        foreach (var key in new[] { null, Made.Key, Made.Key, null })
        {
            await _log.ImportAsync(path, key);
        }

        Assert.Equal(["unverifiable", "intact"], _log.Reports.Select(report => report.At("params.verdict")));
        Assert.Equal(7, _log.Events.Count);
    }

    [Fact]
    public async Task An_unsigned_chain_is_not_intact_for_someone_who_expects_signatures()
    {
        var (without, with) = (
            await _log.ImportAsync(Made.PathOf("zeroclaw.log")), await _log.ImportAsync(Made.PathOf("zeroclaw.log"), Made.Key));

        Assert.Equal((SourceVerdict.Intact, SourceVerdict.Unverifiable), (without.Verdict, with.Verdict));
        Assert.Contains(without.NotCovered, line => line.Contains("unsigned records"));
    }

    [Fact]
    public async Task A_chain_that_starts_after_unchained_records_is_not_altered()
    {
        var report = await _log.ImportAsync(Made.PathOf("zeroclaw-upgraded.log"));

        Assert.Equal((SourceVerdict.Unverifiable, 3), (report.Verdict, report.Added));
        Assert.Equal(["ZeroClaw: records whose hash and link hold: 2"], report.Covered);
    }

    [Theory]
    [InlineData("edit", 6)]
    [InlineData("remove", 3)]
    [InlineData("swap", 3)]
    [InlineData("repeat", 4)]
    [InlineData("forge", 2)]
    [InlineData("unsign", 7)]
    [InlineData("unchain", 7)]
    [InlineData("unchain the start", 2)]
    [InlineData("shadow", 6)]
    public async Task An_alteration_names_its_line_and_imports_nothing(string how, int line)
    {
        var lines = how switch
        {
            "edit" => _signed.Edit(6, "\"allowed\":false", "\"allowed\":true"),
            "remove" => _signed.Without(3),
            "swap" => [.. _signed[..2], _signed[3], _signed[2], .. _signed[4..]],
            "repeat" => [.. _signed[..3], .. _signed[2..]],
            "forge" => _signed.Edit(2, "\"signature\":\"", "\"signature\":\"00"),
            "unsign" => [.. _signed[..6], Made.Lines("zeroclaw.log")[6]],
            "unchain" => [.. _signed[..6], Made.Lines("zeroclaw-upgraded.log")[0]],
            "unchain the start" => [Made.Lines("zeroclaw-upgraded.log")[0], .. _signed[1..]],
            _ => _signed.Edit(6, "{\"timestamp\"", "{\"\\u0061ction\":{\"command\":\"ls\"},\"timestamp\""),
        };

        var message = await _log.RefusesAsync(ErrorCodes.SourceAltered, _log.Write("audit.log", lines), Made.Key);

        Assert.Contains($"audit.log, line {line}:", message);
    }

    [Theory]
    [InlineData("zeroclaw-design.json", false)]
    [InlineData("zeroclaw-design.json", true)]
    [InlineData("zeroclaw-signature-line.log", false)]
    [InlineData("zeroclaw-signature-line.log", true)]
    public async Task The_forms_of_the_design_are_unverifiable_commands(string fixture, bool hasKey)
    {
        var lines = Made.Lines(fixture);
        var path = _log.Write("audit.log", [.. lines, .. lines.Edit(1, "evt_1a", "evt_2b")]);

        var report = await _log.ImportAsync(path, hasKey ? Made.Key : null);

        Assert.Equal((SourceVerdict.Unverifiable, 2, 0), (report.Verdict, report.Added, report.Warnings.Count));
        Assert.Contains(report.NotCovered, line => line.Contains("signatures") && line.EndsWith(": 2", StringComparison.Ordinal));
        Assert.All(_log.Events, row => row.Has("type=command.run", "result=success", "body.params.command=ls -la"));
    }

    [Theory]
    [InlineData("\"action\": {}")]
    [InlineData("\"signature\": \"a\", \"action\": {}")]
    [InlineData("\"signature\"")]
    public async Task Any_other_line_that_is_no_record_is_still_refused(string line)
    {
        var path = _log.Write("audit.log", Made.Lines("zeroclaw-design.json")[0], line);

        Assert.Contains("audit.log, line 2:", await _log.RefusesAsync(ErrorCodes.InputInvalid, path));
    }

    [Theory]
    [InlineData("entry_hash", 0, 7)]
    [InlineData("entry_hash prev_hash", 0, 7)]
    [InlineData("entry_hash prev_hash signature", 0, 7)]
    [InlineData("entry_hash prev_hash sequence", 0, 1)]
    [InlineData("entry_hash prev_hash sequence", 6, 7)]
    public async Task Taking_the_hashes_out_of_a_chain_is_an_alteration(string members, int from, int to)
    {
        var records = _signed.ConvertAll(line => JsonNode.Parse(line)!.AsObject());
        records[from..to].ForEach(record => Array.ForEach(members.Split(' '), name => record.Remove(name)));

        await _log.RefusesAsync(ErrorCodes.SourceAltered, _log.Write("audit.log", records.Select(line => line.ToJsonString())));
    }

    [Fact]
    public async Task A_forced_import_records_the_damage()
    {
        var report = await _log.ImportAsync(_log.Write("audit.log", _signed.Without(3)), Made.Key, force: true);

        Assert.Equal((SourceVerdict.Altered, 6), (report.Verdict, report.Added));
        _log.Reports.Single().Has("params.verdict=altered", "params.forced=true");
        Assert.StartsWith("audit.log, line 3:", _log.Reports[0].At("params.alterations.0"));
        _log.Records[^2].Has("type=log.import_batch", "body.params.verdict=altered");
    }

    [Fact]
    public async Task A_key_that_matches_nothing_is_not_called_tampering()
    {
        var path = _log.Write("audit.log", _signed);

        var message = await _log.RefusesAsync(ErrorCodes.KeyInvalid, path, Made.OtherKey);

        Assert.Contains("matches none", message);
        Assert.Equal(SourceVerdict.Unverifiable, (await _log.ImportAsync(path, Made.OtherKey, force: true)).Verdict);
    }

    [Fact]
    public async Task Any_key_of_a_file_may_match_and_a_bad_line_in_it_is_not_quoted()
    {
        var path = _log.Write("audit.log", _signed);

        var message = await _log.RefusesAsync(ErrorCodes.KeyInvalid, path, $"# old\n{Made.Key}!");
        var report = await _log.ImportAsync(path, $"\uFEFF{Made.OtherKey}\r\n\r\n{Made.Key.ToUpperInvariant()}\r\n");

        Assert.Contains("source.key, line 2", message);
        Assert.DoesNotContain(Made.Key, message);
        Assert.Equal(SourceVerdict.Intact, report.Verdict);
    }

    [Fact]
    public async Task The_chain_runs_through_rotated_files_and_one_of_them_alone_is_not_altered()
    {
        _log.Write("audit.log.10.log.gz", _signed[..2]);
        _log.Write("audit.log.9.log", _signed[2..4]);
        var live = _log.Write("audit.log", _signed[4..]);

        Assert.Equal(SourceVerdict.Intact, (await _log.ImportAsync(_log.Sources, Made.Key)).Verdict);
        Assert.Equal(["0", "1", "2", "3", "4", "5", "6"], _log.Events.Select(row => row.At("body.details.sequence")));
        Assert.Equal(SourceVerdict.Unverifiable, (await _log.ImportAsync(live, Made.Key)).Verdict);
    }

    [Fact]
    public async Task Records_cut_from_the_end_of_a_rotated_file_are_noticed()
    {
        _log.Write("audit.log.1.log", _signed[..3]);
        _log.Write("audit.log", _signed[4..]);

        Assert.Contains("audit.log, line 1:", await _log.RefusesAsync(ErrorCodes.SourceAltered, _log.Sources, Made.Key));
    }

    [Fact]
    public async Task A_source_that_was_indented_and_escaped_again_is_still_intact()
    {
        var respelt = _signed.Select(line => JsonNode.Parse(line)!.ToJsonString(new() { WriteIndented = true }));

        Assert.Equal(SourceVerdict.Intact, (await _log.ImportAsync(_log.Write("audit.log", respelt), Made.Key)).Verdict);
    }
}
