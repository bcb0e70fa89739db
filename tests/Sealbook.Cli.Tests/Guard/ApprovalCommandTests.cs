namespace Sealbook.Cli.Tests.Guard;

public sealed class ApprovalCommandTests : GuardedShell
{
    [Fact]
    public async Task A_command_waits_until_another_process_approves_it()
    {
        var (waiter, id) = await Waiting(Touch("--tier 1"));
        var shown = Assert.Single(Sealbook("approvals --format json").Json.EnumerateArray());
        Assert.Equal((id, "touch ran", false), (shown.At("id"), shown.At("params.command"), HasRun));
        Assert.Contains("1 confirmation", Sealbook("status").Out);

        Assert.Contains("once only", Sealbook($"approve {id} --scope always --by ana").Out);

        waiter.Finish().Exits();
        Assert.True(HasRun);
        Assert.Equal(All("guard.approval_granted")[0].At("id"), Shell.Events[^1].At("body.authorization.id"));
    }

    [Fact]
    public async Task Begin_prints_nothing_and_exits_3_when_it_is_denied_and_cannot_be_finished_while_it_waits()
    {
        var (waiter, id) = await Waiting(["begin"], """{"tool":"wipe\u001b[2J","tier":2}""");
        Assert.DoesNotContain('\e', Sealbook("approvals").Out);
        Assert.Contains("APPROVAL_MISSING", Sealbook($"finish {id}", exit: 3).Error);

        Sealbook($"deny {id} --reason never --by ana");

        var ended = waiter.Finish().Exits(3);
        Assert.Equal("", ended.Out);
        Assert.Contains("ana denied it: never", ended.Error);
    }

    [Fact]
    public void Silence_ends_in_timeout()
    {
        Shell.WriteSettings("guard.confirm_timeout = '200ms'");

        Assert.Contains("APPROVAL_TIMEOUT", Shell.Run(Touch("--tier 2")).Exits(125).Error);

        Assert.Equal(("timeout", false), (Shell.Events[^1].At("result"), HasRun));
    }

    [Fact]
    public async Task A_signal_withdraws_the_request()
    {
        var (waiter, _) = await Waiting(Touch("--tier 2"));

        waiter.Signal("TERM");

        waiter.Finish().Exits(143);
        Assert.Equal(("cancelled", "[]\n"), (Shell.Events[^1].At("result"), Sealbook("approvals --format json").Out));
    }

    [Fact]
    public async Task A_grant_lets_later_calls_run_until_it_is_revoked()
    {
        var (waiter, id) = await Waiting(Touch("--tier 2"));
        Sealbook($"approve {id} --scope workspace");
        waiter.Finish().Exits();

        Shell.Run(Touch("--tier 2")).Exits();
        Assert.Contains("workspace  touch", Sealbook("grants").Out);
        Sealbook($"grants revoke {Sealbook("grants --format json").Json.At("0.tokenId")}");

        await Waiting(Touch("--tier 2"));
    }
}
