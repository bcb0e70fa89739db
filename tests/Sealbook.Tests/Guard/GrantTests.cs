using Sealbook.Guard;

namespace Sealbook.Tests.Guard;

public sealed class GrantTests : GuardedLog
{
    [Theory]
    [InlineData(ApprovalScope.Once, false, false, false)]
    [InlineData(ApprovalScope.Session, true, false, true)]
    [InlineData(ApprovalScope.Workspace, true, true, false)]
    [InlineData(ApprovalScope.Always, true, true, true)]
    public async Task A_scope_reaches_as_far_as_it_says(ApprovalScope scope, bool again, bool otherSession, bool otherWorkspace)
    {
        await Guard.ApproveAsync(await Admit(Edit()), "ana", scope);
        Reopen();

        Assert.Equal(
            (again, otherSession, otherWorkspace),
            (await Runs(Edit()), await Runs(Edit(session: "s2")), await Runs(Edit(), workspace: "/elsewhere")));
        Assert.False(await Runs(Edit(tool: "delete")));
        Assert.False(await Runs(Edit(user: "mallory")));
        Assert.False(await Runs(Edit(tier: Tier.One)));
    }

    [Fact]
    public async Task Tier_1_is_always_once()
    {
        Assert.Null(await Guard.ApproveAsync(await Admit(Edit(tier: Tier.One)), "ana", ApprovalScope.Always));

        Assert.Equal("once", Only("guard.approval_granted").At("body.params.scope"));
        Assert.False(await Runs(Edit(tier: Tier.One)));
        Assert.False(await Runs(Edit()));
    }

    [Fact]
    public async Task A_call_that_is_held_for_its_amount_is_approved_once()
    {
        Configure("tools = [{ match = 'transfer', tier = 3, escalate_above_usd = 50 }]");

        Assert.Null(await Guard.ApproveAsync(await Admit(Spend(60, key: null)), "ana", ApprovalScope.Always));

        Assert.False(await Runs(Spend(60_000, key: null)));
    }

    [Fact]
    public async Task An_outcome_names_its_grant_until_that_is_revoked()
    {
        var grant = await Guard.ApproveAsync(await Admit(Edit()), "ana", ApprovalScope.Always);
        await Run(Edit());

        Assert.Equal($$"""{"type":"capability","tokenId":"{{grant!.Id}}"}""", Home.Events[^1].At("body.authorization"));
        Assert.Equal(grant.Id, Only("guard.grant_created").At("body.params.tokenId"));
        await Guard.RevokeGrantAsync(grant.Id, "ana");
        Assert.False(await Runs(Edit()));
        await Fails(ErrorCodes.RecordNotFound, () => Guard.RevokeGrantAsync(grant.Id, "ana"));
    }

    [Fact]
    public async Task A_sessions_grant_ends_with_the_session_or_after_a_day()
    {
        await Guard.ApproveAsync(await Admit(Edit()), "ana", ApprovalScope.Session);
        await Guard.ApproveAsync(await Admit(Edit(session: "s2")), "ana", ApprovalScope.Session);

        await Log.AppendAsync(new AuditEvent("session.ended") { Session = "s1" });
        Assert.Equal((false, true), (await Runs(Edit()), await Runs(Edit(session: "s2"))));
        Clock.Advance(TimeSpan.FromDays(1));
        Assert.False(await Runs(Edit(session: "s2")));
    }

    [Fact]
    public async Task Sessions_that_redaction_makes_alike_do_not_share_a_grant()
    {
        Configure("""redaction.patterns = ["s[0-9]"]""");
        await Guard.ApproveAsync(await Admit(Edit()), "ana", ApprovalScope.Session);

        Assert.Equal((true, false), (await Runs(Edit()), await Runs(Edit(session: "s2"))));
    }

    [Fact]
    public async Task A_capability_that_a_caller_records_allows_nothing()
    {
        await Log.AppendAsync(AuditEvent.Parse("""{"type":"capability.created","tool":"edit","params":{"scope":"always"}}"""));

        Assert.False(await Runs(Edit()));
    }

    private static ToolCall Edit(string tool = "edit", string session = "s1", string user = "bo", Tier tier = Tier.Two) =>
        new(tool) { Session = session, User = user, Tier = tier };

    private async Task<bool> Runs(AuditEvent intent, string? workspace = null) =>
        (await Log.Port.BeginAsync(intent, new BeginOptions { Workspace = workspace }, default)).Awaited is null;
}
