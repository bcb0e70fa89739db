using Sealbook.Cli.Tests.Guard;
using Sealbook.Cli.Tests.Hooks;
using Sealbook.Platform;

namespace Sealbook.Cli.Tests;

/// <summary>The program among accounts, homes and volumes that are not the usual ones.</summary>
public sealed class SurroundingsTests : GuardedShell
{
    private const int Owner = 54321;

    // It may read anywhere, since the checkout may be in root's home. It may write only what it owns.
    private static readonly string AsOwner =
        $"setpriv --reuid {Owner} --regid {Owner} --clear-groups --inh-caps +dac_read_search --ambient-caps +dac_read_search";

    private static readonly string Unprivileged = Environment.IsPrivilegedProcess ? AsOwner : "";

    [Fact]
    public void Whatever_root_creates_in_an_accounts_home_is_that_accounts()
    {
        GiveHomeToOwner();

        Shell.Script(
            $$"""
            set -e
            {{AsOwner}} sealbook run -- true
            rm -r data/sealbook/log/cache
            for command in rotate retain "signer rotate" "token create --role writer" stop resume checkpoint "list --search x" \
                "export --output export.csv" "hook install copilot-cli --scope user" "run --dir new/log -- true"; do
                sealbook $command
            done
            {{AsOwner}} sealbook run -- true
            """).Exits();

        Assert.Equal("", Shell.Script($"find . ! -uid {Owner} -o ! -gid {Owner}").Out);
        Assert.Equal("", Shell.Script("find config state data new -perm /077").Out);
        Shell.AssertIntact();
    }

    [Fact]
    public void The_index_that_root_builds_is_the_owners_too()
    {
        GiveHomeToOwner();

        Shell.Script("""yes '{"tool":"t"}' | head -3000 | sealbook record >/dev/null && sealbook list --tool t""").Exits();

        Assert.NotEmpty(Directory.GetFiles(Path.Combine(Shell.CacheFolder, "index")));
        Assert.Equal("", Shell.Script($"find . ! -uid {Owner}").Out);
    }

    [Fact]
    public void Root_gives_away_nothing_that_a_link_leads_to()
    {
        GiveHomeToOwner();
        Sealbook("run -- true");
        Shell.Script("mkdir -m 755 roots && install -m 644 /dev/null roots/file && ln -s $PWD/roots/file link").Exits();

        Assert.ThrowsAny<IOException>(() => Disk.Real.Create(Shell.PathOf("link")));
        Assert.ThrowsAny<IOException>(() => Disk.Real.MakeReadOnly(Shell.PathOf("link")));
        Shell.Script("ln -s $PWD/roots data/sealbook/log/audit && sealbook rotate").Exits(3);

        Assert.Equal("roots 0 755\nroots/file 0 644\n", Shell.Script("stat -c '%n %u %a' roots roots/*").Out);
    }

    [Fact]
    public void Archives_that_root_puts_on_a_volume_that_is_open_to_all_are_the_owners()
    {
        GiveHomeToOwner();

        Shell.Script("sealbook run -- true && mkdir -m 1777 data/sealbook/log/audit && sealbook rotate").Exits();

        Assert.Equal($"{Owner}\n", Shell.Script("stat -c %u data/sealbook/log/audit/*").Out);
    }

    [Fact]
    public void A_root_that_cannot_act_as_the_owner_refuses_and_leaves_nothing()
    {
        GiveHomeToOwner();

        var ended = Shell.Script("setpriv --bounding-set=-setuid sealbook run -- touch ran").Exits(125);

        Assert.Contains($"uid {Owner}; run the command as that account", ended.Error);
        Assert.Empty(Directory.GetFileSystemEntries(Shell.Home));
    }

    [Fact]
    public void Archives_can_be_kept_on_another_volume_through_a_link()
    {
        var isAnotherVolume = OpenFile.StampOf("/dev/shm") is { } memory && memory.Device != OpenFile.StampOf(Shell.Home)?.Device;
        Assert.SkipUnless(isAnotherVolume, "there is no second volume");
        var volume = Directory.CreateDirectory($"/dev/shm/{Path.GetFileName(Shell.Home)}").FullName;
        try
        {
            Directory.CreateDirectory(Shell.Folder);
            Directory.CreateSymbolicLink(Path.Combine(Shell.Folder, "audit"), volume);
            Shell.Script("sealbook run -- true && sealbook rotate && sealbook run -- true").Exits();
            Assert.EndsWith(".gz", Assert.Single(Directory.GetFiles(volume)));
            Shell.AssertIntact();
            Assert.Contains("inside the log folder", Sealbook($"export --output {volume}/x", exit: 2).Error);

            Directory.Move(volume, $"{volume}-away");
            var whileAway = Shell.Run("verify");
            Directory.Move($"{volume}-away", volume);
            Assert.Contains("mount its volume", whileAway.Exits(2).Error);

            TestLog.Rewrite(Shell.ActiveFile, TestLog.LinesOf(Shell.ActiveFile)[..^1]);
            Shell.Script("sealbook repair --reason test && sealbook resume && sealbook run -- true && sealbook rotate").Exits();
            Assert.Single(Directory.GetFiles(volume));
            Assert.Single(Directory.GetFiles(Path.Combine(Directory.GetDirectories(Shell.Folder, "broken-*")[0], "audit")));
        }
        finally
        {
            Directory.Delete(volume, recursive: true);
        }
    }

    [Fact]
    public void A_tilde_that_no_shell_expanded_means_the_home_in_every_flag_and_variable()
    {
        File.WriteAllText(Shell.PathOf("my.toml"), "");
        File.WriteAllText(Shell.PathOf("event.json"), """{"tool":"t"}""");
        File.WriteAllText(Shell.PathOf("theirs.jsonl"), """{"timestamp":1772443522794,"event":"auth_failure"}""");
        Shell.Variables["SEALBOOK_DIR"] = "~/audit";
        Shell.Variables["SEALBOOK_CONFIG"] = "~/my.toml";
        Shell.Variables["XDG_STATE_HOME"] = "~/anchors";
        Shell.Variables["CODEX_HOME"] = "~/codex";

        Shell.Script(
            """
            set -e
            mkdir elsewhere && cd elsewhere
            sealbook record '~/event.json' --config '~/my.toml'
            sealbook checkpoint >~/checkpoint.txt
            sealbook export --format bundle --output '~/bundle.txt'
            sealbook signer show >~/key
            sealbook verify '~/bundle.txt' --vkey '~/key'
            sealbook verify '~/audit/audit.jsonl' --checkpoint '~/checkpoint.txt'
            sealbook copy '~/audit' '~/copy' --backup
            sealbook import '~/theirs.jsonl' --dir '~/imported'
            sealbook hook install codex --scope user
            """).Exits();

        Assert.Empty(Directory.GetFileSystemEntries(Shell.PathOf("elsewhere")));
        Assert.All(["anchors/sealbook", "copy/audit.jsonl", "imported"], made => Assert.True(Path.Exists(Shell.PathOf(made))));
        Assert.Contains($"--dir {Shell.PathOf("audit")} ", File.ReadAllText(Shell.PathOf("codex/hooks.json")));
    }

    [Fact]
    public void With_no_list_of_accounts_it_works_and_records_no_user()
    {
        Shell.Script($"chmod 777 . && {WithoutAccounts("")} sealbook run -- true").Exits();

        Assert.Null(Shell.Events[0].At("user"));
    }

    [Theory]
    [InlineData("-u HOME", "run -- true")]
    [InlineData("-u HOME", "list --dir '~/audit'")]
    [InlineData("HOME=/", "stop")]
    [InlineData("HOME=/nonexistent", "hook install codex --scope user")]
    public void Without_a_home_the_message_names_the_variable(string home, string command)
    {
        var variables = $"-u XDG_CONFIG_HOME -u XDG_STATE_HOME -u XDG_DATA_HOME {home}";

        var ended = Shell.Script($"{WithoutAccounts(variables)} sealbook {command}");

        Assert.NotEqual(0, ended.ExitCode);
        Assert.Contains("set HOME", ended.Error);
    }

    [Fact]
    public void Without_a_home_the_XDG_variables_are_enough() =>
        Shell.Script($"chmod 777 . && {WithoutAccounts("-u HOME")} sealbook run -- true").Exits();

    [Theory]
    [InlineData("mkdir opt && ln -s \"$1\" opt/audit-tool && opt/audit-tool", "opt/audit-tool")]
    [InlineData("ln -s \"${1%/*}\" current && $PWD/current/sealbook", "current/sealbook")]
    public void Hooks_name_the_link_that_the_program_was_started_through(string start, string link)
    {
        Shell.Script($"{start} hook install claude-code", Shell.Program).Exits();

        var settings = Shell.PathOf(Host.Claude.Settings);
        Assert.StartsWith($"{Shell.PathOf(link)} ", Host.Claude.CommandIn(File.ReadAllText(settings), "PreToolUse"));
        Sealbook("hook uninstall claude-code");
        Assert.False(File.Exists(settings));
    }

    // As an account that cannot write to /, whatever home it is then given.
    private static string WithoutAccounts(string variables) =>
        $"strace -f -o /dev/null -P /etc/passwd -e trace=openat -e inject=openat:error=ENOENT env {variables} {Unprivileged}";

    private void GiveHomeToOwner()
    {
        Assert.SkipUnless(Environment.IsPrivilegedProcess, "only root can write in another account's home");
        Shell.Script($"chown {Owner}:{Owner} .").Exits();
    }
}
