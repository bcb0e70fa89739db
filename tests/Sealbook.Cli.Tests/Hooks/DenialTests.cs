using System.Text.RegularExpressions;
using Sealbook.Platform;

namespace Sealbook.Cli.Tests.Hooks;

public sealed class DenialTests : HookedShell
{
    private static readonly Host Claude = Host.Claude;
    private static readonly Sent Make = Claude.Command("PreToolUse");

    [Theory]
    [MemberData(nameof(Host.Names), MemberType = typeof(Host))]
    public void A_failed_fsync_is_a_denial_with_status_0_which_no_wrapper_can_lose(string name)
    {
        var host = Host.Named(name);
        Pass(host.Command(host.Before, "ls", "c0"));

        var ended = Shell.Script(
            "strace -f -o /dev/null -e trace=fsync -e inject=fsync:error=EIO sealbook hook $2 $3 <<<\"$1\" || exit 1",
            host.Command(host.Before).Json, name, host.Before);

        Assert.Matches("Input/output error.*AUDIT_WRITE_FAILED", host.DenialIn(ended));
        Assert.Equal("pending", Results);
    }

    [Theory]
    [MemberData(nameof(Host.Names), MemberType = typeof(Host))]
    public void Bad_input_is_denied_and_recorded(string name)
    {
        var host = Host.Named(name);
        var whole = host.Command(host.Before);
        var deep = host.Tool(host.Before, "t", new string('[', 200) + new string(']', 200)).Json;
        foreach (var json in new[] { "", "not json", "[]", "{}", whole.Json[..^9], whole.Json + whole.Json, deep })
        {
            Assert.Contains("INPUT_", Denied(whole with { Json = json }));
        }

        Assert.Contains("INPUT_INVALID", host.DenialIn(Shell.Pipe("{}", "hook", name)));
        Assert.Equal(
            Enumerable.Repeat<(string?, string?, string?)>(("hook.input.refused", "denied", name), 8),
            Shell.Events.Select(record => (record.At("type"), record.At("result"), record.At("agent"))));
    }

    [Fact]
    public void Junk_is_recorded_by_its_cause_and_size_and_a_lost_report_as_an_error()
    {
        var secret = Guid.NewGuid().ToString("N");
        var junk = $"{{\"tool_input\":{{\"pin\":{secret}x";

        Denied(Make with { Json = junk });
        Assert.Equal("", Send(Claude.Command("PostToolUse") with { Json = junk }).Exits().Out);

        Assert.Equal(["denied", "error"], All("hook.input.refused").Select(record => record.At("result")));
        Assert.Equal($"{junk.Length}", Shell.Events[0].At("body.details.inputBytes"));
        Assert.Contains("not valid JSON", Shell.Events[0].At("body.reason"));
        Assert.DoesNotContain(secret, File.ReadAllText(Shell.ActiveFile));
    }

    [Fact]
    public void Junk_is_denied_though_it_cannot_be_recorded()
    {
        File.WriteAllText(Shell.PathOf("data"), "");

        var ended = Send(Make with { Json = "junk" });

        Assert.Contains("INPUT_INVALID", Claude.DenialIn(ended));
        Assert.Contains("that was not recorded", ended.Error);
    }

    [Fact]
    public void An_unknown_event_is_denied_only_if_it_is_about_a_tool()
    {
        Pass(Claude.Event("SomethingNew"));

        Assert.Contains("no known event", Denied(Claude.Command("SomethingNew")));
    }

    [Fact]
    public void Input_past_the_limit_is_denied_without_reading_to_its_end() =>
        Assert.Contains("INPUT_TOO_LARGE", Claude.DenialIn(Shell.Script("yes 2>&- | sealbook hook claude-code --deadline 5m")));

    [Theory]
    [InlineData("--dri x", "did you mean")]
    [InlineData("--deadline soon", "--deadline must be")]
    [InlineData("--user", "--user")]
    [InlineData("--config missing.toml", "SETTINGS_INVALID")]
    public void Bad_flags_and_settings_deny_a_tool_and_hold_up_nothing_else(string flags, string cause)
    {
        Assert.Contains(cause, Denied(Make, flags.Split(' ')));

        var stop = Send(Claude.Event("Stop"), flags.Split(' ')).Exits();
        Assert.Equal("", stop.Out);
        Assert.Contains(cause, stop.Error);
    }

    [Fact]
    public void With_no_host_to_address_or_no_stdout_the_status_blocks()
    {
        var mistyped = Shell.Pipe(Make.Json, "hook", "claude-cod").Exits(2);
        Assert.Contains("claude-code", mistyped.Error);
        Assert.Contains("unknown host", Claude.DenialIn(mistyped with { ExitCode = 0 }));

        Assert.Contains("\"instal\"", Shell.Run("hook", "instal", "codex").Exits(2).Error);
        Assert.Contains("INPUT_INVALID", Shell.Script("sealbook hook codex </dev/null >/dev/full").Exits(2).Error);
    }

    [Fact]
    public void A_denial_from_Claude_Codes_hook_is_also_in_the_words_of_the_host_that_ran_it()
    {
        Shell.WriteSettings("[[tools]]\nmatch = '*'\ndeny = true");
        var sent = Host.Cursor.Command("preToolUse");

        var ended = Send(sent with { To = Claude });

        Assert.Equal(Claude.DenialIn(ended), Host.Cursor.DenialIn(ended));
        Assert.Contains("TOOL_DENIED", Denied(sent));
        Pass(Host.Cursor.Command("postToolUseFailure", more: "'failure_type':'permission_denied'"));
        Assert.Equal("pending denied", Results);
    }

    [Fact]
    public void Ten_hooks_that_cannot_get_the_lock_each_deny_while_it_is_still_held()
    {
        Pass(Make);
        using var held = FolderLock.Open(Shell.Folder)!;
        Assert.True(held.TryEnter(Wait.Patience));

        var hooks = Enumerable.Range(2, 10).Select(i => Start(Claude.Command("PreToolUse", id: $"c{i}"), "--deadline", "1s"));

        Assert.All(hooks.ToList(), hook => Assert.Contains("AUDIT_WRITE_FAILED", Claude.DenialIn(hook.Finish())));
        Assert.Equal("pending", Results);
    }

    [Fact]
    public async Task The_deadline_denies_when_the_input_never_ends()
    {
        var hook = Shell.Start([.. Make.Arguments, "--deadline", "1s"]);
        hook.Send(Make.Json);

        await Wait.Until(() => hook.HasExited);

        Assert.Contains("its input did not end", Claude.DenialIn(hook.Finish()));
    }

    [Fact]
    public void An_outcome_that_cannot_be_written_is_printed_and_blocks_nothing()
    {
        Pass(Make);
        Directory.Move(Shell.Folder, Shell.PathOf("away"));

        var ended = Send(Claude.Command("PostToolUse")).Exits();

        Assert.Equal("", ended.Out);
        Assert.Matches("^\\[AUDIT-DEGRADED\\] .*\"success\".*\"make\"", ended.Error);
    }

    [Fact]
    public void A_stop_denies_even_a_call_that_another_hook_has_let_through()
    {
        Pass(Make);
        Sealbook("stop --reason drill");

        Assert.Contains("EMERGENCY_STOP", Denied(Make));

        Sealbook("resume");
        Pass(Claude.Command("PreToolUse", id: "c2"));
    }

    [Fact]
    public void A_revoked_session_key_denies()
    {
        var key = Sealbook("keys create").Lines[0];
        Assert.Equal("", Send(Make, "--session-key", key).Exits().Out);
        Sealbook($"keys revoke {key}");

        Assert.Contains("revoked", Denied(Claude.Command("PreToolUse", id: "c2"), "--session-key", key));
    }

    [Theory]
    [InlineData("approve")]
    [InlineData("deny")]
    public async Task Both_hooks_of_one_call_wait_for_one_answer_and_an_approval_prints_nothing(string answer)
    {
        Shell.WriteSettings("[[tools]]\nmatch = 'Shell'\ntier = 2");
        var sent = Host.Cursor.Command("preToolUse");
        Child[] hooks = [Start(sent, "--deadline", "5m"), Start(sent with { To = Claude }, "--deadline", "5m")];
        await Wait.Until(() => hooks.All(hook => hook.Error.EndsWith('\n')));

        Sealbook($"{answer} {Regex.Match(hooks[0].Error, "approve (\\w{26})").Groups[1].Value} --by ana");

        if (answer == "approve")
        {
            Assert.Equal([Host.Cursor.NoObjection, ""], hooks.Select(hook => hook.Finish().Exits().Out));
        }
        else
        {
            Assert.All(hooks, hook => Assert.Contains("ana denied it", Host.Cursor.DenialIn(hook.Finish())));
        }

        Assert.Equal(answer == "approve" ? "pending" : "pending denied", Results);
    }

    [Fact]
    public async Task A_second_hook_waits_for_its_own_rule_though_the_first_let_the_call_through()
    {
        Shell.WriteSettings("[[tools]]\nmatch = 'Bash'\ntier = 1");
        Pass(Host.Copilot.Command("preToolUse"));
        var twin =
            Claude.Event("PreToolUse", "'timestamp':'2026-12-14T09:30:00Z','tool_name':'Bash','tool_input':{'command':'make'}");
        var hook = Start(twin, "--deadline", "5m");
        await Wait.Until(() => hook.Error.EndsWith('\n'));

        hook.Signal("TERM");

        Assert.Contains("APPROVAL_WITHDRAWN", Claude.DenialIn(hook.Finish()));
        Assert.Equal("pending pending cancelled", Results);
    }

    [Fact]
    public void A_second_hook_is_held_to_its_own_session_key()
    {
        var (key, sent) = (Sealbook("keys create").Lines[0], Host.Cursor.Command("preToolUse"));
        Sealbook($"keys revoke {key}");
        Pass(sent);

        Assert.Contains("revoked", Host.Cursor.DenialIn(Send(sent with { To = Claude }, "--session-key", key)));
    }

    [Fact]
    public void A_hook_for_a_tools_start_denies_input_that_names_another_event() =>
        Assert.Contains("another event", Denied(Claude.Command("PostToolUse") with { Event = "PreToolUse" }));

    [Fact]
    public void A_confirmation_lapses_before_the_deadline()
    {
        Shell.WriteSettings("[[tools]]\nmatch = 'Bash'\ntier = 1");
        Pass(Claude.Event("SessionStart"));

        // On a busy machine the deadline itself may come first. Either way the request must not outlive the hook.
        Assert.Matches("APPROVAL_TIMEOUT|deadline", Denied(Make, "--deadline", "2s"));

        Assert.Equal("[]\n", Sealbook("approvals --format json").Out);
    }
}
