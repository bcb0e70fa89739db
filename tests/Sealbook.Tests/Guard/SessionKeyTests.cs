using Sealbook.Guard;
using Sealbook.Reading;

namespace Sealbook.Tests.Guard;

public sealed class SessionKeyTests : GuardedLog
{
    private static readonly string Hex = "0x" + string.Concat(Enumerable.Repeat("a1b2c3d4", 8));

    [Fact]
    public async Task A_key_is_created_activated_used_and_revoked_whatever_capture_and_redaction_say()
    {
        Configure("""record.capture = "none" """);
        await CreateKey(new() { Id = Hex, PublicKey = Hex, ChainId = 8453, MaxBalance = "0.1 ETH", MaxUses = 9 });
        var operation = await Log.BeginAsync(Spend(30, Hex));
        await operation.FinishAsync(AuditEvent.Parse($$"""{"txHash":"{{Hex}}","balance":"0.08 ETH"}"""));
        await Guard.RevokeKeyAsync(Hex, "bo", "done for today");

        var (created, used, revoked) = (Only("key.created"), Only("key.used"), Only("key.revoked"));
        Assert.Equal(["key.created", "tool.call", "key.activated", "tool.call", "key.used", "key.revoked"], Types);
        Assert.Equal((Hex, Hex, "ana"), (created.At("sessionKey"), created.At("body.params.publicKey"), created.At("user")));
        Assert.Equal(
            ["0.1 ETH", "200", "9", "2026-01-06T09:00:00.000000Z"],
            Members(created, "body.params.permissions.", "maxBalance", "dailyLimitUsd", "maxUses", "expiresAt"));
        Assert.Equal(["transfer", "30", Hex, operation.Id], Members(used, "", "tool", "amountUsd", "txHash", "causedBy"));
        Assert.Equal(
            ["1", "30", "170", "0.08 ETH"],
            Members(used, "body.params.stats.", "totalUses", "dailySpentUsd", "remainingDailyUsd", "balance"));
        Assert.Equal(
            ("done for today", "bo", "30"),
            (revoked.At("body.reason"), revoked.At("body.params.triggeredBy"), revoked.At("body.params.lifetime.totalSpentUsd")));
    }

    [Fact]
    public async Task An_unknown_ended_or_unnamed_key_and_another_chain_are_refused()
    {
        await Refused(ErrorCodes.SessionKeyRefused, Spend(null, "nobody"));
        await Run(Spend(5, key: null));
        await CreateKey(new() { ChainId = 1, Ttl = TimeSpan.FromHours(1) });

        await Refused(ErrorCodes.SessionKeyRefused, Spend(5, key: null));
        await Refused(ErrorCodes.SessionKeyRefused, new ToolCall("transfer") { SessionKey = "k", ChainId = 2 });
        Clock.Advance(TimeSpan.FromHours(1));
        Assert.Equal(SessionKeyStatus.Expired, (await Key()).Status);
        await Refused(ErrorCodes.SessionKeyRefused, Spend(5));
        await Refused(ErrorCodes.SessionKeyRefused, Spend(5));
        Only("key.expired");
    }

    [Fact]
    public async Task Illegal_transitions_are_refused_and_leave_no_record()
    {
        await CreateKey();
        await Fails(ErrorCodes.IllegalTransition, () => CreateKey());
        await Fails(ErrorCodes.IllegalTransition, () => Guard.RotateKeyAsync("k", "ana", newId: "k"));
        await Guard.RevokeKeyAsync("k", "ana");

        await Fails(ErrorCodes.IllegalTransition, () => Guard.RevokeKeyAsync("k", "ana"));
        await Fails(ErrorCodes.IllegalTransition, () => Guard.RotateKeyAsync("k", "ana"));
        await Fails(ErrorCodes.IllegalTransition, () => CreateKey());
        await Fails(ErrorCodes.RecordNotFound, () => Guard.RevokeKeyAsync("other", "ana"));
        Assert.Equal(["key.created", "key.revoked"], Types);
    }

    [Fact]
    public async Task A_key_that_ended_long_ago_leaves_the_state_and_still_cannot_come_back()
    {
        await CreateKey();
        await Run(Spend(30));
        await Guard.RotateKeyAsync("k", "ana", newId: "next");
        await Guard.RevokeKeyAsync("next", "ana");
        Clock.Advance(TimeSpan.FromDays(100));
        await Log.RetainAsync();
        await Log.RotateAsync();
        Reopen();

        var status = await Guard.GetStatusAsync();
        Assert.Empty(status.Keys);
        Assert.Single(All("key.rotated"));
        await Fails(ErrorCodes.IllegalTransition, () => CreateKey());
        await Refused(ErrorCodes.SessionKeyRefused, Spend(1));
        await Refused(ErrorCodes.SessionKeyRefused, Spend(1, key: null));
        Assert.Equal(
            [("k", SessionKeyStatus.Rotated), ("next", SessionKeyStatus.Revoked)],
            SessionKeyHistory.AllKeys(Log.Site, status).Select(key => (key.Id, key.Status)));
    }

    [Fact]
    public async Task Rotation_keeps_the_terms_and_todays_spending()
    {
        await CreateKey(new() { DailyLimitUsd = 100, AllowedContracts = ["0xA"], Ttl = TimeSpan.FromHours(2) });
        await Run(Spend(70));
        Clock.Advance(TimeSpan.FromHours(1));

        var next = await Guard.RotateKeyAsync("k", "ana");

        Assert.Equal(
            (30, "0xA", Clock.GetUtcNow().AddHours(2)), (next.RemainingDailyUsd, next.AllowedContracts[0], next.ExpiresAt));
        await Refused(ErrorCodes.SessionKeyRefused, Spend(1));
        await Refused(ErrorCodes.LimitReached, Spend(31, next.Id));
    }

    [Fact]
    public async Task A_key_ends_when_a_call_would_pass_its_uses()
    {
        await CreateKey(new() { MaxUses = 2 });
        await Run(Spend(1), AuditResult.Failure);
        await Run(Spend(1));
        await Log.BeginAsync(Spend(1));

        await Refused(ErrorCodes.LimitReached, Spend(1));

        Assert.Equal(["guard.anomaly", "key.limit-reached", "key.revoked"], Types.TakeLast(3));
    }

    [Fact]
    public async Task A_key_is_found_even_when_this_process_redacts_its_id()
    {
        await CreateKey(new() { Id = "wallet-1" });
        Configure("""redaction.patterns = ["wallet-[0-9]"]""");
        Reopen();

        await Run(Spend(150, "wallet-1"));
        await Refused(ErrorCodes.SessionKeyRefused, Spend(1, "wallet-2"));
        await Refused(ErrorCodes.SessionKeyRefused, Spend(1, "[REDACTED]"));
        await Fails(ErrorCodes.InputInvalid, () => CreateKey(new() { Id = "wallet-3" }));

        Assert.Equal(150, (await Key("wallet-1")).DailySpentUsd);
    }

    [Fact]
    public async Task Terms_that_are_out_of_range_or_look_secret_are_refused()
    {
        SessionKeyOptions[] bad =
        [
            new() { Id = "" }, new() { Id = "a b" }, new() { Id = new string('k', 129) }, new() { DailyLimitUsd = -1 },
            new() { DailyLimitUsd = decimal.MaxValue }, new() { MaxUses = 0 }, new() { Ttl = TimeSpan.MaxValue },
            new() { AllowedContracts = [" "] }, new() { PublicKey = $"private key: {Hex}" },
        ];

        await Assert.AllAsync(bad, terms => Fails(ErrorCodes.InputInvalid, () => CreateKey(terms)));
        Assert.Empty(Home.Events);
    }
}
