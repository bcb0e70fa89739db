using System.Security.Cryptography;

namespace Sealbook.Cli.Tests;

public sealed class RunTests : IDisposable
{
    private readonly Shell _shell = new();

    public void Dispose() => _shell.Dispose();

    [Fact]
    public void The_intent_is_on_disk_before_the_command_starts()
    {
        var seen = _shell.Run("run", "--user", "ana", "--level", "READ", "--", "cat", _shell.ActiveFile).Exits().JsonLines[^1];

        Assert.Equal(
            ("command.run", "pending", "ana", "read"),
            (seen.At("type"), seen.At("result"), seen.At("user"), seen.At("level")));
        Assert.NotNull(seen.At("sig"));
        var outcome = _shell.Events[1];
        Assert.Equal(
            (seen.At("id"), seen.At("seq"), "success", "0"),
            (outcome.At("id"), outcome.At("of"), outcome.At("result"), outcome.At("exitCode")));
        _shell.Run("verify").Exits();
    }

    [Theory]
    [InlineData("exit 7", 7, "failure")]
    [InlineData("kill -TERM $$", 143, "cancelled")]
    [InlineData("kill -KILL $$", 137, "error")]
    public void It_exits_as_its_command_did_and_records_how(string script, int status, string result)
    {
        _shell.Run("run", "--", "sh", "-c", script).Exits(status);

        Assert.Equal((result, $"{status}"), (_shell.Events[1].At("result"), _shell.Events[1].At("exitCode")));
    }

    [Fact]
    public void A_command_that_cannot_start_exits_as_in_a_shell()
    {
        File.WriteAllText(_shell.PathOf("plain"), "text");

        Assert.Contains("command not found", _shell.Run("run", "--", "no-such-program").Exits(127).Error);
        _shell.Run("run", "--", "./plain").Exits(126);
        Assert.Equal(["pending", "error", "pending", "error"], _shell.Events.Select(record => record.At("result")));
    }

    [Fact]
    public void A_program_in_the_working_folder_does_not_shadow_the_path_and_a_script_needs_no_shebang()
    {
        var output = _shell.Script(
            "echo 'echo planted \"$1\"' > true; chmod +x true; sealbook run -- true; sealbook run -- ./true 'a;b'");

        Assert.Equal("planted a;b\n", output.Exits().Out);
    }

    [Fact]
    public void Stdio_and_arguments_reach_the_command_untouched()
    {
        var output = _shell.Pipe(
            "in\n",
            "run",
            "--",
            "sh",
            "-c",
            "cat; printf '<%s>' \"$@\"; echo err >&2",
            "sh",
            "--help",
            "@x",
            "",
            "--",
            "a b");

        Assert.Equal(("in\n<--help><@x><><--><a b>", "err\n"), (output.Exits().Out, output.Error));
        Assert.Equal("ff41", _shell.Script("sealbook run -- printf %s $'\\xffA' | od -An -tx1 | tr -d ' \\n'").Out);
    }

    [Fact]
    public void The_command_inherits_the_same_ignored_signals_and_descriptors_as_without_sealbook()
    {
        const string Probe = "sh -c 'ls /proc/self/fd; exec grep -E \"SigIgn|SigBlk\" /proc/self/status'";
        Assert.SkipUnless(OperatingSystem.IsLinux(), "needs /proc");

        var output = _shell.Script(
            $"env --default-signal --ignore-signal=HUP {Probe} > a; env --default-signal --ignore-signal=HUP sealbook run -- "
            + $"{Probe} > b; diff a b");

        output.Exits();
    }

    [Fact]
    public async Task A_signal_is_passed_on_and_the_outcome_is_still_recorded()
    {
        var child = _shell.Start("run", "--", "sh", "-c", "trap 'exit 42' TERM; echo ready; while :; do sleep 0.05; done");
        await Wait.Until(() => child.Out.Contains("ready"));

        child.Signal("TERM");

        child.Finish().Exits(42);
        Assert.Equal("42", _shell.Events[1].At("exitCode"));
    }

    [Fact]
    public void A_secret_in_the_arguments_reaches_the_command_and_not_the_log()
    {
        var secret = RandomNumberGenerator.GetHexString(20);

        var output = _shell.Run("run", "--", "echo", "--password", secret, "-H", $"Authorization: Bearer {secret}", "it's");

        Assert.Contains(secret, output.Out);
        Assert.DoesNotContain(secret, File.ReadAllText(_shell.ActiveFile));
        Assert.StartsWith("echo --password [REDACTED] -H 'Authorization: ", _shell.Events[0].At("body.params.command"));
        Assert.EndsWith(@"'it'\''s'", _shell.Events[0].At("body.params.command"));
    }

    [Theory]
    [InlineData("run touch x", "after --")]
    [InlineData("run --", "after --")]
    [InlineData("run --tier 9 -- touch x", "--tier must be none, 1, 2 or 3")]
    [InlineData("run --amount-usd lots -- touch x", "--amount-usd must be a number")]
    [InlineData("run --teir 2 -- touch x", "did you mean \"--tier\"")]
    public void Bad_usage_runs_nothing_and_creates_no_log(string line, string message)
    {
        Assert.Contains(message, _shell.Run(line.Split(' ')).Exits(2).Error);

        Assert.False(File.Exists(_shell.PathOf("x")) || Directory.Exists(_shell.Folder));
    }

    [Fact]
    public void With_stdout_closed_nothing_is_printed_into_the_log()
    {
        _shell.Script("sealbook run -- true; echo '{\"tool\":\"t\"}' | sealbook record >&- 2>&-");

        Assert.Equal((4, 0), (_shell.AssertIntact().Records, _shell.Verify().TornBytes));
    }
}
