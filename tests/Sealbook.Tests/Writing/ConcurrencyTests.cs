using Sealbook.Platform;

namespace Sealbook.Tests.Writing;

public sealed class ConcurrencyTests : IDisposable
{
    private readonly TestLog _home = new();

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task Callers_that_arrive_during_an_fsync_share_the_next_one()
    {
        var disk = new FailingDisk();
        _home.Disk = disk;
        await using var log = _home.Open();
        using var release = new ManualResetEventSlim();
        var before = disk.Syncs;
        disk.BeforeSync = release.Wait;

        var first = log.AppendAsync(new ToolCall("first"));
        await Wait.Until(() => disk.Syncs > before);
        var rest = Enumerable.Range(0, 200).Select(i => log.AppendAsync(new ToolCall($"t{i}"))).ToList();
        Assert.False(first.IsCompleted);
        release.Set();

        Assert.Equal(
            Enumerable.Range(2, 200).Select(seq => (long)seq),
            (await Task.WhenAll(rest)).Select(receipt => receipt.Seq));
        Assert.Equal(2, disk.Syncs - before);
        Assert.Equal(3, _home.AssertIntact().Signatures);
    }

    [Fact]
    public Task A_caller_that_was_alone_and_then_starts_a_burst_soon_shares_commits_too() => Task.Run(async () =>
    {
        var disk = new FailingDisk();
        _home.Disk = disk;
        await using var log = _home.Open();
        for (var i = 0; i < 10; i++)
        {
            await log.AppendAsync(new ToolCall("alone"));
        }

        using var allStarted = new ManualResetEventSlim();
        var (caller, before) = (Thread.CurrentThread, disk.Syncs);
        disk.BeforeSync = () => _ = Thread.CurrentThread == caller || allStarted.Wait(Wait.Patience);
        var burst = Enumerable.Range(0, 500).Select(_ => log.AppendAsync(new ToolCall("burst"))).ToList();
        allStarted.Set();
        await Task.WhenAll(burst);

        Assert.InRange(disk.Syncs - before, 2, 34);
    });

    [Fact]
    public async Task Many_writers_with_many_threads_make_one_chain_across_rotations()
    {
        _home.WriteSettings("rotation.max_size_mb = 0.05");
        _home.HasBackgroundUpkeep = true;

        var receipts = await Task.WhenAll(Enumerable.Range(0, 6).Select(_ => Task.Run(async () =>
        {
            await using var log = _home.Open();
            var written = await Task.WhenAll(Enumerable.Range(0, 8).Select(async _ =>
            {
                var mine = new List<Receipt>();
                for (var i = 0; i < 20; i++)
                {
                    var operation = await log.BeginAsync(new ToolCall("t", new { i }));
                    mine.AddRange([operation.Intent, await operation.FinishAsync()]);
                }

                return mine;
            }));
            return written.SelectMany(mine => mine);
        })));

        Assert.Equal(
            receipts.SelectMany(mine => mine).OrderBy(receipt => receipt.Seq).Select(receipt => $"{receipt.Seq} {receipt.Id}"),
            _home.Events.Select(record => $"{record.At("seq")} {record.At("id")}"));
        Assert.True(_home.AssertIntact().Segments > 5);
        Assert.Equal("", _home.Diagnostics);
    }

    [Fact]
    public async Task A_lock_held_past_the_deadline_blocks_the_action_and_nothing_after_it()
    {
        var options = _home.Options();
        options.LockTimeout = TimeSpan.FromMilliseconds(50);
        await using var log = AuditLog.Open(_home.Folder, options);
        var ran = 0;

        using (var held = FolderLock.Open(_home.Folder)!)
        {
            Assert.True(held.TryEnter(Wait.Patience));
            var error = await Assert.ThrowsAsync<AuditException>(() =>
                log.RunAsync(new ToolCall("t"), _ => Task.FromResult(ran++)));
            Assert.Equal((ErrorCodes.WriteFailed, 0), (error.Code, ran));
            Assert.Contains("held the lock", error.Message);
        }

        await log.RunAsync(new ToolCall("t"), _ => Task.FromResult(ran++));
        Assert.Equal(1, ran);
    }

    [Fact]
    public async Task Deleting_the_cache_under_running_writers_loses_nothing()
    {
        await using var one = _home.Open();
        await using var other = _home.Open();
        var open = await one.BeginAsync(new ToolCall("t"));

        Directory.Delete(_home.CacheFolder, recursive: true);
        await Task.WhenAll(
            Enumerable.Range(0, 100).Select(i => Task.Run(() => (i % 2 == 0 ? one : other).AppendAsync(new ToolCall("t")))));
        await other.FinishAsync(open.Id, new AuditEvent());

        Assert.Equal(103, _home.AssertIntact().Records);
    }
}
