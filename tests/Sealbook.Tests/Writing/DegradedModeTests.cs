using System.Collections.Concurrent;
using System.Security.Cryptography;
using Microsoft.Extensions.Time.Testing;

namespace Sealbook.Tests.Writing;

public sealed class DegradedModeTests : IDisposable
{
    private readonly TestLog _home = new();
    private readonly FailingDisk _disk = new();
    private readonly FakeTimeProvider _clock;
    private readonly ConcurrentQueue<DegradedEventArgs> _notices = new();

    public DegradedModeTests() => (_home.Disk, _clock) = (_disk, _home.UseFakeClock());

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task A_failed_fsync_blocks_that_action_and_leaves_no_trace_or_alarm()
    {
        await using var log = Open();
        var ran = false;

        _disk.FailsSync = true;
        var error = await Assert.ThrowsAsync<AuditException>(() =>
            log.RunAsync(new ToolCall("blocked"), _ => Task.FromResult(ran = true)));
        _disk.FailsSync = false;
        await log.AppendAsync(new ToolCall("later"));

        Assert.Equal((ErrorCodes.WriteFailed, false, false), (error.Code, ran, log.IsDegraded));
        Assert.Equal(["later"], _home.Events.Select(record => record.At("tool")));
        _home.AssertIntact();
    }

    [Fact]
    public async Task A_commit_that_could_not_be_cut_back_is_cut_before_the_next()
    {
        await using var log = Open();

        (_disk.FailsSync, _disk.FailsTruncate) = (true, true);
        await Assert.ThrowsAsync<AuditException>(() => log.AppendAsync(new ToolCall("doubtful")));
        _disk.FailsSync = false;
        await Assert.ThrowsAsync<AuditException>(() => log.AppendAsync(new ToolCall("on top")));
        _disk.FailsTruncate = false;
        await log.AppendAsync(new ToolCall("later"));

        Assert.Equal(["later"], _home.Events.Select(record => record.At("tool")));
    }

    [Fact]
    public async Task The_caller_gets_its_result_and_the_outcome_is_printed_redacted_and_retried_every_ten_seconds()
    {
        await using var log = Open();
        var secret = RandomNumberGenerator.GetHexString(24);

        var result = await log.RunAsync(
            new ToolCall("t"),
            _ => Task.FromResult(_disk.FailsSync = true),
            _ => new() { Result = AuditResult.Success, Error = $"Bearer {secret}" });

        Assert.True(result && log.IsDegraded);
        Assert.Contains($"[AUDIT-DEGRADED] {{\"id\":\"{_home.Events[0].At("id")}\",\"result\":\"success\"", _home.Diagnostics);
        Assert.DoesNotContain(secret, _home.Diagnostics);

        _disk.FailsSync = false;
        var syncs = _disk.Syncs;
        _clock.Advance(TimeSpan.FromSeconds(9.9));
        Assert.Equal(syncs, _disk.Syncs);
        _clock.Advance(TimeSpan.FromSeconds(0.1));
        await Wait.Until(() => _notices.Count == 2);

        Assert.Equal([true, false], _notices.Select(notice => notice.IsDegraded));
        Assert.Equal(["pending", "success"], _home.Events.Select(record => record.At("result")));
        Assert.Equal("1", _home.Records.Single(record => record.At("type") == "log.degraded").At("body.params.buffered"));
        _home.AssertIntact();
    }

    [Fact]
    public async Task New_operations_are_refused_until_the_next_write_carries_the_outcome()
    {
        await using var log = await Degraded();

        await Assert.ThrowsAsync<AuditException>(() => log.BeginAsync(new ToolCall("read") { Level = Level.Read }));
        _disk.FailsSync = false;
        await log.BeginAsync(new ToolCall("next"));

        Assert.False(log.IsDegraded);
        Assert.Equal(["first", null, "next"], _home.Events.Select(record => record.At("tool")));
    }

    [Fact]
    public async Task Reads_may_be_allowed_while_there_is_room_and_are_all_written_later()
    {
        _home.WriteSettings("record.allow_reads_when_degraded = true");
        await using var log = await Degraded();
        var reads = 0;

        await Assert.ThrowsAsync<AuditException>(() => log.BeginAsync(new ToolCall("write") { Level = Level.Write }));
        await Assert.ThrowsAsync<AuditException>(() => log.BeginAsync(new ToolCall("unclassified")));
        await Assert.ThrowsAsync<AuditException>(async () =>
        {
            while (reads <= 1000)
            {
                await log.RunAsync(new ToolCall("read") { Level = Level.Read }, _ => Task.FromResult(reads++));
            }
        });
        _disk.FailsSync = false;
        await log.DisposeAsync();

        Assert.Equal(499, reads);
        Assert.Equal(500, _home.Events.Count(record => record.At("of") is not null && record.At("result") == "success"));
        _home.AssertIntact();
    }

    [Fact]
    public async Task A_read_is_refused_when_the_disk_fails_and_nothing_is_waiting()
    {
        _home.WriteSettings("record.allow_reads_when_degraded = true");
        await using var log = Open();

        _disk.FailsSync = true;

        await Assert.ThrowsAsync<AuditException>(() => log.BeginAsync(new ToolCall("read") { Level = Level.Read }));
    }

    [Fact]
    public async Task Past_a_thousand_outcomes_the_rest_are_printed_counted_and_reported()
    {
        await using var log = Open();
        var operations = await Task.WhenAll(Enumerable.Range(0, 1003).Select(_ => log.BeginAsync(new ToolCall("t"))));

        _disk.FailsSync = true;
        var receipts = await Task.WhenAll(operations.Select(operation => operation.FinishAsync()));
        _disk.FailsSync = false;
        await log.DisposeAsync();

        Assert.Equal(3, receipts.Count(receipt => receipt.Status == RecordStatus.Dropped));
        Assert.Equal(
            1003,
            _home.Diagnostics.Split('\n').Count(line => line.StartsWith("[AUDIT-DEGRADED]", StringComparison.Ordinal)));
        Assert.Equal("3", _home.Records.Single(record => record.At("type") == "log.degraded").At("body.params.dropped"));
        Assert.Equal((1000, 3), (_notices.Last().Buffered, _notices.Last().Dropped));
    }

    [Fact]
    public async Task Closing_while_degraded_says_what_was_not_written()
    {
        var log = await Degraded();

        await log.DisposeAsync();

        Assert.Contains("closing with 1 unwritten", _home.Diagnostics);
        Assert.Equal(["pending"], _home.Events.Select(record => record.At("result")));
    }

    private AuditLog Open()
    {
        var log = _home.Open();
        log.Degraded += (_, notice) => _notices.Enqueue(notice);
        log.Recovered += (_, notice) => _notices.Enqueue(notice);
        return log;
    }

    private async Task<AuditLog> Degraded()
    {
        var log = Open();
        await log.RunAsync(new ToolCall("first"), _ => Task.FromResult(_disk.FailsSync = true));
        return log;
    }
}
