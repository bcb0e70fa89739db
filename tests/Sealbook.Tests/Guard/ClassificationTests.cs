using Sealbook.Guard;

namespace Sealbook.Tests.Guard;

public sealed class ClassificationTests : GuardedLog
{
    private const string Transfers = """
        [[tools]]
        match = "transfer*"
        tier = 3
        level = "sign"
        risk = "high"
        amount_usd = "params.amount"
        contract = "params.to"
        escalate_above_usd = 50
        """;

    [Fact]
    public async Task Without_rules_or_a_declared_tier_nothing_is_held_up_and_the_guard_writes_nothing()
    {
        await Run(new ToolCall("transfer") { AmountUsd = 1e6m, Contract = "0xabc" });

        Assert.Equal(["tool.call", "tool.call"], Types);
        Assert.All(Home.Events, record => Assert.Null(record.At("guard")));
    }

    [Fact]
    public async Task A_rule_classifies_a_call_and_the_caller_cannot_loosen_it()
    {
        Configure(Transfers);
        await Run(new ToolCall("transfer_usdc", new { amount = "12.50", to = "0xA" })
        {
            Tier = Tier.None,
            EffectiveTier = Tier.None,
            Level = Level.Read,
            Risk = Risk.Low,
            AmountUsd = 1,
            Contract = "0xB",
        });

        Assert.Equal(
            ["3", "3", "sign", "high", "12.50", "0xA"],
            Members(Home.Events[0], "", "tier", "effectiveTier", "level", "risk", "amountUsd", "contract"));
    }

    [Fact]
    public async Task A_caller_can_be_stricter_than_its_rule()
    {
        Configure(Transfers);
        await Ask(new ToolCall("transfer", new { amount = 1 }) { Tier = Tier.One, Risk = Risk.Critical, AmountUsd = 9 });

        var intent = Home.Events[0];
        Assert.Equal(("1", "critical", "9"), (intent.At("tier"), intent.At("risk"), intent.At("amountUsd")));
    }

    [Fact]
    public async Task Above_its_amount_a_call_is_escalated_and_kept()
    {
        Configure(Transfers);
        await Run(new ToolCall("transfer", new { amount = 50 }));
        await Ask(new ToolCall("transfer", new { amount = 50.01 }));

        var (plain, escalated) = (Home.Events[0], Home.Events[2]);
        Assert.Equal((null, "false"), (plain.At("effectiveTier"), plain.At("keep")));
        Assert.Equal(("3", "2", "true"), (escalated.At("tier"), escalated.At("effectiveTier"), escalated.At("keep")));
        Assert.Equal("escalated", Only("guard.approval_requested").At("result"));
    }

    [Theory]
    [InlineData("""{}""")]
    [InlineData("""[5]""")]
    [InlineData("""{"amount":null}""")]
    [InlineData("""{"amount":-1}""")]
    [InlineData("""{"amount":"a lot"}""")]
    [InlineData("""{"amount":1e400}""")]
    [InlineData("""{"amount":{"usd":1}}""")]
    [InlineData("""{"amount":1,"amount":900}""")]
    [InlineData("""{"amount":1,"\u0041MOUNT":900}""")]
    public async Task An_amount_that_is_missing_negative_unreadable_or_ambiguous_is_refused(string arguments)
    {
        Configure(Transfers);

        await Refused(ErrorCodes.AmountInvalid, new ToolCall("transfer", Payload.Parse(arguments)));
    }

    [Fact]
    public async Task A_negative_amount_is_refused_without_any_rule() =>
        await Refused(ErrorCodes.AmountInvalid, Spend(-5, key: null));

    [Fact]
    public async Task The_first_rule_that_matches_the_tool_and_the_server_decides()
    {
        Configure("""tools = [{ match = "rm", server = "sandbox", tier = 3 }, { match = "*", deny = true }]""");

        await Run(new ToolCall("rm") { Server = "sandbox" });
        var refusal = await Refused(ErrorCodes.ToolDenied, new ToolCall("rm") { Server = "prod" });
        await Refused(ErrorCodes.ToolDenied, new AuditEvent("mcp.resource.read"));

        var outcome = OutcomeOf(refusal.Receipt.Id);
        Assert.Equal(
            ($"{refusal.Receipt.Seq}", "denied", refusal.Reason, "true", "denied"),
            (outcome.At("seq"), outcome.At("result"), outcome.At("body.reason"), outcome.At("violation"),
                outcome.At("body.authorization.type")));
    }

    [Fact]
    public async Task A_refused_action_is_not_run()
    {
        Configure("""tools = [{ match = "rm", deny = true }]""");
        var hasRun = false;

        await Refused(ErrorCodes.ToolDenied, Log.RunAsync(new ToolCall("rm"), _ => Task.FromResult(hasRun = true)));

        Assert.False(hasRun);
    }

    [Fact]
    public async Task An_event_is_classified_and_kept_but_never_refused_held_or_skipped()
    {
        Configure("""
            record.skip = ["tool.*"]
            tools = [{ match = "rm", deny = true, tier = 1 }]
            """);

        await Log.AppendAsync([new ToolCall("rm"), new ToolCall("ls")]);

        var record = Assert.Single(Home.Events);
        Assert.Equal(
            ("success", "1", "true", "true"),
            (record.At("result"), record.At("tier"), record.At("keep"), record.At("violation")));
    }

    [Fact]
    public async Task The_amount_is_read_even_when_the_rule_captures_no_arguments()
    {
        Configure("""tools = [{ match = "pay", capture = "none", amount_usd = "params.legs.1.usd" }]""");

        await Run(new ToolCall("pay", Payload.Parse("""{"legs":[{"usd":1},{"usd":7}]}""")));

        Assert.Equal(("7", null), (Home.Events[0].At("amountUsd"), Home.Events[0].At("body.params")));
    }

    [Fact]
    public async Task A_hint_fills_a_missing_level_and_gets_nothing_past_read_only()
    {
        Configure("""
            tools = [{ match = "edit", level = "write" }, { match = "build", tier = 3 }, { match = "ls", tier = "none" }]
            rules = [{ name = "freeze", when = { type = "alarm" }, action = "read-only" }]
            """);
        var hint = new BeginOptions { LevelHint = Level.Read };
        await Log.BeginAsync(new ToolCall("dump"), hint, default);
        await Log.BeginAsync(new ToolCall("edit"), hint, default);
        Assert.Equal(["read", "write"], Home.Events.Select(record => record.At("level")));

        await Log.AppendAsync(new AuditEvent("alarm"));

        await Refused(ErrorCodes.ReadOnly, Log.BeginAsync(new ToolCall("dump"), hint, default));
        await Refused(ErrorCodes.ReadOnly, new ToolCall("edit") { Level = Level.Read });
        await Refused(ErrorCodes.ReadOnly, new ToolCall("build") { Level = Level.Read });
        await Refused(ErrorCodes.ReadOnly, new ToolCall("quote") { Level = Level.Read, AmountUsd = 1 });
        await Run(new ToolCall("ls"));
        await Run(new ToolCall("cat") { Level = Level.Read });
    }

    [Fact]
    public async Task A_caller_can_write_neither_a_guard_record_nor_a_stamp()
    {
        await CreateKey();
        var operation = await Log.BeginAsync(Spend(150));

        await Fails(ErrorCodes.InputInvalid, () => Log.AppendAsync(new AuditEvent("guard.resumed")));
        await operation.FinishAsync(AuditEvent.Parse("""{"guard":{"released":true}}"""));

        Assert.Equal(150, (await Key()).DailySpentUsd);
    }
}
