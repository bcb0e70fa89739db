using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Writing;

namespace Sealbook.Tests.Guard;

/// <summary>What is reported after an operation was closed, or about another input than the guard saw.</summary>
public sealed class LateOutcomeTests : GuardedLog
{
    private const string Late = "operation.late_outcome";

    private static readonly AuditEvent Ran = new() { Result = AuditResult.Success };

    private IEnumerable<string?> Fired => All("guard.anomaly").Select(record => record.At("body.params.rule"));

    [Theory]
    [InlineData(AuditResult.Unknown)]
    [InlineData(AuditResult.Success)]
    [InlineData(AuditResult.Failure)]
    public async Task A_late_outcome_is_counted_as_it_would_be_on_time(AuditResult first)
    {
        await CreateKey(new() { DailyLimitUsd = 100 });
        var id = await Admit(Spend(10));
        await Log.FinishAsync(id, new AuditEvent { Result = first });
        await Log.RotateAsync();
        Reopen();

        await FinishLate(id, new AuditEvent { AmountUsd = 5000, TxHash = "0x1" });
        await FinishLate(id, new AuditEvent { AmountUsd = 5000, TxHash = "0x1" });

        var key = await Key();
        Assert.Equal((SessionKeyStatus.Revoked, 5000, 1), (key.Status, key.TotalSpentUsd, key.TotalUses));
        Assert.Equal(["transfer", "k", id, "true"], Members(All(Late)[0], "", "tool", "sessionKey", "causedBy", "keep"));
        Assert.Equal(["daily-limit"], Fired);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task What_a_rotated_key_turns_out_to_have_spent_counts_against_its_successor(bool isLate)
    {
        await CreateKey(new() { DailyLimitUsd = 100 });
        var id = await Admit(Spend(10));
        if (isLate)
        {
            await AbandonAll();
        }

        await Guard.RotateKeyAsync("k", "ana", newId: "second");
        await Guard.RotateKeyAsync("second", "ana", newId: "third");
        await Log.RotateAsync();
        Reopen();

        await FinishLate(id, new AuditEvent { AmountUsd = 5000, TxHash = "0x1" });

        var successor = await Key("third");
        Assert.Equal((SessionKeyStatus.Revoked, 5000, 0), (successor.Status, successor.DailySpentUsd, successor.TotalSpentUsd));
        Assert.Equal(5000, (await Key()).TotalSpentUsd);
        Assert.Equal(["daily-limit"], Fired);
    }

    [Fact]
    public async Task A_late_failure_takes_back_what_the_guard_assumed_and_never_what_the_caller_said()
    {
        await CreateKey();
        var (abandoned, reported) = (await Admit(Spend(10)), await Admit(Spend(5)));
        await Log.FinishAsync(reported, Ran);
        await AbandonAll();

        await FinishLate(abandoned, new AuditEvent { Result = AuditResult.Failure });
        await FinishLate(abandoned, new AuditEvent { Result = AuditResult.Failure });
        await FinishLate(reported, new AuditEvent { Result = AuditResult.Failure });

        Assert.Equal((5, 1), ((await Key()).DailySpentUsd, (await Key()).TotalUses));
    }

    [Fact]
    public async Task Rules_count_a_late_outcome_and_do_not_count_its_intent_twice()
    {
        Configure("""
            rules = [
              { name = "calls", when = { tool = "swap" }, count = 3 },
              { name = "errors", when = { tool = "swap", level = "sign", result = "error" }, count = 2 },
              { name = "late", when = { type = "operation.late_outcome" }, count = 2 },
            ]
            """);
        var call = new ToolCall("swap") { Level = Level.Sign };
        string[] ids = [await Admit(call), await Admit(call)];
        await AbandonAll();

        foreach (var id in ids)
        {
            await FinishLate(id, new AuditEvent { Result = AuditResult.Error });
        }

        Assert.Equal(["errors", "late"], Fired.Order());
    }

    [Fact]
    public async Task Spending_that_cannot_be_traced_to_a_key_is_notified_unless_the_outcome_names_one()
    {
        await CreateKey();
        var id = await Admit(Spend(10));
        await Log.FinishAsync(id, Ran);
        Clock.Advance(TimeSpan.FromDays(1.1));
        await CreateKey(new() { Id = "next" });

        await FinishLate(id, new AuditEvent { AmountUsd = 50 });
        await FinishLate(id, new AuditEvent { AmountUsd = 50, SessionKey = "next" });

        Assert.Equal(["uncounted-spending"], Fired);
        Assert.Equal(50, (await Key("next")).DailySpentUsd);
    }

    [Theory]
    [InlineData("denied", "call-1")]
    [InlineData("denied", null)]
    [InlineData("paused", "call-1")]
    [InlineData("paused", null)]
    [InlineData("waiting", "call-1")]
    [InlineData("unanswered", null)]
    public async Task A_call_that_its_host_ran_without_leave_is_a_violation_that_is_kept_notified_and_counted(
        string tool, string? callId)
    {
        Configure("""
            retention.keep_forever = []
            tools = [{ match = "denied", deny = true }, { match = "waiting", tier = 2 }, { match = "unanswered", tier = 1 }]
            rules = [{ name = "ran", when = { violation = true, result = "unknown" }, per = "session", action = "stop" }]
            """);
        await Guard.PauseAsync("paused", "ana");
        var (key, call) = (new HookKey("s", null, callId, "shape", "host"), new ToolCall(tool) { Session = "s", User = "u" });
        await Record.ExceptionAsync(() => Log.Port.BeginAsync(call, new BeginOptions { Hook = key }, default));
        Clock.Advance(TimeSpan.FromMinutes(tool == "waiting" ? 1 : 30));
        Reopen();

        await Log.Port.FinishAsync(key, call, new AuditEvent { Result = AuditResult.Unknown });

        Assert.Equal([tool, "u", "true", "true"], Members(Only(Late), "", "tool", "user", "violation", "keep"));
        Assert.Equal(["guard-bypassed", "ran"], Fired);
        Assert.Equal(0, await Log.Committer.SubmitAsync(commit => commit.State.Open.Count));
    }

    [Fact]
    public async Task A_refused_payment_that_went_through_counts_with_its_intents_amount()
    {
        await CreateKey();
        await Guard.PauseAsync("transfer", "ana");
        var echoed = await Refused(ErrorCodes.ToolPaused, Spend(70));
        var ignored = await Refused(ErrorCodes.ToolPaused, Spend(30));

        await FinishLate(echoed.Receipt.Id, new AuditEvent { Result = AuditResult.Denied });
        await FinishLate(ignored.Receipt.Id, Ran);

        Assert.Equal([null, "true"], All(Late).Select(record => record.At("violation")));
        Assert.Equal((30, 1), ((await Key()).DailySpentUsd, (await Key()).TotalUses));
    }

    [Fact]
    public async Task A_transaction_under_an_unanswered_confirmation_is_a_violation()
    {
        await CreateKey();
        var id = await Admit(Spend(10, tier: Tier.One));

        await Log.FinishAsync(id, new AuditEvent { Result = AuditResult.Error, TxHash = "0x1", Violation = false });

        Assert.Equal("true", OutcomeOf(id).At("violation"));
        Assert.Equal(["guard-bypassed"], Fired);
    }

    [Theory]
    [InlineData("""{"usd":20}""", 20, "")]
    [InlineData("""{"usd":60}""", 60, "guard-bypassed")]
    [InlineData("""{"usd":"all"}""", 1, "guard-bypassed")]
    [InlineData("""{"usd":900}""", 900, "daily-limit guard-bypassed")]
    public async Task An_input_that_changed_after_the_guard_saw_it_is_classified_again(string ran, int spent, string fired)
    {
        Configure("""tools = [{ match = "pay", amount_usd = "params.usd", escalate_above_usd = 50 }]""");
        await CreateKey();
        var key = new HookKey("s", null, "call-1", "before", "host");
        var asked = new ToolCall("pay", new { usd = 1 }) { SessionKey = "k" };
        var id = (await Log.Port.BeginAsync(asked, new BeginOptions { Hook = key }, default)).Intent.Id;

        await Log.Port.FinishAsync(key with { Shape = "after" }, asked.With(Member.Params, Payload.Parse(ran)), Ran);

        Assert.Equal(spent, (await Key()).TotalSpentUsd);
        Assert.Equal(fired, string.Join(' ', Fired));
        Assert.Equal(fired == "" ? null : "true", OutcomeOf(id).At("violation"));
    }

    [Theory]
    [InlineData("pay", 1, "")]
    [InlineData("pay", 5000, "guard-bypassed")]
    [InlineData("wipe", 1, "guard-bypassed")]
    public async Task A_report_with_no_intent_is_a_bypass_if_the_guard_would_have_objected(string tool, int usd, string fired)
    {
        Configure("""
            tools = [{ match = "pay", amount_usd = "params.usd", escalate_above_usd = 50 }, { match = "wipe", deny = true }]
            """);

        await Log.Port.FinishAsync(new HookKey("s", null, null, "after", "host"), new ToolCall(tool, new { usd }), Ran);

        Assert.Equal(fired, string.Join(' ', Fired));
        Assert.Equal(fired == "" ? null : "true", Assert.Single(All("tool.call")).At("violation"));
    }

    [Fact]
    public async Task One_token_cannot_add_a_late_outcome_to_anothers_operation()
    {
        await CreateKey();
        var (own, other) = (Log.Port.For(new Caller("tok_a")), Log.Port.For(new Caller("tok_b")));
        var id = (await own.BeginAsync(Spend(10), new(), default)).Intent.Id;
        await own.FinishAsync(id, Ran, mayBeLate: false);

        await Fails(ErrorCodes.Forbidden, () => other.FinishAsync(id, new AuditEvent { AmountUsd = 5000 }, mayBeLate: true));
    }

    private Task<Receipt> FinishLate(string id, AuditEvent outcome) => Log.Port.FinishAsync(id, outcome, mayBeLate: true);

    private Task<bool> AbandonAll() => Log.Committer.SubmitAsync(commit =>
    {
        commit.Guard.Abandon(commit.State.Open.InOrder, "gone");
        return true;
    });
}
