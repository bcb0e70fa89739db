namespace Sealbook.Cli.Tests.Hooks;

public sealed class PairingTests : HookedShell
{
    private static readonly Host Claude = Host.Claude;
    private static readonly Host Copilot = Host.Copilot;

    [Theory]
    [MemberData(nameof(Host.Names), MemberType = typeof(Host))]
    public void Two_processes_make_one_operation_and_the_end_of_the_turn_closes_the_rest_as_unknown(string name)
    {
        var host = Host.Named(name);
        Pass(host.Tool(host.Before, "fetch", "{'url':'a','n':1}"), host.Command(host.Before, "make", "c2"));
        Pass(host.Command(host.Before, "make", "c2", session: "other"));

        Pass(host.Tool(host.After, "fetch", "{'n':1,'url':'a'}"), host.Event(host.TurnEnd));

        var rows = Rows;
        Assert.Equal(["success", "unknown", "pending"], rows.Select(row => row.At("result")));
        Assert.Equal((name, "s1", "a"), (rows[0].At("agent"), rows[0].At("session"), rows[0].At("params.url")));
        Assert.Equal(host.GivesIds ? null : "inferred", rows[0].At("details.pairing"));
        Assert.All(rows, row => Assert.Null(row.At("pair")));
        Shell.AssertIntact();
    }

    [Fact]
    public void A_call_pairs_after_a_rotation_and_without_any_cache()
    {
        Pass(Claude.Command("PreToolUse"), Claude.Command("PreToolUse", id: "c2"), Claude.Command("PostToolUse", id: "c2"));
        Sealbook("rotate");
        Directory.Delete(Shell.CacheFolder, recursive: true);

        Pass(Claude.Command("PostToolUse"), Claude.Command("PostToolUse", id: "c2"));

        Assert.Equal(["success", "success"], Rows.Select(row => row.At("result")));
    }

    [Fact]
    public void Hooks_that_overlap_each_find_their_own_call()
    {
        foreach (var name in new[] { "PreToolUse", "PostToolUseFailure" })
        {
            var hooks = Enumerable.Range(1, 10)
                .Select(i => Start(Claude.Command(name, id: $"c{i}", more: $"'error':'Exit code {i}'"))).ToList();
            Assert.All(hooks, hook => Assert.Equal(new Finished(0, "", ""), hook.Finish()));
        }

        Assert.Equal(10, Rows.Count(row => row.At("request") == $"c{row.At("exitCode")}"));
        Assert.Equal(20, Shell.Events.Count);
    }

    [Fact]
    public void Without_ids_identical_calls_stay_apart_and_pair_oldest_first()
    {
        Pass(Copilot.Command("preToolUse"), Copilot.Command("preToolUse"));
        Pass(Copilot.Command("postToolUseFailure", more: "'error':'no rule'"), Copilot.Command("postToolUse"));
        Pass(Copilot.Command("preToolUse"), Copilot.Command("postToolUseFailure", more: "'error':'no rule'"));

        Assert.Equal(["failure", "success", "failure"], Rows.Select(row => row.At("result")));
    }

    [Fact]
    public void A_Cursor_payload_that_Claude_Codes_hook_gets_too_is_one_operation()
    {
        var cursor = Host.Cursor;
        foreach (var sent in new[] { cursor.Event("sessionStart"), cursor.Command("preToolUse"), cursor.Command("postToolUse") })
        {
            Child[] both = [Start(sent), Start(sent with { To = Claude })];
            Assert.Equal(("", ""), (both[0].Finish().Error, both[1].Finish().Out));
        }

        Assert.Equal(["session.created", "tool.call", "tool.call"], Shell.Events.Select(record => record.At("type")));
        Assert.Equal("cursor", Shell.Events[1].At("agent"));
    }

    [Fact]
    public void Calls_without_ids_that_two_hooks_hear_of_are_each_recorded_once()
    {
        static Sent Twin(string name) =>
            Claude.Event(name, "'timestamp':'2026-12-14T09:30:00Z','tool_name':'Bash','tool_input':{'command':'make'}");

        Pass(Copilot.Command("preToolUse"), Twin("PreToolUse"), Twin("PostToolUse"), Copilot.Command("postToolUse"));
        Pass(Twin("PreToolUse"), Copilot.Command("preToolUse"), Copilot.Command("postToolUseFailure", more: "'error':'no'"));

        Assert.Equal("pending success pending failure", Results);
    }

    [Fact]
    public void A_caller_cannot_plant_an_operation_for_a_hook_to_join()
    {
        Pass(Claude.Command("PreToolUse"));
        var pair = Shell.Events[0].At("pair");
        Pass(Claude.Event("Stop"));
        Shell.Pipe($"{{\"tool\":\"planted\",\"pair\":{pair}}}", "begin").Exits();

        Pass(Claude.Command("PreToolUse"));

        Assert.Equal(["Bash", "planted", "Bash"], Rows.Select(row => row.At("tool")));
    }

    [Fact]
    public void An_id_that_comes_again_with_other_input_is_another_call()
    {
        Pass(Claude.Command("PreToolUse", "ls"), Claude.Command("PreToolUse", "rm x"), Claude.Command("PostToolUse", "rm x"));

        Assert.Equal(["ls pending", "rm x success"], Rows.Select(row => $"{row.At("params.command")} {row.At("result")}"));
    }

    [Theory]
    [InlineData("redacted", "make clean")]
    [InlineData("none", null)]
    public void Input_that_was_rewritten_after_the_intent_is_stored_as_its_rule_allows(string capture, string? stored)
    {
        Shell.WriteSettings($"[[tools]]\nmatch = 'Bash'\ncapture = '{capture}'");

        Pass(Claude.Command("PreToolUse", "make"), Claude.Command("PostToolUse", "make clean"));

        var outcome = Shell.Events[1];
        Assert.Equal(("true", stored), (outcome.At("body.details.inputChanged"), outcome.At("body.params.command")));
    }

    [Fact]
    public void A_report_that_comes_after_the_turn_or_without_an_intent_is_kept()
    {
        Pass(Claude.Command("PreToolUse"), Claude.Event("Stop"), Claude.Command("PostToolUse"));
        Pass(Claude.Command("PostToolUse", "ls", "c2"));

        var (late, alone) = (Assert.Single(All("operation.late_outcome")), Shell.Events[^1]);
        Assert.Equal((Shell.Events[0].At("id"), "success"), (late.At("causedBy"), late.At("result")));
        Assert.Equal(("ls", "none"), (alone.At("body.params.command"), alone.At("body.details.pairing")));
    }

    [Fact]
    public void A_sub_agent_is_linked_to_its_parent_and_closed_on_its_own()
    {
        const string Child = "'agent_id':'kid','agent_type':'Explore'";
        Pass(Claude.Event("SessionStart"), Claude.Command("PreToolUse"), Claude.Event("SubagentStart", Child));
        Pass(Claude.Command("PreToolUse", "ls", "c2", Child), Claude.Event("SubagentStop", Child));

        var rows = Rows;
        Assert.Equal(["session.created", "tool.call", "agent.spawned", "tool.call"], rows.Select(row => row.At("type")));
        Assert.All(rows[2..], row => Assert.Equal(("kid", "s1"), (row.At("session"), row.At("parentSession"))));
        Assert.Equal(("pending", "unknown"), (rows[1].At("result"), rows[3].At("result")));
    }

    [Fact]
    public void A_sub_agent_in_the_background_outlives_the_turn_but_not_the_session()
    {
        Pass(Claude.Command("PreToolUse", more: "'agent_id':'kid'"), Claude.Event("Stop", "'background_tasks':[{}]"));
        Assert.Equal("pending", Results);

        Pass(Claude.Event("SessionEnd", "'reason':'logout'"));

        Assert.Equal(("pending unknown", "logout"), (Results, Assert.Single(All("session.ended")).At("body.reason")));
    }
}
