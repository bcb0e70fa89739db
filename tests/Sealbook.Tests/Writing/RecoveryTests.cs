using System.Security.Cryptography;
using Sealbook.Reading;
using Sealbook.Verification;

namespace Sealbook.Tests.Writing;

public sealed class RecoveryTests : IDisposable
{
    private readonly TestLog _home = new();

    private string AnchorFile => Directory.GetFiles(Path.Combine(_home.StateFolder, "anchors")).Single();

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task A_commit_cut_short_anywhere_is_mentioned_hidden_set_aside_and_recorded()
    {
        var (durable, anchor, commit) = await UnacknowledgedCommit();
        for (var length = 1; length < commit.Length; length += 37)
        {
            Restore([.. durable, .. commit[..length]], anchor);
            await AssertRecovers(commit[..length]);
        }
    }

    [Fact]
    public async Task So_is_a_signed_commit_with_a_hole_in_it()
    {
        var (durable, anchor, commit) = await UnacknowledgedCommit();
        commit.AsSpan(200, 300).Clear();
        Restore([.. durable, .. commit], anchor);

        await AssertRecovers(commit);
    }

    [Fact]
    public async Task A_whole_commit_beyond_a_lagging_anchor_is_kept()
    {
        var (durable, anchor, commit) = await UnacknowledgedCommit();
        Restore([.. durable, .. commit], anchor);

        await _home.AppendAsync(1);

        Assert.Equal(7, _home.AssertIntact().Records);
    }

    [Fact]
    public async Task Damage_before_the_final_commit_is_no_crash_even_beyond_the_anchor()
    {
        var (_, anchor, _) = await UnacknowledgedCommit();
        await _home.AppendAsync(1);
        TestLog.Rewrite(_home.ActiveFile, _home.Lines.Select(line => line.Replace("\"b\"", "\"x\"")));
        File.WriteAllBytes(AnchorFile, anchor);

        Assert.Equal(4, _home.Verify().Damage?.Seq);
        await Assert.ThrowsAsync<AuditException>(() => _home.AppendAsync(1));
    }

    [Fact]
    public async Task With_no_anchor_a_wrong_signed_commit_fails_and_a_short_one_is_torn()
    {
        var (durable, _, commit) = await UnacknowledgedCommit();
        _home.DeleteAnchor();

        File.WriteAllBytes(_home.ActiveFile, [.. durable, .. commit[..200], .. new byte[20], .. commit[220..]]);
        Assert.Equal(Verdict.Tampered, _home.Verify().Verdict);
        await Assert.ThrowsAsync<AuditException>(() => _home.AppendAsync(1));

        File.WriteAllBytes(_home.ActiveFile, [.. durable, .. commit[..500]]);
        await AssertRecovers(commit[..500]);
        Assert.Contains(_home.Records, record => record.At("type") == "log.anchored");
    }

    [Theory]
    [InlineData("cut")]
    [InlineData("emptied")]
    [InlineData("deleted")]
    [InlineData("folder deleted")]
    public async Task A_loss_fails_and_still_fails_after_a_write_was_attempted(string loss)
    {
        await _home.AppendAsync(3);
        Lose(loss);

        Assert.Equal(Verdict.Tampered, _home.Verify().Verdict);
        var refusal = await Assert.ThrowsAsync<AuditException>(() => _home.AppendAsync(1));

        Assert.Equal(ErrorCodes.WriteFailed, refusal.Code);
        Assert.Matches("sealbook repair.*sealbook forget", refusal.Message);
        Assert.Equal(Verdict.Tampered, _home.Verify().Verdict);
    }

    [Theory]
    [InlineData("cut")]
    [InlineData("emptied")]
    [InlineData("deleted")]
    [InlineData("folder deleted")]
    public async Task A_running_writer_notices_the_loss_even_if_the_anchor_goes_too(string loss)
    {
        await using var log = _home.Open();
        await log.AppendAsync(new ToolCall("one"));
        await log.AppendAsync(new ToolCall("two"));

        Lose(loss);
        _home.DeleteAnchor();

        await Assert.ThrowsAsync<AuditException>(() => log.BeginAsync(new ToolCall("next")));
        await Assert.ThrowsAsync<AuditException>(() => log.BeginAsync(new ToolCall("and again")));
    }

    [Fact]
    public async Task A_running_writer_notices_that_another_writers_records_were_cut_back_to_its_own()
    {
        await using var log = _home.Open();
        await log.AppendAsync(new ToolCall("mine"));
        var mine = _home.Lines;
        await _home.AppendAsync(1);

        TestLog.Rewrite(_home.ActiveFile, mine);

        await Assert.ThrowsAsync<AuditException>(() => log.BeginAsync(new ToolCall("next")));
    }

    [Fact]
    public async Task A_running_writer_follows_a_file_that_was_replaced_by_a_true_copy()
    {
        await using var log = _home.Open();
        File.Copy(_home.ActiveFile, _home.ActiveFile + ".new");
        File.Move(_home.ActiveFile + ".new", _home.ActiveFile, overwrite: true);

        await log.AppendAsync(new ToolCall("t"));

        Assert.Equal(2, _home.AssertIntact().Records);
    }

    [Fact]
    public async Task A_torn_anchor_slot_falls_back_on_the_other()
    {
        await _home.AppendAsync(4);
        var anchor = File.ReadAllText(AnchorFile);
        File.WriteAllText(AnchorFile, anchor.StartsWith('5') ? "9" + anchor[1..] : anchor.Replace("\n5 ", "\n9 "));

        Assert.Contains(_home.AssertIntact().Checked, line => line.Contains("anchor at 4 records"));
    }

    [Fact]
    public async Task An_edited_cache_has_no_say_in_what_is_signed()
    {
        await _home.AppendAsync(60);
        await _home.AppendAsync(1);
        var cache = Directory.GetFiles(_home.CacheFolder, "head-*").Single();
        var id = new string('A', 26);
        var forged = $$""" "open":[{"id":"{{id}}","seq":1,"ts":"2026-01-01T00:00:00.000000Z","type":"t","keep":false}] """.Trim();
        Assert.Contains("\"open\":[]", File.ReadAllText(cache));
        File.WriteAllText(cache, File.ReadAllText(cache).Replace("\"open\":[]", forged));

        await using var log = _home.Open();

        Assert.Equal(
            ErrorCodes.OperationNotOpen,
            (await Assert.ThrowsAsync<AuditException>(() => log.FinishAsync(id, new()))).Code);
    }

    private void Lose(string loss)
    {
        Action lose = loss switch
        {
            "cut" => () => TestLog.Rewrite(_home.ActiveFile, _home.Lines[..^1]),
            "emptied" => () => TestLog.Rewrite(_home.ActiveFile, []),
            "deleted" => () => File.Delete(_home.ActiveFile),
            _ => () => Directory.Delete(_home.Folder, recursive: true),
        };
        lose();
    }

    /// <summary>Three durable records with their anchor, and the bytes of a further commit of three.</summary>
    private async Task<(byte[] Durable, byte[] Anchor, byte[] Commit)> UnacknowledgedCommit()
    {
        await _home.AppendAsync(2);
        var (durable, anchor) = (File.ReadAllBytes(_home.ActiveFile), File.ReadAllBytes(AnchorFile));
        await using var log = _home.Open();
        await log.AppendAsync([new ToolCall("a"), new ToolCall("b"), new ToolCall("c")]);
        return (durable, anchor, File.ReadAllBytes(_home.ActiveFile)[durable.Length..]);
    }

    private void Restore(byte[] log, byte[] anchor)
    {
        Directory.GetDirectories(_home.Folder).ToList().ForEach(folder => Directory.Delete(folder, recursive: true));
        File.WriteAllBytes(_home.ActiveFile, log);
        File.WriteAllBytes(AnchorFile, anchor);
    }

    private async Task AssertRecovers(byte[] torn)
    {
        Assert.Equal((3, torn.Length), (_home.AssertIntact().Records, _home.Verify().TornBytes));
        using (var site = LogSite.ForReading(_home.Folder, _home.Options()))
        using (var snapshot = LogSnapshot.Open(site))
        {
            Assert.Equal(3, snapshot.Size);
        }

        await _home.AppendAsync(new ToolCall("after"));

        var recovered = _home
            .Records.Single(record => record.At("type") == "log.recovered")
            .GetProperty("body")
            .GetProperty("params");
        Assert.Equal(torn, File.ReadAllBytes(Path.Combine(_home.Folder, recovered.At("file")!)));
        Assert.Equal(
            ($"{torn.Length}", Convert.ToHexStringLower(SHA256.HashData(torn))),
            (recovered.At("length"), recovered.At("sha256")));
        Assert.Equal(["tool-0", "tool-1", "after"], _home.Events.Select(record => record.At("tool")));
        Assert.Equal(0, _home.AssertIntact().TornBytes);
    }
}
