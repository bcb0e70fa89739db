using Sealbook.Guard;
using Sealbook.Port;

namespace Sealbook.Tests.Guard;

/// <summary>The guard when the log itself is in trouble.</summary>
public sealed class SurvivalTests : GuardedLog
{
    [Fact]
    public async Task On_a_full_disk_a_stop_ends_what_another_process_runs_and_is_recorded_once_there_is_room()
    {
        var disk = new FullDisk();
        Home.Disk = disk;
        await CreateKey();
        var running = await Log.BeginAsync(new ToolCall("build"));
        await using var operators = Home.Open();
        disk.IsFull = true;

        var error = await Assert.ThrowsAsync<AuditException>(() => operators.Guard.StopAsync("ana", "runaway"));

        Assert.Equal(ErrorCodes.WriteFailed, error.Code);
        await Assert.ThrowsAsync<TaskCanceledException>(() => Task.Delay(Wait.Patience, running.Stopped));
        disk.IsFull = false;
        await running.FinishAsync(AuditResult.EmergencyStopped);
        Reopen();
        await Refused(ErrorCodes.EmergencyStop, new ToolCall("ls"));
        Assert.Equal("ana", All("guard.stopped")[0].At("user"));
        Assert.EndsWith("runaway", All("guard.stopped")[0].At("body.reason"));
        await Guard.ResumeAsync("ana");
        Reopen();
        await Run(new ToolCall("ls"));
    }

    [Fact]
    public async Task The_watch_for_stops_outlives_any_exception()
    {
        List<string> warnings = [];
        var polls = 0;
        GuardWatcher? watcher = null;
        watcher = new GuardWatcher(Poll, warnings.Add);

        using var watch = watcher.WatchStop(after: 1);

        await Assert.ThrowsAsync<TaskCanceledException>(() => Task.Delay(Wait.Patience, watch.Ended));
        Assert.Contains("a bug", Assert.Single(warnings));

        Task Poll()
        {
            if (++polls < 3)
            {
                throw new InvalidOperationException("a bug");
            }

            watcher!.ObserveStop(2);
            return Task.CompletedTask;
        }
    }

    [Theory]
    [InlineData("a changed line")]
    [InlineData("a lost active file")]
    [InlineData("a broken opening")]
    public async Task Pauses_and_the_need_for_a_key_outlive_a_repair(string damage)
    {
        await CreateKey();
        await Guard.PauseAsync("rm", "ana", "it deletes");
        await Guard.HeartbeatAsync("phone");
        await Log.RotateAsync();
        await Log.AppendAsync(new ToolCall("marker"));
        await Log.DisposeAsync();
        var lines = TestLog.LinesOf(Home.ActiveFile);
        File.Delete(Home.ActiveFile);
        if (damage != "a lost active file")
        {
            var changed = damage == "a changed line" ? "marker" : "\"state\"";
            File.WriteAllLines(Home.ActiveFile, lines.Select(line => line.Replace(changed, "other")));
        }

        AuditLog.Repair(Home.Folder, "damaged", Home.Options());
        Reopen();
        await Guard.ResumeAsync("ana");

        Assert.Contains("by ana: it deletes", (await Refused(ErrorCodes.ToolPaused, new ToolCall("rm"))).Reason);
        await Refused(ErrorCodes.SessionKeyRefused, Spend(5, key: null));
        Assert.NotNull((await Guard.GetStatusAsync()).LastHeartbeat);
        await CreateKey(new SessionKeyOptions { Id = "new" });
        await Run(Spend(5, "new"));
    }

    [Fact]
    public async Task A_repair_that_finds_nothing_to_inherit_says_so()
    {
        await Guard.PauseAsync("rm", "ana");
        await Log.DisposeAsync();
        Directory.Delete(Home.Folder, recursive: true);

        AuditLog.Repair(Home.Folder, "lost", Home.Options());

        Assert.Contains("pause its tools", Home.Diagnostics);
    }
}
