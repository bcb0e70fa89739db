using System.Text;

namespace Sealbook.Cli.Tests;

public sealed class VerifyTests : IDisposable
{
    private readonly Shell _shell = new();

    public void Dispose() => _shell.Dispose();

    [Fact]
    public void One_changed_byte_exits_1_and_names_the_record_its_file_and_its_line()
    {
        _shell.Run("run", "--", "echo", "hello").Exits();
        Assert.StartsWith("Intact", _shell.Run("verify").Exits().Out);

        TestLog.Rewrite(_shell.ActiveFile, _shell.Lines.Select(line => line.Replace("hello", "jello")));

        Assert.Contains("seq 1 (audit.jsonl, line 2): this record was changed", _shell.Run("verify").Exits(1).Out);
        var damage = _shell.Run("verify", "--format", "json").Exits(1).Json.GetProperty("damage");
        Assert.Equal(
            ("altered", "1", "audit.jsonl", "2"),
            (damage.At("kind"), damage.At("seq"), damage.At("file"), damage.At("line")));
        _shell.Script("set -o pipefail; sealbook verify | true").Exits(1);
    }

    [Fact]
    public async Task Nothing_vouches_for_an_edited_record_even_when_its_old_hash_is_cached()
    {
        await _shell.AppendAsync(3);
        _shell.Script("sealbook rotate && sealbook checkpoint && sealbook export").Exits();

        TestLog.Rewrite(_shell.Files[0], TestLog.LinesOf(_shell.Files[0]).Select(line => line.Replace("tool-1", "tool-X")));

        var refused = _shell.Run("checkpoint").Exits(1);
        Assert.Equal("", refused.Out);
        Assert.Contains("seq 2: this record was changed", refused.Error);
        Assert.Contains("tool-2", _shell.Run("export").Exits(1).Out);
        _shell.Run("export", "--chunk-size", "1", "--output", "chunks").Exits(1);
        _shell.Run("prove", "2").Exits(1);
    }

    [Fact]
    public async Task Verify_takes_what_the_other_commands_print_as_JSON_and_checks_what_stands_beside_the_signed_text()
    {
        await _shell.AppendAsync(2);
        _shell.Script("""
            set -e; sealbook prove 1 --format json | jq . >proof; sealbook checkpoint --format json >old
            sealbook signer show --format json >key; jq '.seq = 2' proof >renumbered; jq '.size = 9' old >resized
            """).Exits();

        Assert.Contains("record 1 is in log", _shell.Run("verify", "proof", "--vkey", "key").Exits().Out);
        Assert.Contains("extends the checkpoint of 3", _shell.Run("verify", "--checkpoint", "old", "--vkey", "key").Exits().Out);
        Assert.Contains("\"seq\" is not what", _shell.Run("verify", "renumbered").Exits(1).Out);
        Assert.Contains("\"size\" is not what", _shell.Run("verify", "--checkpoint", "resized").Exits(2).Error);
    }

    [Theory]
    [InlineData("export --format bundle", "iconv -f utf-8 -t cp1252")]
    [InlineData("export --format bundle", "iconv -f cp437 -t utf-8")]
    [InlineData("prove 1", "sed s/\u2014/?/")]
    public async Task A_file_that_has_been_through_a_legacy_code_page_is_not_called_tampered(string command, string save)
    {
        await _shell.AppendAsync(new ToolCall("caf\u00E9"));

        Assert.Contains("legacy code page", _shell.Script($"sealbook {command} | {save} | sealbook verify -").Exits(2).Error);
    }

    [Fact]
    public async Task Lines_that_end_in_a_carriage_return_alone_are_read_or_named()
    {
        await _shell.AppendAsync(1);

        _shell.Script(@"sealbook prove 1 | tr '\n' '\r' | sealbook verify -").Exits();

        var bundle = _shell.Script(@"sealbook export --format bundle | tr '\n' '\r' | sealbook verify -");
        Assert.Contains("carriage return", bundle.Exits(2).Error);
    }

    [Theory]
    [InlineData("verify")]
    [InlineData("checkpoint")]
    [InlineData("signer show")]
    [InlineData("signer rotate")]
    [InlineData("prove 0")]
    [InlineData("hash x")]
    [InlineData("rotate")]
    [InlineData("retain")]
    [InlineData("retain --dry-run")]
    [InlineData("finish 01ARZ3NDEKTSV4RRFFQ69G5FAV")]
    public void A_command_that_needs_a_log_creates_none(string line)
    {
        Assert.Contains("LOG_NOT_FOUND", _shell.Run(line.Split(' ')).Exits(2).Error);
        _shell.Run("status").Exits();

        Assert.Empty(Directory.GetFileSystemEntries(_shell.Home));
    }

    [Fact]
    public async Task A_read_only_copy_on_another_machine_verifies_and_proves_with_only_the_public_key()
    {
        await _shell.AppendAgedAsync(100, 40, 0);
        var vkey = _shell.Run("signer", "show").Exits().Out.Trim();
        _shell.Script("sealbook checkpoint > old && sealbook signer rotate && sealbook retain").Exits();
        using var auditor = new Shell();
        TestLog.CopyFolder(_shell.Folder, auditor.PathOf("copy"));
        File.WriteAllText(auditor.PathOf("old"), File.ReadAllText(_shell.PathOf("old")).Replace("\n", "\r\n"), Encoding.Unicode);
        var sealbook = Environment.IsPrivilegedProcess ? "setpriv --bounding-set=-dac_override sealbook" : "sealbook";
        auditor.Script("rm -r copy/cache && chmod -R a-w copy").Exits();

        var report = auditor
            .Script($"{sealbook} verify copy --vkey \"$1\" --checkpoint old --min-keep-days 90 --format json", vkey)
            .Exits()
            .Json;

        Assert.Equal(("1", "1", "false"), (report.At("summaries"), report.At("stubs"), report.At("tailChecked")));
        Assert.Contains("signer is unknown", auditor.Script($"{sealbook} verify copy").Exits(2).Out);
        auditor.Script($"{sealbook} verify copy --vkey \"$1\" --min-whole-days 60", vkey).Exits(1);
        auditor.Script($"{sealbook} prove 2 --dir copy > proof").Exits();
        Assert.Contains("\"kept\":100", auditor.Run("verify", "proof", "--vkey", vkey).Exits().Out);
        auditor.Run("verify", "proof").Exits(2);
        auditor.Script("test ! -e copy/cache && chmod -R u+w copy").Exits();
    }

    [Fact]
    public async Task Gos_own_packages_accept_the_checkpoints_and_proofs_and_refuse_changed_ones()
    {
        await _shell.AppendAgedAsync(100, 40, 0);
        _shell
            .Script(
                "sealbook signer rotate && sealbook checkpoint > old && yes '{\"tool\":\"t\"}' | head -600 | sealbook record && "
                + "sealbook retain")
            .Exits();
        using var prover = _shell.Prover();
        File.WriteAllText(
            _shell.PathOf("extends"),
            prover.ProveConsistency(long.Parse(File.ReadAllLines(_shell.PathOf("old"))[1])));

        foreach (var seq in new[] { 0, 1, 2, 4, 255, 256, 511, prover.Size - 1 })
        {
            var checkedByGo = _shell.Script(
                $"sealbook prove {seq} > proof && \"$1\" \"$(sealbook signer show)\" proof",
                Tools.GoCheck);
            Assert.Equal($"ok {seq} {prover.Size}\n", checkedByGo.Exits().Out);
        }

        _shell.StartOther(Tools.GoCheck, prover.Vkey, "extends", "old").Finish().Exits();
        _shell
            .Script("sealbook prove 2 | sed 's/^index 2/index 3/' > proof; \"$1\" \"$2\" proof", Tools.GoCheck, prover.Vkey)
            .Exits(1);
    }

    [Theory]
    [InlineData("--vkey nonsense", "verifier key is malformed")]
    [InlineData("--checkpoint nowhere", "no such file")]
    [InlineData("--checkpoint data/sealbook/log/audit.jsonl", "checkpoint is malformed")]
    [InlineData("--min-keep-days -1", "from 0")]
    [InlineData("--min-keep-days soon", "soon")]
    [InlineData("--format xml", "text or json")]
    [InlineData("--vkye x", "x")]
    [InlineData("/etc/passwd", "not a proof")]
    public void Bad_input_exits_2_and_says_why(string args, string message)
    {
        _shell.Run("run", "--", "true").Exits();

        Assert.Contains(message, _shell.Run(["verify", .. args.Split(' ')]).Exits(2).Error);
    }

    [Fact]
    public void Logged_text_cannot_act_on_the_terminal_through_a_proof()
    {
        _shell.Pipe("""{"tool":"a\u001b[2J\u009b\u202e"}""", "record").Exits();

        var shown = _shell.Script("sealbook prove 1 | sealbook verify -").Exits().Out;

        Assert.Contains(@"a\u001b[2J\u009b\u202e", shown);
    }
}
