namespace Sealbook.Cli.Tests;

public sealed class UpkeepTests : IDisposable
{
    private readonly Shell _shell = new();

    public void Dispose() => _shell.Dispose();

    [Fact]
    public async Task A_short_lived_command_leaves_compression_and_retention_to_a_process_of_their_own()
    {
        await _shell.AppendAgedAsync(32, 29, 26, 23, 20, 17, 14, 11, 8, 5, 2);

        _shell.Run("run", "--", "true").Exits();

        await Wait.Until(() => Directory.GetFiles(Path.Combine(_shell.Folder, "audit"), "*.jsonl").Length == 0);
        Assert.Equal(1, _shell.AssertIntact().Summaries);
        Assert.Equal(3, _shell.Script("zcat data/sealbook/log/audit/*.gz | head -3").Exits().JsonLines.Count);
    }

    [Fact]
    public async Task A_caller_does_not_wait_for_upkeep_that_is_stuck()
    {
        await _shell.AppendAgedAsync(2, 1);

        _shell.Script("flock data/sealbook/log/audit sealbook run -- true").Exits();

        Assert.Equal(3, _shell.AssertIntact().Segments);
    }

    [Fact]
    public async Task A_dry_run_shows_what_would_go_and_touches_no_record()
    {
        await _shell.AppendAgedAsync(100, 40);
        var before = (_shell.Files, _shell.Lines);

        Assert.Contains("Would reduce 1 record to summaries and 1 to stubs", _shell.Run("retain", "--dry-run").Exits().Out);

        Assert.Equal(before.Files, _shell.Files);
        Assert.Equal(before.Lines, _shell.Lines);
        var done = _shell.Run("retain", "--format", "json").Exits().Json;
        Assert.Equal(("1", "1"), (done.At("summarized"), done.At("stubbed")));
    }

    [Fact]
    public void Under_a_wrong_clock_upkeep_deletes_nothing_and_status_and_retain_say_why()
    {
        _shell.Script("""
            set -e; yes '{"tool":"t"}' | head -5 | sealbook record
            for days in 400 401; do
              faketime -f +${days}d sealbook run -- true
              faketime -f +${days}d sealbook maintain
            done
            """).Exits();

        Assert.Contains("uptime shows that less time has passed", _shell.Script("faketime -f +401d sealbook status").Exits().Out);
        Assert.Contains("401 days ahead", _shell.Run("status", "--format", "json").Exits().Json.At("retention.warnings.0"));
        Assert.Contains("401 days ahead", _shell.Run("retain").Exits().Error);
        Assert.Contains("nothing has been deleted", _shell.Run("verify").Exits().Out);
    }

    [Theory]
    [InlineData("", 0)]
    [InlineData("y", 1)]
    public async Task At_a_terminal_retain_asks_before_it_believes_a_jump(string answer, int stubs)
    {
        await _shell.AppendAgedAsync(100);

        var shown = _shell.Script($"echo {answer} | script -qec 'sealbook retain' /dev/null").Exits().Out;

        Assert.Contains("Pruning cannot be undone", shown);
        Assert.Equal(stubs, _shell.AssertIntact().Stubs);
    }

    [Fact]
    public void After_a_loss_writing_is_refused_until_repair_and_verify_reports_the_break()
    {
        _shell.Run("run", "--", "true").Exits();
        TestLog.Rewrite(_shell.ActiveFile, _shell.Lines[..1]);

        _shell.Run("run", "--", "true").Exits(125);
        _shell.Run("forget").Exits(2);
        _shell.Run("repair").Exits(2);
        _shell.Run("repair", "--reason", "a bad restore").Exits();

        Assert.Contains("a bad restore", _shell.Run("verify").Exits(1).Out);
        _shell.Run("verify", "--accept-break").Exits();
    }

    [Fact]
    public void A_deleted_trial_log_can_be_forgotten()
    {
        _shell.Script("sealbook --dir trial run -- true && rm -r trial").Exits();
        _shell.Variables["SEALBOOK_DIR"] = "trial";

        Assert.Contains("sealbook forget", _shell.Run("run", "--", "true").Exits(125).Error);
        _shell.Script("sealbook forget && sealbook run -- true && sealbook verify").Exits();
    }

    [Fact]
    public void Status_reports_the_last_record_the_size_and_the_signer()
    {
        _shell.Pipe("{\"tool\":\"t\"}", "begin").Exits();

        var status = _shell.Run("status", "--format", "json").Exits().Json;

        Assert.Equal(
            ("true", "2", "1", "1"),
            (status.At("ok"), status.At("records"), status.At("last.seq"), status.At("openOperations")));
        Assert.Equal(
            ($"{new FileInfo(_shell.ActiveFile).Length}", _shell.Verify().Vkey),
            (status.At("bytes"), status.At("signer")));
        Assert.Equal(2, _shell.Lines.Count);
    }

    [Fact]
    public void Settings_in_the_working_folder_or_the_log_folder_are_never_read()
    {
        _shell
            .Script(
                "sealbook run -- true && echo broken | tee sealbook.toml data/sealbook/log/sealbook.toml && sealbook run -- true")
            .Exits();

        Assert.Contains("no such file", _shell.Run("--config", "missing.toml", "status").Exits(2).Error);
        Assert.Contains("line 1", _shell.Script("SEALBOOK_CONFIG=sealbook.toml sealbook status").Exits(2).Error);
    }
}
