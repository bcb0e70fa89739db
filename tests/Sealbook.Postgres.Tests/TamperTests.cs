using Sealbook.Verification;

namespace Sealbook.Postgres.Tests;

/// <summary>What the database's administrator can do.</summary>
public sealed class TamperTests(Cluster cluster) : DatabaseTest(cluster)
{
    private const string Edit = "update sealbook.chunks set lines = convert_to(replace(convert_from(lines, 'UTF8'), ";

    [Theory]
    [InlineData(Edit + "'two', 'owt'), 'UTF8')")]
    [InlineData(Edit + "'two', 'twenty'), 'UTF8')")]
    [InlineData(Edit + "'three', 'eerht'), 'UTF8')")]
    [InlineData("delete from sealbook.chunks where first_seq = 0")]
    [InlineData("delete from sealbook.chunks where first_seq = 2")]
    [InlineData("delete from sealbook.chunks where first_seq = 3")]
    [InlineData("update sealbook.chunks set first_seq = 7 where first_seq = 2")]
    [InlineData("update sealbook.chunks set start = start + 1 where first_seq = 2")]
    [InlineData("insert into sealbook.chunks select log, segment, -5, 2, lines from sealbook.chunks where first_seq = 2")]
    [InlineData("insert into sealbook.chunks select log, segment, start + 9, 3, lines from sealbook.chunks where first_seq = 3")]
    [InlineData("select sealbook.append(name, number, length, 4, E'{\"seq\":4,\\n') from sealbook.extents")]
    [InlineData("insert into sealbook.segments (log, number) select id, 2 from sealbook.logs")]
    [InlineData("update sealbook.logs set name = 'other'")]
    [InlineData("drop schema sealbook cascade")]
    public async Task A_change_fails_verification_and_nothing_is_signed_on_top(string change)
    {
        await Machine.AppendAsync("one", "two", "three");
        Machine.AssertIntact();
        Sql(change);

        using var restarted = new PostgresStore(Url);
        Assert.Equal(Verdict.Tampered, restarted.Verify(options: new() { Log = Machine.Home.Options() }).Verdict);
        await AssertBlocked("", () => restarted.OpenAsync(options: Machine.Home.Options()));
    }

    [Theory]
    [InlineData(Edit + "'one', 'eno'), 'UTF8')")]
    [InlineData("delete from sealbook.chunks where segment = 2")]
    [InlineData("delete from sealbook.segments where number = 2")]
    [InlineData("delete from sealbook.segments where number = 2; delete from sealbook.chunks where segment = 2")]
    [InlineData("update sealbook.segments set closed = false where number = 1")]
    [InlineData("insert into sealbook.chunks select log, -1, start, first_seq, lines from sealbook.chunks where segment = 1")]
    [InlineData("insert into sealbook.chunks select log, 9, start, first_seq, lines from sealbook.chunks where segment = 1")]
    public async Task A_change_to_closed_segments_fails_verification(string change)
    {
        await using var log = Machine.Open();
        await log.AppendAsync(Machine.Call("one"));
        await log.RotateAsync();
        await log.RotateAsync();
        Machine.AssertIntact();

        Sql(change);

        Assert.Equal(Verdict.Tampered, Machine.Verify().Verdict);
    }

    [Fact]
    public async Task A_history_that_went_another_way_is_refused_even_many_segments_later()
    {
        await Machine.AppendAsync("common");
        using var peer = Machine.Peer();
        await Machine.AppendAsync("erased");
        Sql("delete from sealbook.chunks where first_seq = 2");
        await using var unaware = peer.Open();
        for (var segment = 0; segment < 6; segment++)
        {
            await unaware.AppendAsync(Machine.Call("instead"));
            await unaware.RotateAsync();
        }

        await AssertBlocked("damaged", () => Machine.AppendAsync("more"));
        Assert.Equal(DamageKind.Forked, Machine.Verify().Damage?.Kind);
    }

    [Fact]
    public async Task A_machine_that_only_watched_notices_a_rollback_of_what_another_wrote()
    {
        await Machine.AppendAsync("one");
        using var peer = Machine.Peer();
        await using var watcher = peer.Open();
        await Machine.AppendAsync("two");
        await watcher.Guard.GetStatusAsync();

        Sql("delete from sealbook.chunks where first_seq = (select max(first_seq) from sealbook.chunks)");

        await AssertBlocked("the log was cut", () => watcher.AppendAsync(Machine.Call("three")));
        Assert.Equal(DamageKind.Truncated, peer.Verify().Damage?.Kind);
    }

    [Fact]
    public async Task Another_address_of_the_database_is_held_to_the_same_anchor()
    {
        await Machine.AppendAsync("one");
        using var link = new FlakyLink(Cluster.Port);
        using var other = new PostgresStore(Cluster.Url(Database, port: link.Port));
        await using (var log = other.Open(options: Machine.Home.Options()))
        {
            await log.AppendAsync(Machine.Call("two"));
        }

        Assert.True(Machine.AssertIntact().TailChecked);
        Sql("delete from sealbook.chunks where first_seq = 2");
        await AssertBlocked("the log was cut", () => other.OpenAsync(options: Machine.Home.Options()));
        await AssertBlocked("the log was cut", () => Machine.AppendAsync("three"));
    }
}
