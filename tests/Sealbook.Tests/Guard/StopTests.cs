using Sealbook.Guard;

namespace Sealbook.Tests.Guard;

public sealed class StopTests : GuardedLog
{
    private static readonly AuditEvent Read = new ToolCall("cat") { Level = Level.Read };
    private static readonly AuditEvent Write = new ToolCall("edit") { Level = Level.Write };

    [Fact]
    public async Task A_stop_revokes_every_key_ends_what_waits_and_refuses_everything_until_resumed()
    {
        await CreateKey();
        await CreateKey(new() { Id = "other" });
        var (id, begun) = await Ask(Spend(5, tier: Tier.One));

        Assert.Equal(["k", "other"], await Guard.StopAsync("ana", "runaway"));

        Assert.Equal(AuditResult.EmergencyStopped, (await Refused(ErrorCodes.EmergencyStop, begun)).Result);
        Assert.Equal("emergency-stopped", OutcomeOf(id).At("result"));
        Reopen();
        Assert.Contains("by ana: runaway", (await Refused(ErrorCodes.EmergencyStop, Read)).Reason);
        await Fails(ErrorCodes.EmergencyStop, () => CreateKey(new() { Id = "new" }));
        await Log.AppendAsync(Write);
        Assert.Equal((true, false), (await Guard.ResumeAsync("bo"), await Guard.ResumeAsync("bo")));
        await Run(Write);
        await Refused(ErrorCodes.SessionKeyRefused, Spend(5));
    }

    [Fact]
    public async Task Another_writers_stop_cancels_a_running_action_even_if_it_is_lifted_at_once()
    {
        var started = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var running = Log.RunAsync(Write, token =>
        {
            started.SetResult();
            return Task.Delay(Timeout.Infinite, token);
        });
        await started.Task;

        await using var other = Home.Open();
        await other.Guard.StopAsync("ana");
        await other.Guard.ResumeAsync("ana");

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => running.WaitAsync(Wait.Patience));
        Assert.Equal("emergency-stopped", All("tool.call")[^1].At("result"));
        Assert.False((await Log.BeginAsync(Write)).Stopped.IsCancellationRequested);
    }

    [Fact]
    public async Task A_stop_in_the_same_process_is_seen_at_once_and_an_action_that_finishes_anyway_keeps_its_true_result()
    {
        var unwatched = await Log.BeginAsync(Write);

        var sawStop = await Log.RunAsync(Write, async token =>
        {
            await Guard.StopAsync("ana", null, CancellationToken.None);
            return token.IsCancellationRequested;
        });

        Assert.Equal((true, true, "success"), (sawStop, unwatched.Stopped.IsCancellationRequested, Home.Events[^1].At("result")));
    }

    [Fact]
    public async Task A_pause_holds_only_its_tool_and_only_its_own_resume_lifts_it()
    {
        Configure("redaction.max_string_length = 16");
        await Guard.PauseAsync("*_file", "ana");

        await Run(Write);
        await Refused(ErrorCodes.ToolPaused, new ToolCall("a_name_long_enough_to_be_cut_file"));
        Assert.False(await Guard.ResumeAsync("ana"));
        await Refused(ErrorCodes.ToolPaused, new ToolCall("write_file"));
        Assert.True(await Guard.ResumeAsync("ana", "*_file"));
        await Run(new ToolCall("write_file"));
    }

    [Fact]
    public async Task The_log_is_read_only_from_when_the_heartbeat_is_too_old_until_it_returns()
    {
        Clock.Advance(TimeSpan.FromHours(1));
        await Run(Write);
        await Guard.HeartbeatAsync("phone");
        Clock.Advance(TimeSpan.FromMinutes(30));
        await Run(Write);

        Clock.Advance(TimeSpan.FromSeconds(1));

        Assert.NotNull((await Guard.GetStatusAsync()).ReadOnly);
        await Refused(ErrorCodes.ReadOnly, Write);
        await Guard.ResumeAsync("ana");
        await Refused(ErrorCodes.ReadOnly, new ToolCall("unclassified"));
        await Run(Read);
        Only("guard.read_only");
        await Guard.HeartbeatAsync("phone");
        await Run(Write);
        await Guard.StopHeartbeatAsync("ana");
        Clock.Advance(TimeSpan.FromHours(1));
        await Run(Write);
    }

    [Fact]
    public async Task A_heartbeat_every_five_seconds_is_recorded_once_a_minute_and_kept_once()
    {
        for (var i = 0; i < 120; i++)
        {
            await Guard.HeartbeatAsync("phone");
            Clock.Advance(TimeSpan.FromSeconds(5));
        }

        Assert.Equal(["true", .. Enumerable.Repeat("false", 9)], All("guard.heartbeat").Select(record => record.At("keep")));
    }

    [Fact]
    public async Task A_repaired_log_has_no_keys_and_is_stopped_until_resumed()
    {
        await CreateKey();
        await Log.DisposeAsync();
        File.Delete(Home.ActiveFile);
        AuditLog.Repair(Home.Folder, "the disk died", Home.Options());
        Reopen();

        Assert.Contains("the disk died", (await Refused(ErrorCodes.EmergencyStop, Read)).Reason);
        await Guard.ResumeAsync("ana");
        await Run(Write);
        await Refused(ErrorCodes.SessionKeyRefused, Spend(1));
    }

    [Fact]
    public async Task While_degraded_a_read_runs_only_if_its_rule_and_the_last_known_state_allow_it()
    {
        Configure("""
            record.allow_reads_when_degraded = true
            tools = [{ match = "edit", level = "write" }, { match = "ls", tier = "none" }, { match = "env", deny = true }]
            """);
        var disk = new FullDisk();
        Home.Disk = disk;
        var operation = await Log.BeginAsync(Write);
        Home.Disk = Platform.Disk.Real;
        await using var other = Home.Open();
        disk.IsFull = true;
        await operation.FinishAsync();

        Assert.Equal(RecordStatus.Buffered, (await Log.BeginAsync(new ToolCall("ls"))).Intent.Status);
        await Fails(ErrorCodes.WriteFailed, () => Log.BeginAsync(new ToolCall("edit") { Level = Level.Read }));
        await Fails(ErrorCodes.WriteFailed, () => Log.BeginAsync(new ToolCall("env") { Level = Level.Read }));
        await other.Guard.StopAsync("ana");
        await Fails(ErrorCodes.WriteFailed, () => Log.BeginAsync(new ToolCall("ls")));
    }

    [Fact]
    public async Task A_decision_that_could_not_be_written_does_not_hold_and_a_buffered_outcome_is_settled_later()
    {
        var disk = new FullDisk();
        Home.Disk = disk;
        await CreateKey();
        var running = await Log.BeginAsync(Spend(30));
        var (id, begun) = await Ask(Spend(5, tier: Tier.Two));

        disk.IsFull = true;
        await Fails(ErrorCodes.WriteFailed, () => Guard.ApproveAsync(id, "ana"));
        await running.FinishAsync(AuditResult.Failure);
        disk.IsFull = false;

        Assert.Equal((SessionKeyStatus.Active, 5), ((await Key()).Status, (await Key()).DailySpentUsd));
        Assert.False(begun.IsCompletedSuccessfully);
        Assert.Single((await Guard.GetStatusAsync()).Approvals);
    }
}
