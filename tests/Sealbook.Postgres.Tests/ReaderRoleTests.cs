using Sealbook.Cli.Tests;

namespace Sealbook.Postgres.Tests;

public sealed class ReaderRoleTests(Cluster cluster) : ProgramTest(cluster)
{
    [Fact]
    public async Task A_reader_with_no_key_sees_the_guard_as_the_writer_does_and_never_a_changed_one()
    {
        var role = NewRole("reader");
        Stored("store", "init", "--reader", role);
        var key = Stored("keys", "create", "--format", "json").Json.At("id")!;
        Stored("rotate");
        Stored("pause", "deploy");
        var waiter = Shell.Start("run", "--store", Url, "--tier", "1", "--", "true");
        await Wait.Until(() => waiter.Error.Contains("sealbook approve") || waiter.HasExited);
        using var auditor = new Shell();
        auditor.Variables["SEALBOOK_STORE"] = Cluster.Url(Database, role);

        var keys = auditor.Run("keys", "--format", "json").Exits();
        var approvals = auditor.Run("approvals", "--format", "json").Exits();
        var status = auditor.Run("status", "--format", "json").Exits().Json;

        Assert.Equal(key, keys.Json[0].At("id"));
        Assert.Contains("does not know the log's key", keys.Error);
        Assert.Contains(approvals.Json[0].At("id")!, waiter.Error);
        Assert.Equal("this role may only read", status.At("onlyReads"));
        Assert.Equal(Stored("status", "--format", "json").Json.At("guard"), status.At("guard"));
        Assert.Contains("may only read", auditor.Run("status").Exits().Out);

        Sql("update sealbook.chunks set lines = convert_to(replace(convert_from(lines, 'UTF8'), 'deploy', 'delete'), 'UTF8')");
        Assert.Contains("damaged", auditor.Run("keys").Exits(2).Error);
        Assert.Contains("damaged", auditor.Run("status").Exits(3).Out);
    }

    [Fact]
    public async Task A_reader_who_knows_the_key_follows_its_rotation_and_refuses_another_log()
    {
        var role = NewRole("reader");
        Stored("store", "init", "--reader", role);
        Stored("keys", "create");
        Stored("signer", "rotate");
        string[] keys = ["keys", "--store", Cluster.Url(Database, role)];
        Assert.Empty(Shell.Run(keys).Exits().Error);

        // With no anchor, only the key tells the two apart.
        Shell.DeleteAnchor();
        Sql("drop schema sealbook cascade");
        await Machine.AppendAsync("theirs");
        Stored("store", "init", "--reader", role);

        Assert.Contains("damaged", Shell.Run(keys).Exits(2).Error);
    }
}
