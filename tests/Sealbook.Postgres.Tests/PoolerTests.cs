namespace Sealbook.Postgres.Tests;

public sealed class PoolerTests(Cluster cluster) : DatabaseTest(cluster)
{
    [Fact]
    public async Task Two_machines_write_rotate_and_verify_through_PgBouncer_in_session_mode()
    {
        // Under this default a writer that had waited for the lock would not see the commit before its own.
        Sql($"alter database {Database} set default_transaction_isolation = 'repeatable read'");
        using var pooler = new PgBouncer(Cluster, "pool_mode = session");
        using var machine = new Machine(Cluster.Url(Database, port: pooler.Port));
        machine.Home.WriteSettings("rotation.max_size_mb = 0.01");
        await machine.AppendAsync("first");
        using var peer = machine.Peer();
        var texts = Enumerable.Repeat("pooled", 30).ToArray();

        await Task.WhenAll(Task.Run(() => machine.AppendAsync(texts)), Task.Run(() => peer.AppendAsync(texts)));

        Assert.Equal(60, machine.Count("pooled"));
        Assert.True(machine.AssertIntact().Segments > 1);
    }

    [Fact]
    public async Task A_commit_whose_answer_is_lost_behind_PgBouncer_is_found_and_not_repeated()
    {
        using var pooler = new PgBouncer(Cluster, "pool_mode = session");
        using var link = new FlakyLink(pooler.Port);
        using var machine = new Machine(Cluster.Url(Database, port: link.Port)) { LockTimeout = TimeSpan.FromSeconds(10) };

        await machine.AppendAsync(FlakyLink.LoseAnswer, "next");

        Assert.True(link.HasBroken);
        Assert.Equal(1, machine.Count(FlakyLink.LoseAnswer));
        machine.AssertIntact();
    }

    [Theory]
    [InlineData("pool_mode = transaction")]
    [InlineData("pool_mode = transaction", "server_round_robin = 1")]
    [InlineData("pool_mode = statement")]
    public async Task A_pooler_that_shares_sessions_is_named_before_anything_is_written(params string[] settings)
    {
        using var pooler = new PgBouncer(Cluster, settings);
        var url = Cluster.Url(Database, port: pooler.Port);
        using var shell = new Cli.Tests.Shell();

        // With several idle sessions, the pooler has a choice.
        var busy = Enumerable.Range(0, 3).Select(_ => shell.StartOther(Cluster.Tool("psql"), "-Xc", "select pg_sleep(0.2)", url));
        busy.ToList().ForEach(client => client.Finish().Exits());
        using var machine = new Machine(url);

        for (var attempt = 0; attempt < 5; attempt++)
        {
            await AssertBlocked("PgBouncer does in transaction mode", () => machine.AppendAsync("never"));
        }

        Assert.Empty(Machine.Store.ListLogs());
    }
}
