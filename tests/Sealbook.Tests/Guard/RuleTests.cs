using Sealbook.Drafting;
using Sealbook.Guard;
using Sealbook.Settings;

namespace Sealbook.Tests.Guard;

public sealed class RuleTests : GuardedLog
{
    private static readonly AuditEvent Sign = new ToolCall("swap") { Level = Level.Sign };
    private static readonly AuditEvent SignError = new ToolCall("swap") { Level = Level.Sign, Result = AuditResult.Error };

    [Fact]
    public async Task Three_refusals_in_a_row_revoke_that_key_alone()
    {
        await CreateKey();
        await CreateKey(new() { Id = "other" });

        await Answer("no no yes no silence guard no");
        await Answer("no", "other");
        Assert.Empty(All("key.revoked"));
        await Answer("no");

        var revoked = Only("key.revoked");
        Assert.Equal(("k", "rule:refused-confirmations"), (revoked.At("sessionKey"), revoked.At("body.params.triggeredBy")));
        AssertSameCommit(All("guard.approval_denied")[^1], Only("key.revoked"));
    }

    [Theory]
    [InlineData("said-no said-no said-no", true)]
    [InlineData("said-no said-no said-yes said-no", false)]
    [InlineData("no said-no no", true)]
    [InlineData("no no said-yes no", true)]
    [InlineData("said-no no yes no no", false)]
    public async Task Answers_that_a_host_reports_count_but_cannot_break_a_row_of_real_ones(string answers, bool revokes)
    {
        await CreateKey();

        await Answer(answers);

        Assert.Equal(revokes, (await Key()).Status == SessionKeyStatus.Revoked);
    }

    [Fact]
    public async Task Five_sign_errors_within_ten_minutes_stop_the_log_once()
    {
        await Run(Sign, AuditResult.Error);
        Clock.Advance(TimeSpan.FromMinutes(10));
        await Log.AppendAsync([SignError, SignError, SignError]);
        await Run(Sign, AuditResult.Failure);
        await Run(new ToolCall("edit") { Level = Level.Write }, AuditResult.Error);
        await Run(Sign, AuditResult.Error);
        var (fifth, sixth) = (await Admit(Sign), await Admit(Sign));
        Reopen();
        Assert.Empty(All("guard.stopped"));

        await Log.FinishAsync(fifth, new AuditEvent { Result = AuditResult.Error });
        await Log.FinishAsync(sixth, new AuditEvent { Result = AuditResult.Error });
        await Log.AppendAsync(Enumerable.Repeat(SignError, 9));

        AssertSameCommit(OutcomeOf(fifth), Only("guard.stopped"));
        Assert.Equal(fifth, Only("guard.anomaly").At("causedBy"));
        await Guard.ResumeAsync("ana");
        await Run(Sign, AuditResult.Error);
        await Run(Sign);
    }

    [Fact]
    public async Task Errors_from_long_ago_and_imported_history_set_nothing_off()
    {
        await CreateKey();
        var waiting = await Admit(Spend(1, tier: Tier.Two));
        var old = new ToolCall("swap") { Level = Level.Sign, Result = AuditResult.Error, At = TestLog.Day1.AddHours(-1) };
        var imported = new AuditEvent { Source = "x", Level = Level.Sign, SessionKey = "k", AmountUsd = 500, CausedBy = waiting };
        string[] types = ["tool.call", "key.revoked", "key.used", "guard.stopped", "guard.approval_granted", "log.repair"];

        await Log.AppendAsync(Enumerable.Repeat(old, 5));
        List<Draft> drafts = [.. types.Select(type => Log.Drafter.Prepare(imported, type, AuditResult.Error))];
        drafts.Add(Log.Drafter.Prepare(imported, "tool.call", AuditResult.Pending, id: waiting));
        await Log.Committer.SubmitAsync(commit => drafts.ConvertAll(commit.Guard.Import));

        Assert.NotNull((await Log.Port.WaitAsync(waiting, TimeSpan.Zero, default)).Awaited);
        await Run(Spend(199));
        Assert.Empty(All("guard.anomaly"));
    }

    [Fact]
    public async Task A_contract_outside_the_allowlist_is_notified_and_refused_when_the_key_lists_its_own()
    {
        Configure("""
            guard.allowed_contracts = ["0xAAA"]
            tools = [{ match = "call", contract = "params.to" }]
            """);
        await CreateKey(new() { AllowedContracts = ["0xBbB"] });

        await Run(new ToolCall("call", new { to = "0xaaa" }));
        await Run(new ToolCall("call", new { to = "0XbBb" }) { SessionKey = "k" });
        Assert.Empty(All("guard.anomaly"));
        await Run(new ToolCall("call", new { to = "0xccc" }));
        await Refused(
            ErrorCodes.ContractRefused, new ToolCall("call", new { to = "0xaaa" }) { SessionKey = "k", Contract = "0xbbb" });
        await Refused(ErrorCodes.ContractRefused, new ToolCall("call") { SessionKey = "k" });
        await Refused(
            ErrorCodes.ContractRefused,
            new ToolCall("call", Payload.Parse("""{"to":"0xbbb","to":"0xccc"}""")) { SessionKey = "k", Contract = "0xbbb" });

        Assert.Equal(4, All("guard.anomaly").Count(record => record.At("body.params.rule") == "unlisted-contract"));
        Assert.Equal(SessionKeyStatus.Active, (await Key()).Status);
    }

    [Fact]
    public async Task A_built_in_rule_can_be_changed_or_turned_off()
    {
        Configure("""
            rules = [{ name = "sign-errors", count = 2, action = "pause-tool" }, { name = "daily-limit", enabled = false }]
            """);
        await CreateKey();

        await Run(Sign, AuditResult.Error);
        await Run(Sign, AuditResult.Error);

        await Refused(ErrorCodes.ToolPaused, Sign);
        await Refused(ErrorCodes.LimitReached, Spend(201));
        await Run(Spend(200));
    }

    [Fact]
    public async Task A_users_rule_counts_each_value_apart_and_holds_the_intent_that_sets_it_off()
    {
        Configure("""
            rules = [{ name = "spree", when = { tool = "rm*" }, count = 3, within = "1m", per = "user", action = "stop" }]
            """);

        foreach (var user in new[] { "alice", "alice", "bob", "bob" })
        {
            await Run(new ToolCall("rmdir") { User = user });
        }

        await Log.RotateAsync();
        await Refused(ErrorCodes.EmergencyStop, new ToolCall("rm") { User = "bob" });
        Assert.DoesNotContain("alice", All("log.segment")[^1].GetRawText());
    }

    [Fact]
    public async Task A_rule_can_count_the_guards_own_refusals()
    {
        Configure("""
            tools = [{ match = "rm", deny = true }]
            rules = [{ name = "probing", when = { violation = true }, count = 2, action = "revoke-key" }]
            """);
        await CreateKey();

        await Refused(ErrorCodes.ToolDenied, new ToolCall("rm") { SessionKey = "k" });
        await Refused(ErrorCodes.ToolDenied, new ToolCall("rm") { SessionKey = "k" });

        Assert.Equal((SessionKeyStatus.Revoked, 0), ((await Key()).Status, (await Key()).TotalUses));
    }

    [Fact]
    public async Task A_rule_in_code_sees_the_arguments_and_counts_the_call_if_it_throws()
    {
        var rule = new GuardRule("etc")
        {
            Where = call => call.Params!.ToString().Contains("/etc/", StringComparison.Ordinal),
            Action = RuleAction.PauseTool,
        };
        Home.Settings = new AuditSettings { Rules = [rule] };

        await Run(new ToolCall("write", new { path = "/tmp/a" }));
        await Refused(ErrorCodes.ToolPaused, new ToolCall("write", new { path = "/etc/passwd" }));
        await Refused(ErrorCodes.ToolPaused, new ToolCall("bare"));

        Assert.Contains("the rule etc threw", Home.Diagnostics);
    }

    private async Task Answer(string answers, string key = "k")
    {
        foreach (var answer in answers.Split(' '))
        {
            var id = answer is "yes" or "no" or "silence" ? await Admit(Spend(1, key, Tier.Two)) : "";
            Clock.Advance(TimeSpan.FromMinutes(answer == "silence" ? 2 : 0));
            await (answer switch
            {
                "yes" => Guard.ApproveAsync(id, "ana"),
                "no" => Guard.DenyAsync(id, "ana"),
                "silence" => Refused(ErrorCodes.ApprovalTimeout, WaitFor(id)),
                "guard" => Refused(ErrorCodes.AmountInvalid, Spend(-1, key, Tier.Two)),
                _ => Log.AppendAsync(new ToolCall("transfer")
                {
                    SessionKey = key,
                    Result = answer == "said-yes" ? AuditResult.Success : AuditResult.Denied,
                    Confirmation = new Confirmation { Approved = answer == "said-yes" },
                }),
            });
        }
    }
}
