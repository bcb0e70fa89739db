using Npgsql;

namespace Sealbook.Postgres.Tests;

public sealed class SchemaTests(Cluster cluster) : DatabaseTest(cluster)
{
    [Fact]
    public async Task Servers_that_start_together_create_one_schema_and_one_log()
    {
        var origins = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Task.Run(() =>
        {
            using var store = new PostgresStore(Url);
            using var log = store.Open(options: Machine.Home.Options());
            return log.Origin;
        })));

        Assert.Single(origins.Distinct());
        Assert.Equal($"{Schema.Migrations.Latest}", Sql("select count(*) from sealbook.migrations"));
        Machine.AssertIntact();
    }

    [Fact]
    public void Reading_creates_nothing()
    {
        Assert.Equal(ErrorCodes.LogNotFound, Assert.Throws<AuditException>(Machine.Verify).Code);
        Assert.Equal("0", Sql("select count(*) from pg_namespace where nspname = 'sealbook'"));
    }

    [Fact]
    public async Task A_newer_schema_is_refused()
    {
        Machine.Store.Initialize();
        Sql("insert into sealbook.migrations values (99)");
        await AssertBlocked("upgrade Sealbook", () => Machine.AppendAsync("one"));
    }

    [Fact]
    public async Task The_writer_role_adds_and_prunes_but_changes_nothing_else_and_the_reader_role_only_reads()
    {
        var (writer, reader) = (NewRole("writer"), NewRole("reader"));
        using var server = new Machine(Cluster.Url(Database, writer));
        await AssertBlocked("sealbook store init", () => server.AppendAsync("early"));
        Machine.Store.Initialize(writer, reader);
        var clock = server.Home.UseFakeClock();
        await server.AppendAsync("old");
        clock.Advance(TimeSpan.FromDays(100));
        await using (var log = server.Open())
        {
            await log.RetainAsync();
        }

        using var auditor = server.Peer(Cluster.Url(Database, reader));
        Assert.Equal(1, auditor.AssertIntact().Stubs);
        auditor.Store.OpenProver(options: auditor.Home.Options()).Dispose();
        await AssertBlocked("permission denied", () => auditor.AppendAsync("no"));
        string[] changes =
        [
            "update sealbook.chunks set lines = ''", "delete from sealbook.chunks", "truncate sealbook.chunks",
            "insert into sealbook.chunks values (1, 1, 9, 9, '')", "delete from sealbook.segments", "drop table sealbook.chunks",
            "update sealbook.segments set closed = false", "update sealbook.logs set protect_for = '0'",
        ];
        Assert.All(changes, change =>
            Assert.Equal("42501", Assert.Throws<PostgresException>(() => Sql(change, writer)).SqlState));
    }

    [Theory]
    [InlineData(2, "lines", "true", "is open")]
    [InlineData(1, "lines", "first_seq <> 2", "line 3")]
    [InlineData(1, "replace(convert_from(lines, 'UTF8'), 'precious', 'x')::bytea", "true", "line 2")]
    [InlineData(1, "replace(convert_from(lines, 'UTF8'), '\"keep\":true', '\"keep\":false')::bytea", "true", "line 1")]
    public async Task Pruning_refuses_what_retention_never_does(int segment, string lines, string rows, string refusal)
    {
        await using var log = Machine.Open();
        await log.AppendAsync(new ToolCall("t", new { text = "precious" }) { Violation = true });
        await log.AppendAsync(Machine.Call("plain"));
        await log.RotateAsync();

        Sql($"insert into sealbook.staged select log, segment, start, first_seq, {lines} from sealbook.chunks where {rows}");
        var error = Assert.Throws<PostgresException>(() => Sql($"select sealbook.prune(1, {segment}, 0)"));

        Assert.Contains(refusal, error.MessageText, StringComparison.Ordinal);
        Machine.AssertIntact();
    }

    [Fact]
    public async Task The_owner_can_protect_young_records_from_a_writers_settings()
    {
        Machine.Home.WriteSettings("[retention]\nsummarize_after_days = 0\n");
        await using var log = Machine.Open();
        await log.AppendAsync(Machine.Call("young"));
        Sql("update sealbook.logs set protect_for = '7 days'");

        await AssertBlocked("retention may not change", () => log.RetainAsync());

        Assert.Equal(1, Machine.Count("young"));
        Machine.AssertIntact();
    }
}
