namespace Sealbook.Postgres.Tests;

public sealed class DurabilityTests(Cluster cluster) : DatabaseTest(cluster)
{
    [Fact]
    public async Task A_connection_that_would_not_wait_for_the_disk_is_refused()
    {
        using var hasty = new Machine($"{Url}?options=-c%20synchronous_commit%3Doff");
        await AssertBlocked("synchronous_commit is off", () => hasty.AppendAsync("one"));
    }

    [Fact]
    public async Task A_table_that_stops_being_logged_blocks_the_next_commit()
    {
        await using var log = Machine.Open();
        Sql("alter table sealbook.chunks set unlogged");
        await AssertBlocked("unlogged", () => log.AppendAsync(Machine.Call("one")));
    }

    [Fact]
    public async Task A_commit_whose_answer_is_lost_is_found_and_acknowledged_once()
    {
        using var link = new FlakyLink(Cluster.Port);
        using var machine = new Machine(Cluster.Url(Database, port: link.Port));

        await machine.AppendAsync(FlakyLink.LoseAnswer, "after");

        Assert.True(link.HasBroken);
        Assert.Equal((1, 1), (machine.Count(FlakyLink.LoseAnswer), machine.Count("\"after\"")));
        machine.AssertIntact();
    }

    [Fact]
    public async Task A_commit_that_never_arrived_is_refused_and_the_next_one_works()
    {
        using var link = new FlakyLink(Cluster.Port);
        using var machine = new Machine(Cluster.Url(Database, port: link.Port));
        await using var log = machine.Open();

        await AssertBlocked("cannot reach", () => log.AppendAsync(Machine.Call(FlakyLink.LoseRequest)));
        await log.AppendAsync(Machine.Call("after"));

        Assert.Equal((0, 1), (machine.Count(FlakyLink.LoseRequest), machine.Count("\"after\"")));
        machine.AssertIntact();
    }

    [Fact]
    public async Task A_commit_takes_three_round_trips_and_looking_for_news_takes_two()
    {
        using var link = new FlakyLink(Cluster.Port);
        using var machine = new Machine(Cluster.Url(Database, port: link.Port));
        await using var log = machine.Open();
        using var peer = machine.Peer(Url);
        await peer.AppendAsync("elsewhere");
        await log.Guard.GetStatusAsync();

        var before = link.Requests;
        await log.Committer.SubmitAsync(_ => true);
        Assert.Equal(2, link.Requests - before);
        await log.AppendAsync([Machine.Call("one"), Machine.Call("two")]);
        Assert.Equal(2 + 3, link.Requests - before);
    }

    [Fact]
    public async Task Actions_are_blocked_while_the_database_is_down_or_unsafe_and_resume_by_themselves()
    {
        using var own = new Cluster();
        using var machine = new Machine(own.Url("postgres"));
        await using var log = machine.Open();
        var running = await log.BeginAsync(Machine.Call("running"));

        own.Crash();
        Assert.Equal(RecordStatus.Buffered, (await running.FinishAsync()).Status);
        await AssertBlocked("cannot reach", () => log.BeginAsync(Machine.Call("blocked")));
        own.Start("fsync=off");
        await AssertBlocked("fsync is off", () => log.BeginAsync(Machine.Call("blocked")));
        own.Crash();
        own.Start();
        await log.AppendAsync(Machine.Call("resumed"));

        Assert.Equal((2, 0, 1), (machine.Count(running.Id), machine.Count("\"blocked\""), machine.Count("resumed")));
        Assert.DoesNotContain(own.Password, machine.Home.Diagnostics, StringComparison.Ordinal);
        machine.AssertIntact();
    }
}
