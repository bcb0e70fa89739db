using Sealbook.Guard;

namespace Sealbook.Tests.Guard;

public sealed class ApprovalTests : GuardedLog
{
    private static readonly AuditEvent Deploy = new ToolCall("deploy", new { target = "production" }) { Tier = Tier.Two };

    [Fact]
    public async Task An_approval_from_another_writer_lets_it_run_and_the_outcome_points_at_the_answer()
    {
        var (id, begun) = await Ask(Deploy);
        await using var approver = Home.Open();
        var shown = Assert.Single((await approver.Guard.GetStatusAsync()).Approvals);
        Assert.Equal((id, """{"target":"production"}"""), (shown.Id, shown.Intent.Params?.ToString()));
        Assert.False(begun.IsCompleted);

        Clock.Advance(TimeSpan.FromSeconds(4));
        await approver.Guard.ApproveAsync(id, "ana");
        await (await begun).FinishAsync(new AuditEvent { Authorization = Authorization.BySystem("forged") });

        var (answer, outcome) = (Only("guard.approval_granted"), OutcomeOf(id));
        Assert.Equal((id, id), (Only("guard.approval_requested").At("causedBy"), answer.At("causedBy")));
        Assert.Equal($$"""{"type":"user_approval","user":"ana","id":"{{answer.At("id")}}"}""", outcome.At("body.authorization"));
        Assert.Equal(
            ["true", "companion-app", "true", "4000"],
            Members(outcome, "body.confirmation.", "required", "channel", "approved", "latencyMs"));
        Assert.DoesNotContain("production", Only("guard.approval_requested").GetRawText());
        Home.AssertIntact();
    }

    [Fact]
    public async Task A_denial_reaches_the_waiter_with_its_reason_redacted()
    {
        var (id, begun) = await Ask(Deploy);

        await Guard.DenyAsync(id, "ana", "not with password=" + "hunter2-hunter2");

        var refusal = await Refused(ErrorCodes.ApprovalDenied, begun);
        Assert.Equal((AuditResult.Denied, "ana denied it: not with password=[REDACTED]"), (refusal.Result, refusal.Reason));
        Assert.Equal($"{refusal.Receipt.Seq}", OutcomeOf(id).At("seq"));
        Assert.DoesNotContain(Home.Lines, line => line.Contains("hunter2", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Silence_ends_in_timeout_and_a_late_answer_changes_nothing()
    {
        var (id, begun) = await Ask(Deploy);

        Clock.Advance(TimeSpan.FromMinutes(2));

        Assert.Equal(AuditResult.Timeout, (await Refused(ErrorCodes.ApprovalTimeout, begun)).Result);
        await Fails(ErrorCodes.ApprovalNotPending, () => Guard.ApproveAsync(id, "ana"));
        Assert.Equal(("timeout", "false"), (OutcomeOf(id).At("result"), OutcomeOf(id).At("body.confirmation.approved")));
    }

    [Fact]
    public async Task The_request_of_a_waiter_that_died_is_closed_by_the_next_writer_and_its_money_comes_back()
    {
        await CreateKey();
        var id = await Admit(Spend(200, tier: Tier.One));
        Reopen();

        Clock.Advance(TimeSpan.FromMinutes(2));

        Assert.Empty((await Guard.GetStatusAsync()).Approvals);
        await Run(Spend(200));
        Assert.Equal("timeout", OutcomeOf(id).At("result"));
    }

    [Fact]
    public async Task Cancelling_the_wait_closes_the_operation()
    {
        using var cancellation = new CancellationTokenSource();
        var (id, begun) = await Ask(Deploy, cancellation.Token);

        await cancellation.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => begun);
        Assert.Equal("cancelled", OutcomeOf(id).At("result"));
    }

    [Fact]
    public async Task Closing_the_log_ends_the_wait()
    {
        var (_, begun) = await Ask(Deploy);

        await Log.DisposeAsync();

        await Fails(ErrorCodes.WriteFailed, () => begun);
    }

    [Fact]
    public async Task An_operation_that_was_never_approved_cannot_be_finished_as_if_it_ran()
    {
        var id = await Admit(Deploy);
        var claim = Authorization.ByApproval("ana");
        await Log.AppendAsync(new AuditEvent("approval.granted") { CausedBy = id, Authorization = claim });

        await Fails(ErrorCodes.ApprovalMissing, () => Log.FinishAsync(id, new AuditEvent()));
        await Log.FinishAsync(id, new AuditEvent { Result = AuditResult.Unknown, Authorization = claim });

        Assert.Equal("denied", OutcomeOf(id).At("body.authorization.type"));
    }

    [Fact]
    public async Task One_writer_can_admit_and_another_poll_and_a_short_poll_leaves_it_waiting()
    {
        var admission = await Log.Port.BeginAsync(Deploy, new BeginOptions { Timeout = TimeSpan.FromSeconds(20) }, default);
        await using var other = Home.Open();

        Assert.Equal(Clock.GetUtcNow().AddSeconds(20), admission.Awaited?.ExpiresAt);
        Assert.NotNull((await other.Port.WaitAsync(admission.Intent.Id, TimeSpan.Zero, default)).Awaited);
        await Guard.ApproveAsync(admission.Intent.Id, "ana");
        Assert.Equal(new Admission(admission.Intent), await other.Port.WaitAsync(admission.Intent.Id, TimeSpan.Zero, default));
    }

    [Theory]
    [InlineData("stop", ErrorCodes.EmergencyStop)]
    [InlineData("stop and resume", ErrorCodes.EmergencyStop)]
    [InlineData("revoke", ErrorCodes.SessionKeyRefused)]
    [InlineData("pause", ErrorCodes.ToolPaused)]
    public async Task An_approval_does_not_outrank_what_came_before_the_waiter_woke(string what, string code)
    {
        await CreateKey();
        var id = await Admit(Spend(10, tier: Tier.Two));
        await Guard.ApproveAsync(id, "ana");

        await (what switch
        {
            "revoke" => Guard.RevokeKeyAsync("k", "bo"),
            "pause" => Guard.PauseAsync("trans*", "bo"),
            _ => Guard.StopAsync("bo"),
        });
        await (what == "stop and resume" ? Guard.ResumeAsync("bo") : Task.CompletedTask);

        await Refused(code, WaitFor(id));
        Assert.Equal(0, (await Key()).TotalSpentUsd);
    }

    [Fact]
    public async Task Revoking_a_key_refuses_what_waits_under_it()
    {
        await CreateKey();
        var (id, begun) = await Ask(Spend(10, tier: Tier.Two));

        await Guard.RevokeKeyAsync("k", "bo");

        await Refused(ErrorCodes.SessionKeyRefused, begun);
        await Fails(ErrorCodes.ApprovalNotPending, () => Guard.ApproveAsync(id, "ana"));
        Assert.Equal("0", Only("key.revoked").At("body.params.lifetime.totalSpentUsd"));
    }

    [Fact]
    public async Task The_hosts_callback_answers_for_Tier_2_and_is_never_asked_about_Tier_1()
    {
        var asked = new List<string?>();
        Reopen(options => options.Confirm = (question, _) =>
        {
            asked.Add(question.Intent.Tool);
            return Task.FromResult<ConfirmationAnswer?>(ConfirmationAnswer.Approve("telegram:1001"));
        });

        var (id, begun) = await Ask(new ToolCall("drain") { Tier = Tier.One });
        await Run(Deploy);
        await Guard.DenyAsync(id, "ana");

        await Refused(ErrorCodes.ApprovalDenied, begun);
        Assert.Equal(["deploy"], asked);
        Assert.Equal("inline", Only("guard.approval_granted").At("body.params.channel"));
    }

    [Fact]
    public async Task A_callback_that_throws_approves_nothing()
    {
        Reopen(options => options.Confirm = (_, _) => throw new InvalidOperationException("the chat is down"));

        var (_, begun) = await Ask(Deploy);
        await Wait.Until(() => Home.Diagnostics.Contains("the chat is down", StringComparison.Ordinal));
        Clock.Advance(TimeSpan.FromMinutes(2));

        await Refused(ErrorCodes.ApprovalTimeout, begun);
    }

    [Fact]
    public async Task An_intent_that_was_edited_on_disk_is_not_shown_to_the_approver()
    {
        await Admit(Deploy);
        using (var file = new FileStream(Home.ActiveFile, FileMode.Open, FileAccess.Write, FileShare.ReadWrite))
        {
            file.Position = TestLog.ContentOf(Home.ActiveFile).AsSpan().IndexOf("production"u8);
            file.Write("playground"u8);
        }

        await Fails(ErrorCodes.LogDamaged, () => Guard.GetStatusAsync());
    }

    [Fact]
    public async Task An_agents_request_for_a_key_needs_a_Tier_1_approval()
    {
        var requested = Guard.RequestKeyAsync(new() { Id = "k", DailyLimitUsd = 40 }, "bot");
        await Wait.Until(() => All("guard.approval_requested").Count > 0);
        var status = await Guard.GetStatusAsync();
        Assert.Equal((Tier.One, 0), (status.Approvals[0].Tier, status.Keys.Count));

        await Guard.ApproveAsync(status.Approvals[0].Id, "ana");

        Assert.Equal(40, (await requested.WaitAsync(Wait.Patience)).DailyLimitUsd);
        var created = Only("key.created");
        Assert.Equal(
            ("bot", "companion-app", Only("guard.approval_granted").At("id")),
            (created.At("body.params.triggeredBy"), created.At("body.params.approvedVia"), created.At("body.authorization.id")));
        Assert.Equal("success", OutcomeOf(status.Approvals[0].Id).At("result"));
    }
}
