using System.Text.RegularExpressions;

namespace Sealbook.Cli.Tests.Mcp;

public sealed class GuardedProxyTests : ProxyFixture
{
    private const string Confirmed = "[[tools]]\nmatch = \"pay\"\nserver = \"puppet\"\ntier = 2";

    [Fact]
    public async Task A_refusal_is_a_result_for_a_tool_and_an_error_for_anything_else()
    {
        await Start("[[tools]]\nmatch = \"*\"\ndeny = true");

        Proxy.Send(Call(1, "rm") + Call(2, "rm", $",{Modern}") + Request(3, "resources/read", "'uri':'file:///a'"));
        ServerSays(Request(1, "sampling/createMessage"));

        var (legacy, modern, read) = (await ClientHears(), await ClientHears(), await ClientHears());
        Assert.Matches("was not run.*TOOL_DENIED", legacy.At("result.content.0.text"));
        Assert.Equal(("true", null), (legacy.At("result.isError"), legacy.At("result.resultType")));
        Assert.Equal(("true", "complete"), (modern.At("result.isError"), modern.At("result.resultType")));
        Assert.Equal(("3", "TOOL_DENIED"), (read.At("id"), read.At("error.data.sealbook")));
        Assert.Equal("-31000", (await ServerHears()).At("error.code"));
        End();
        Assert.DoesNotContain("method", Heard + Proxy.Out);
    }

    [Fact]
    public async Task A_call_that_waits_holds_up_no_other_and_goes_on_once_approved()
    {
        await Start(Confirmed);
        var id = await Waiting(Call(1, "pay"));

        await Up(Call(2, "look"));
        await Down(Result(2));
        Shell.Run("approve", id).Exits();

        Assert.Equal("pay", (await ServerHears()).At("params.name"));
        await Down(Result(1));
        Assert.Equal(["pay success", "look success"], Operations);
    }

    [Theory]
    [InlineData("denied")]
    [InlineData("cancelled")]
    [InlineData("left")]
    public async Task One_that_is_not_approved_never_reaches_the_server(string how)
    {
        await Start(Confirmed);
        var id = await Waiting(Call(1, "pay"));

        if (how == "denied")
        {
            Shell.Run("deny", id).Exits();
            Assert.Contains("APPROVAL_DENIED", (await ClientHears()).At("result.content.0.text"));
        }
        else if (how == "cancelled")
        {
            Proxy.Send(Note("notifications/cancelled", "'requestId':1"));
            await Wait.Until(() => Operations is ["pay cancelled"]);
        }

        End();
        Assert.Equal((how == "denied" ? "pay denied" : "pay cancelled", ""), (Assert.Single(Operations), Heard));
    }

    [Fact]
    public async Task A_stop_cancels_open_calls_and_tasks_and_refuses_new_ones_until_resume()
    {
        await Start();
        await Up(Call(1, "task"));
        await Down(Result(1, "'task':{'taskId':'t','status':'working'}"));
        await Up(Call(2, "slow"));

        Shell.Run("stop").Exits();

        Assert.Contains("EMERGENCY_STOP", (await ClientHears()).At("result.content.0.text"));
        string?[] told = [(await ServerHears()).At("method"), (await ServerHears()).At("method")];
        Assert.Equal(["notifications/cancelled", "tasks/cancel"], told.Order());
        ServerSays(Result(2));
        Proxy.Send(Call(3, "next"));
        Assert.Equal("3", (await ClientHears()).At("id"));
        Shell.Run("resume").Exits();
        await Up(Call(4, "again"));
        await Down(Result(4));
        End();
        Assert.Equal(["task emergency-stopped", "slow emergency-stopped", "next emergency-stopped", "again success"], Operations);
        Assert.Single(All("operation.late_outcome"));
    }

    [Fact]
    public async Task An_annotation_fills_in_a_level_and_loosens_nothing()
    {
        const string ReadOnly = "'annotations':{'readOnlyHint':true}";
        await Start("""
            [[tools]]
            match = "pay"
            level = "sign"

            [[rules]]
            name = "one-payment"
            when = { tool = "pay", result = "success" }
            action = "read-only"
            """);
        await Up(Request(1, "tools/list"));
        await Down(Result(1, $"'tools':[{{'name':'pay',{ReadOnly}}},{{'name':'env',{ReadOnly}}}]"));
        await Up(Call(2, "pay"));
        await Down(Result(2));

        Proxy.Send(Call(3, "env"));

        Assert.Contains("READ_ONLY", (await ClientHears()).At("result.content.0.text"));
        Assert.Equal(["sign", "read"], All("tool.call").Select(record => record.At("level")).OfType<string>());
        await Up(Request(4, "resources/read", "'uri':'file:///a'"));
    }

    [Fact]
    public async Task A_session_keys_limit_counts_the_amount_in_the_arguments()
    {
        var key = Shell.Run("keys", "create", "--daily-limit-usd", "50").Exits().Out.Trim();
        await Start("[[tools]]\nmatch = \"pay\"\namount_usd = \"params.usd\"", "--session-key", key);
        await Up(Call(1, "pay", ",'arguments':{'usd':30}"));

        Proxy.Send(Call(2, "pay", ",'arguments':{'usd':30}"));

        Assert.Contains("LIMIT_REACHED", (await ClientHears()).At("result.content.0.text"));
    }

    [Fact]
    public async Task Broken_settings_refuse_calls_until_they_are_mended()
    {
        await Start("[guard]\nconfirm_timeot = \"2m\"");
        await Up(Request(1, "ping"));

        Proxy.Send(Call(2, "early"));

        Assert.Contains("confirm_timeot", (await ClientHears()).At("result.content.0.text"));
        Shell.WriteSettings("");
        await Up(Call(3, "late"));
        Assert.Equal(["server.started", "tool.call"], Shell.Events.Select(record => record.At("type")));
    }

    [Fact]
    public async Task When_the_log_is_lost_a_running_call_is_still_answered_and_the_next_is_refused()
    {
        await Start();
        await Up(Call(1, "running"));

        File.Delete(Shell.ActiveFile);

        await Down(Result(1));
        Proxy.Send(Call(2, "next"));
        Assert.Contains("AUDIT_WRITE_FAILED", (await ClientHears()).At("result.content.0.text"));
        await Up(Request(3, "ping"));
        await Wait.Until(() => Proxy.Error.Contains("[AUDIT-DEGRADED]", StringComparison.Ordinal));
    }

    private async Task<string> Waiting(string call)
    {
        Proxy.Send(call);
        await Wait.Until(() => Proxy.Error.EndsWith('\n'));
        return Regex.Match(Proxy.Error, @"sealbook approve (\w{26})").Groups[1].Value;
    }
}
