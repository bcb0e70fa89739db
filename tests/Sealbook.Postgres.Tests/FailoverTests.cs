using System.Collections.Concurrent;

namespace Sealbook.Postgres.Tests;

/// <summary>A primary with a synchronous standby.</summary>
public sealed class FailoverTests : IDisposable
{
    private readonly Cluster _primary = new();
    private readonly Cluster _standby;

    public FailoverTests() => _standby = _primary.AddSynchronousStandby();

    [Fact]
    public async Task Nothing_acknowledged_is_lost_when_the_primary_is_killed_and_the_standby_promoted()
    {
        var both = _primary.Url("postgres").Replace($":{_primary.Port}/", $":{_primary.Port},127.0.0.1:{_standby.Port}/");
        using var machine = new Machine(both) { LockTimeout = TimeSpan.FromSeconds(2) };
        await using var first = machine.Open();
        using var peer = machine.Peer();
        await using var second = peer.Open();
        var (acknowledged, refused) = (new ConcurrentQueue<string>(), new ConcurrentQueue<string>());
        using var stop = new CancellationTokenSource();
        var writers = Task.WhenAll(Enumerable.Range(0, 8).Select(i => Task.Run(() => Write(i % 2 == 0 ? first : second))));

        await Wait.Until(() => acknowledged.Count > 200);
        _primary.Crash();
        await Wait.Until(() => !refused.IsEmpty);
        var before = acknowledged.Count;
        _standby.Sql("postgres", "select pg_promote()");
        await Wait.Until(() => acknowledged.Count > before + 200);
        await stop.CancelAsync();
        await writers;

        var stored = machine.Lines().ToLookup(line => System.Text.Json.JsonElement.Parse(line).At("body.params.text"));
        Assert.All(acknowledged, text => Assert.Single(stored[text]));
        Assert.All([machine, peer], each => Assert.True(each.AssertIntact().TailChecked));

        async Task Write(AuditLog log)
        {
            while (!stop.IsCancellationRequested)
            {
                var text = $"event {Guid.NewGuid()}";
                var error = await Record.ExceptionAsync(() => log.AppendAsync(Machine.Call(text)));
                Assert.True(error is null or AuditException { Code: ErrorCodes.WriteFailed }, error?.ToString());
                (error is null ? acknowledged : refused).Enqueue(text);
                await Task.Delay(error is null ? 0 : 50);
            }
        }
    }

    [Fact]
    public async Task A_commit_is_not_acknowledged_until_the_standby_has_it_even_if_its_wait_is_cancelled()
    {
        const string Waiting = "from pg_stat_activity where wait_event = 'SyncRep'";
        using Machine machine = new(_primary.Url("postgres")), onStandby = new(_standby.Url("postgres"));
        using var hasty = new Machine($"{_primary.Url("postgres")}?options=-c%20synchronous_commit%3Dlocal");
        await using var log = machine.Open();
        Assert.Contains("does not wait for the standby", Assert.Throws<AuditException>(() => hasty.Open()).Message);
        Assert.Contains("standby", Assert.Throws<AuditException>(() => onStandby.Open()).Message);
        _standby.Crash();

        var append = Task.Run(() => log.AppendAsync(Machine.Call("patient")));
        string? Waiter() => _primary.Sql("postgres", $"select max(pid) {Waiting}") is { Length: > 0 } pid ? pid : null;
        await Wait.Until(() => Waiter() is not null);
        var cancelled = Waiter();
        _primary.Sql("postgres", $"select pg_cancel_backend(pid) {Waiting}");
        await Wait.Until(() => append.IsCompleted || (Waiter() ?? cancelled) != cancelled);

        Assert.False(append.IsCompleted);
        _standby.Start();
        await append;
        Assert.Equal(1, machine.Count("patient"));
    }

    public void Dispose()
    {
        _standby.Dispose();
        _primary.Dispose();
    }
}
