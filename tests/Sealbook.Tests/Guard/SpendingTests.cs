using Sealbook.Guard;
using Sealbook.Guard.State;

namespace Sealbook.Tests.Guard;

public sealed class SpendingTests : GuardedLog
{
    [Theory]
    [InlineData("""{"result":"success"}""", 30)]
    [InlineData("""{"result":"success","amountUsd":0}""", 30)]
    [InlineData("""{"result":"success","amountUsd":-30}""", 30)]
    [InlineData("""{"result":"success","amountUsd":45}""", 45)]
    [InlineData("""{"result":"unknown"}""", 30)]
    [InlineData("""{"result":"timeout"}""", 30)]
    [InlineData("""{"result":"timeout","amountUsd":0}""", 0)]
    [InlineData("""{"result":"cancelled"}""", 30)]
    [InlineData("""{"result":"emergency-stopped"}""", 30)]
    [InlineData("""{"result":"denied"}""", 0)]
    [InlineData("""{"result":"failure"}""", 0)]
    [InlineData("""{"result":"failure","amountUsd":2}""", 30)]
    [InlineData("""{"result":"error"}""", 0)]
    [InlineData("""{"result":"error","exitCode":137}""", 30)]
    [InlineData("""{"result":"failure","exitCode":124}""", 30)]
    [InlineData("""{"result":"error","txHash":"0x1","amountUsd":0}""", 30)]
    public async Task A_reservation_comes_back_only_when_the_outcome_shows_that_nothing_was_spent(string outcome, int spent)
    {
        await CreateKey();
        var id = await Admit(Spend(30));
        Assert.Equal(30, (await Key()).DailySpentUsd);
        Reopen();

        await Log.FinishAsync(id, AuditEvent.Parse(outcome));

        var (key, uses) = (await Key(), Math.Sign(spent));
        Assert.Equal((spent, spent, uses, uses), (key.DailySpentUsd, key.TotalSpentUsd, key.TotalUses, All("key.used").Count));
    }

    [Fact]
    public async Task The_limit_can_be_spent_to_the_cent_and_the_next_cent_revokes_the_key_in_the_same_commit()
    {
        await CreateKey();
        await Run(Spend(199.99m));
        await Run(Spend(0.01m));

        var refusal = await Refused(ErrorCodes.LimitReached, Spend(0.01m));

        Assert.Equal(["guard.anomaly", "key.limit-reached", "key.revoked"], Types.TakeLast(3));
        AssertSameCommit(OutcomeOf(refusal.Receipt.Id), Only("key.revoked"));
        await Refused(ErrorCodes.SessionKeyRefused, Spend(0.01m));
        Only("guard.anomaly");
    }

    [Fact]
    public async Task Of_twenty_concurrent_callers_exactly_six_may_spend_30_dollars()
    {
        await CreateKey();
        var ran = 0;

        var attempts = Enumerable.Range(0, 20)
            .Select(_ => Log.RunAsync(Spend(30), _ => Task.FromResult(Interlocked.Increment(ref ran)))).ToList();
        await Record.ExceptionAsync(() => Task.WhenAll(attempts));

        Assert.Equal((6, 14), (ran, attempts.Count(attempt => attempt.Exception?.InnerException is RefusedException)));
        Assert.Equal(180, (await Key()).TotalSpentUsd);
    }

    [Fact]
    public async Task The_budget_renews_at_midnight_UTC_and_yesterdays_refund_adds_nothing_to_it()
    {
        await CreateKey();
        Clock.SetUtcNow(TestLog.Day1.AddHours(15).AddSeconds(-1));
        var late = await Log.BeginAsync(Spend(200));
        Clock.Advance(TimeSpan.FromSeconds(1));

        await Run(Spend(200));
        await late.FinishAsync(AuditResult.Failure);

        await Refused(ErrorCodes.LimitReached, Spend(1));
    }

    [Fact]
    public async Task A_clock_set_back_gives_no_fresh_budget_and_revives_no_key()
    {
        await CreateKey();
        await CreateKey(new() { Id = "brief", Ttl = TimeSpan.FromMinutes(1) });
        Clock.Advance(TimeSpan.FromMinutes(1));
        await Run(Spend(150));

        Home.UseFakeClock(TestLog.Day1.AddDays(-1));
        Reopen();

        await Refused(ErrorCodes.SessionKeyRefused, Spend(1, "brief"));
        await Refused(ErrorCodes.LimitReached, Spend(51));
    }

    [Fact]
    public async Task The_largest_amounts_overflow_nothing()
    {
        Configure("""rules = [{ name = "daily-limit", action = "notify" }]""");
        await CreateKey();
        await Refused(ErrorCodes.LimitReached, Spend(decimal.MaxValue));
        var operation = await Log.BeginAsync(Spend(1));

        await operation.FinishAsync(new AuditEvent { AmountUsd = decimal.MaxValue });
        await Log.AppendAsync([Spend(decimal.MaxValue), Spend(decimal.MaxValue), Spend(decimal.MinValue)]);

        Assert.Equal((SessionKeyStatus.Active, 0), ((await Key()).Status, (await Key()).RemainingDailyUsd));
        await Refused(ErrorCodes.LimitReached, Spend(0));
    }

    [Fact]
    public async Task Recorded_spending_counts_and_can_revoke_the_key_but_is_never_refused()
    {
        await CreateKey();
        await Log.AppendAsync(Spend(150));
        await Log.AppendAsync(new ToolCall("transfer") { SessionKey = "k", AmountUsd = 99, Result = AuditResult.Denied });
        await Log.AppendAsync(new ToolCall("transfer") { SessionKey = "k", AmountUsd = 99, At = TestLog.Day1.AddDays(-1) });
        Assert.Equal((150, 249), ((await Key()).DailySpentUsd, (await Key()).TotalSpentUsd));

        await Log.AppendAsync(Spend(60));
        await Log.AppendAsync(Spend(5));

        Assert.Equal(SessionKeyStatus.Revoked, (await Key()).Status);
        Assert.Equal(["daily-limit", "ended-key"], All("guard.anomaly").Select(record => record.At("body.params.rule")));
    }

    [Fact]
    public async Task A_day_with_more_operations_than_any_buffer_holds_counts_them_all()
    {
        Configure("rotation.max_size_mb = 1");
        await CreateKey(new() { DailyLimitUsd = 25 });

        await Task.WhenAll(Enumerable.Range(0, 2500).Select(_ => Run(Spend(0.01m))));
        Reopen();

        Assert.True(Home.Files.Count > 2);
        Assert.Equal(2500, (await Key()).TotalUses);
        await Refused(ErrorCodes.LimitReached, Spend(0.01m));
    }

    [Fact]
    public async Task An_operation_that_retention_abandons_counts_as_spent()
    {
        await CreateKey(new() { Ttl = TimeSpan.FromDays(30) });
        var id = await Admit(Spend(30));
        Clock.Advance(TimeSpan.FromDays(7));

        await Log.RetainAsync();

        Assert.Equal((id, "unknown"), (Only("key.used").At("causedBy"), Only("key.used").At("body.params.outcome")));
        Assert.Equal((30, 0), ((await Key()).TotalSpentUsd, (await Key()).DailySpentUsd));
    }

    [Fact]
    public async Task Operations_that_the_cap_closes_are_settled_like_any_other()
    {
        await CreateKey();
        await Admit(Spend(30));
        var (_, begun) = await Ask(Spend(50, tier: Tier.Two));

        await Log.AppendAsync(
            Enumerable.Repeat(new AuditEvent("x") { Result = AuditResult.Pending }, GuardState.MaxOpenOperations));

        await Fails(ErrorCodes.OperationNotOpen, () => begun);
        Assert.Equal((30, 1), ((await Key()).DailySpentUsd, (await Key()).TotalUses));
    }

    [Fact]
    public async Task An_action_that_is_cancelled_before_it_starts_spends_nothing()
    {
        await CreateKey();
        var operation = await Log.BeginAsync(Spend(30));

        await operation.AbortAsync(new CancellationToken(canceled: true));

        Assert.Equal(("cancelled", 0), (OutcomeOf(operation.Id).At("result"), (await Key()).DailySpentUsd));
    }
}
