using Sealbook.Guard;

namespace Sealbook.Postgres.Tests;

/// <summary>Several machines, each with its own anchor and cache, on one log.</summary>
public sealed class FleetTests(Cluster cluster) : DatabaseTest(cluster)
{
    [Fact]
    public async Task Three_machines_write_one_chain_across_rotations()
    {
        Machine.Home.WriteSettings("[rotation]\nmax_size_mb = 0.02\n");
        await Machine.AppendAsync("first");
        using Machine second = Machine.Peer(), third = Machine.Peer();
        Machine[] fleet = [Machine, second, third];

        await Task.WhenAll(fleet.Select((machine, number) =>
            Task.Run(() => machine.AppendAsync([.. Enumerable.Range(0, 60).Select(i => $"event-{number}-{i}")]))));

        Assert.Equal(180, Machine.Count("event-"));
        Assert.All(fleet, machine => Assert.True(machine.AssertIntact() is { Segments: > 2, TailChecked: true }));
    }

    [Fact]
    public async Task Of_twenty_one_spends_of_30_dollars_on_three_machines_exactly_six_run()
    {
        await using var first = Machine.Open();
        var key = await first.Guard.CreateKeyAsync(new SessionKeyOptions { DailyLimitUsd = 200 }, "ana");
        using Machine two = Machine.Peer(), three = Machine.Peer();
        await using AuditLog second = two.Open(), third = three.Open();
        var (spend, ran) = (new ToolCall("t", new { text = "pay" }) { SessionKey = key.Id, AmountUsd = 30 }, 0);

        var attempts = Enumerable.Repeat(new[] { first, second, third }, 7).SelectMany(logs => logs)
            .Select(log => log.RunAsync(spend, _ => Task.FromResult(Interlocked.Increment(ref ran)))).ToList();
        await Record.ExceptionAsync(() => Task.WhenAll(attempts));

        Assert.Equal((6, 15), (ran, attempts.Count(attempt => attempt.Exception?.InnerException is RefusedException)));
        Machine.AssertIntact();
    }

    [Fact]
    public async Task A_stop_on_one_machine_reaches_an_operation_on_another()
    {
        await using var first = Machine.Open();
        using var peer = Machine.Peer();
        await using var second = peer.Open();
        await using var running = await second.BeginAsync(Machine.Call("long"));
        var stopped = running.Stopped;

        await first.Guard.StopAsync("ana", "enough");

        await Wait.Until(() => stopped.IsCancellationRequested);
        await Assert.ThrowsAsync<RefusedException>(() => second.BeginAsync(Machine.Call("next")));
    }

    [Fact]
    public async Task A_held_log_does_not_hold_up_another()
    {
        using var site = Machine.Store.SiteOf("busy", Machine.Home.Options(), onlyReads: false);
        using var held = site.Store.Lock(Wait.Patience, create: true);
        await Machine.AppendAsync("free");
        Assert.Equal(1, Machine.Count("free"));
    }

    [Fact]
    public async Task More_logs_than_connections_are_written_and_pruned_at_once()
    {
        Machine.UseKey(Machine.NewKey());
        using var narrow = Machine.Peer($"{Url}?pool_max_conns=3");

        await Task.WhenAll(Enumerable.Range(0, 5).Select(number => Task.Run(async () =>
        {
            await using AuditLog here = narrow.Open($"log-{number}"), there = Machine.Open($"log-{number}");
            await there.AppendAsync(Machine.Call("to catch up with"));
            await here.RetainAsync();
            Assert.True((await here.AppendAsync(Machine.Call("one"))).Seq > 1);
        })));
    }

    [Fact]
    public async Task After_a_new_key_a_machine_is_blocked_until_it_is_given_that_key()
    {
        await using var first = Machine.Open();
        using var peer = Machine.Peer();
        await using var second = peer.Open();
        await first.RotateSignerAsync();

        await AssertBlocked("the signing key", () => second.AppendAsync(Machine.Call("early")));
        var key = Assert.Single(Directory.GetFiles(first.Writer.Known.Folder, "*.key"));
        File.Copy(key, Path.Combine(second.Writer.Known.Folder, Path.GetFileName(key)));
        await second.AppendAsync(Machine.Call("late"));

        Assert.Single(Directory.GetFiles(second.Writer.Known.Folder, "*.key"));
        peer.AssertIntact();
    }

    [Fact]
    public async Task A_machine_without_the_keys_cannot_write()
    {
        await Machine.AppendAsync("one");
        using var stranger = new Machine(Url);
        await AssertBlocked("no key for the log", () => stranger.AppendAsync("two"));
    }

    [Fact]
    public async Task One_key_file_lets_a_machine_write_any_log_with_the_same_keyed_hashes()
    {
        using Machine peer = new(Url), stranger = new(Url);
        var key = Machine.NewKey();
        Machine.UseKey(key);
        peer.UseKey(key);
        stranger.UseKey(Machine.NewKey());

        await using AuditLog created = Machine.Open("later"), joined = peer.Open("later"), other = peer.Open("other");
        await joined.AppendAsync(Machine.Call("one"));

        Assert.Equal((created.Origin, created.Hash("text")), (joined.Origin, joined.Hash("text")));
        Assert.NotEqual(other.Hash("text"), joined.Hash("text"));
        await AssertBlocked("no key for the log", () => stranger.Store.OpenAsync("later", stranger.Home.Options()));
    }

    [Fact]
    public async Task A_new_signer_for_one_log_leaves_the_fleets_key_file_alone()
    {
        var key = Machine.NewKey();
        Machine.UseKey(key);
        await using var log = Machine.Open();

        await log.RotateSignerAsync();
        await log.AppendAsync(Machine.Call("after"));

        Assert.Equal(key, File.ReadAllText(Path.Combine(Machine.Home.Home, "fleet.key")));
    }

    [Fact]
    public async Task One_machine_delivers_a_notification_and_a_made_up_mark_does_not_silence_it()
    {
        using var hook = new WebhookListener();
        Machine.Home.WriteSettings($$"""notify = [{ webhook = "{{hook.Url}}" }]""");
        await using var first = Machine.Open();
        using Machine two = Machine.Peer(), three = Machine.Peer();
        await two.AppendAsync("joined");
        await three.AppendAsync("joined");

        await first.Guard.PauseAsync("deploy", "ana");
        await Task.WhenAll(Delivered(first), CatchUp(two));
        Assert.Single(hook.Requests);
        Sql("update sealbook.marks set mac = name");
        await CatchUp(three);

        Assert.Equal(2, hook.Requests.Count);

        static async Task CatchUp(Machine machine)
        {
            await using var log = machine.Open();
            await Delivered(log);
        }

        static Task Delivered(AuditLog log) => Wait.Until(() =>
            Notifications.Outbox.AllOf(log.Site, log.Writer.Known)[0] is var outbox && outbox.Read()!.Seen > 0
            && outbox.Entries.Count == 0);
    }

    [Fact]
    public async Task What_retention_removes_on_one_machine_leaves_the_index_of_another()
    {
        var clock = Machine.Home.UseFakeClock();
        await using var first = Machine.Open();
        await first.AppendAsync(new ToolCall("t", new { text = "old" }) { User = "someone-to-forget" });
        using var peer = Machine.Peer();
        peer.Home.Time = clock;
        using (var reader = peer.Store.OpenReader(options: peer.Home.Options()))
        {
            Assert.Equal(1, reader.List(Query.RowFilter.Parse([new("user", "someone-to-forget")])).Total);
        }

        bool IsRemembered() => Directory.GetFiles(peer.Home.StateFolder, "*", SearchOption.AllDirectories)
            .Any(file => File.ReadAllBytes(file).AsSpan().IndexOf("someone-to-forget"u8) >= 0);
        Assert.True(IsRemembered());
        clock.Advance(TimeSpan.FromDays(100));
        await first.RetainAsync();
        await using var second = peer.Open();
        await second.RetainAsync();

        Assert.False(IsRemembered());
    }
}
