using System.Collections.Concurrent;
using System.Net;
using Sealbook.Cli.Tests;

namespace Sealbook.Postgres.Tests;

public sealed class BackupTests(Cluster cluster) : ProgramTest(cluster)
{
    private const string Event = """{"tool":"t"}""";

    [Theory]
    [InlineData("folder", "folder")]
    [InlineData("database", "database")]
    [InlineData("database", "folder")]
    public async Task A_backup_of_a_busy_server_serves_both_logs_from_an_empty_home_with_the_old_tokens(
        string was, string becomes)
    {
        using var old = was == "folder" ? new ServerProcess() : new Node(Url, Machine.NewKey());
        Directory.CreateDirectory(old.Shell.ConfigFolder);
        File.AppendAllText(Path.Combine(old.Shell.ConfigFolder, "sealbook.toml"), "\nrotation.max_size_mb = 0.01\n");
        var tokens = new Dictionary<string, string>
        {
            ["default"] = old.NewToken("writer"),
            ["payments"] = old.NewToken("writer", "--log", "payments"),
        };
        var (reader, revoked) = (old.NewToken("reader"), old.NewToken("reader", "--name", "former"));
        old.Shell.Run("token", "revoke", "former").Exits();
        await old.StartAsync();
        var written = new ConcurrentDictionary<string, int>();
        using var stop = new CancellationTokenSource();
        var writing = Task.WhenAll(tokens.Keys.Select(log => Task.Run(async () =>
        {
            while (!stop.IsCancellationRequested)
            {
                (await old.SendAsync(tokens[log], $"POST /v1/logs/{log}/events", Event)).Is();
                written.AddOrUpdate(log, 1, (_, count) => count + 1);
                await Task.Delay(5);
            }
        })));
        await Wait.Until(() => writing.IsCompleted || tokens.Keys.All(log => written.GetValueOrDefault(log) > 30));
        var before = written.ToDictionary();
        var (backup, keys) = (Shell.PathOf("backup"), Shell.PathOf("keys"));

        old.Shell.Run("copy", was == "folder" ? old.Shell.Folder : Url, backup, "--backup", "--keys", keys).Exits();

        await stop.CancelAsync();
        await writing;
        old.Kill();
        File.Delete(old.Shell.PathOf("fleet.key"));
        using var restored = new ServerProcess();
        var place = restored.Shell.Folder;
        if (becomes == "database")
        {
            place = restored.Shell.Variables["SEALBOOK_STORE"] = Cluster.Url(Cluster.NewDatabase());
        }

        restored.Shell.Run("copy", backup, place, "--restore", "--keys", keys).Exits();
        await restored.StartAsync();

        foreach (var (log, token) in tokens)
        {
            (await restored.SendAsync(token, $"POST /v1/logs/{log}/events", Event)).Is();
            var rows = (await restored.SendAsync(reader, $"GET /v1/logs/{log}/rows?tool=t")).Is();
            Assert.InRange(rows.GetProperty("meta").GetProperty("total").GetInt32(), before[log] + 1, written[log] + 1);
        }

        (await restored.SendAsync(revoked, "GET LOG/rows")).Is(HttpStatusCode.Unauthorized);
        Assert.All(
            ["default", "payments", "security"],
            log => Assert.Contains("reaches its anchor", restored.Shell.Run("verify", "--log", log).Exits().Out));
        Assert.Contains("max_size_mb", File.ReadAllText(Path.Combine(restored.Shell.ConfigFolder, "sealbook.toml")));
    }

    [Fact]
    public void Without_keys_it_says_so_holds_no_secret_and_is_restored_with_the_config_folder()
    {
        Shell.Pipe(Event, "record", "--log", "payments").Exits();
        Assert.Matches("Left out +the keys", Shell.Run("copy", Shell.Folder, "backup", "--backup").Exits().Out);
        Assert.DoesNotContain("Set aside", Shell.Run("copy", Shell.Folder, "backup", "--backup").Exits().Out);
        var backup = Shell.PathOf("backup");
        Assert.All(Directory.GetFiles(backup, "*", SearchOption.AllDirectories), file => Assert.EndsWith(".jsonl", file));
        using var home = new Shell();

        Assert.Contains("no key for", home.Run("copy", backup, home.Folder, "--restore").Exits(2).Error);
        TestLog.CopyFolder(Shell.ConfigFolder, home.ConfigFolder);
        home.Run("copy", backup, home.Folder, "--restore").Exits();

        home.Pipe(Event, "record", "--log", "payments").Exits();
        Assert.Contains("log.anchored", File.ReadAllText(Path.Combine(home.Folder, "logs", "payments", "audit.jsonl")));
    }

    [Fact]
    public void An_anchor_that_is_ahead_of_the_backup_shows_the_loss_on_this_machine_and_through_newer_keys()
    {
        Shell.Pipe(Event, "record").Exits();
        Shell.Run("copy", Shell.Folder, "monday", "--backup", "--keys", "keys").Exits();
        Shell.Pipe($"{Event}\n{Event}\n{Event}", "record").Exits();
        Shell.Run("copy", Shell.Folder, "tuesday", "--backup", "--keys", "keys").Exits();
        Assert.Contains("still in use", Shell.Run("copy", "tuesday", "second", "--restore").Exits(2).Error);
        Directory.Delete(Shell.Folder, recursive: true);
        using var empty = new Shell();

        foreach (var home in new[] { Shell, empty })
        {
            var restore = home.Run("copy", Shell.PathOf("monday"), home.Folder, "--restore", "--keys", Shell.PathOf("keys"));

            Assert.Contains("its anchor shows 3 later records", restore.Exits(1).Error);
            home.Pipe(Event, "record").Exits(3);
            home.Run("verify").Exits(1);
        }

        Shell.Run("copy", "tuesday", Shell.Folder, "--restore").Exits();
        Assert.True(Shell.AssertIntact().TailChecked);
    }

    [Fact]
    public void A_log_that_is_deleted_or_changed_fails_the_backup_and_the_others_are_saved()
    {
        Array.ForEach(["changed", "deleted", "sound"], log => Shell.Pipe(Event, "record", "--log", log).Exits());
        Directory.Delete(Path.Combine(Shell.Folder, "logs", "deleted"), recursive: true);
        var file = Path.Combine(Shell.Folder, "logs", "changed", "audit.jsonl");
        TestLog.Rewrite(file, TestLog.LinesOf(file).Select(line => line.Replace("\"t\"", "\"u\"")));

        var error = Shell.Run("copy", Shell.Folder, Url, "--backup").Exits(1).Error;

        Assert.Matches("logs/changed does not verify(.|\n)*logs/deleted does not verify", error);
        Assert.Equal(["sound"], Machine.Store.ListLogs());
    }

    [Fact]
    public void A_move_names_the_logs_that_it_leaves_and_keys_never_lie_beside_the_records()
    {
        Array.ForEach(["default", "payments"], log => Shell.Pipe(Event, "record", "--log", log).Exits());

        Assert.Contains("keep them apart", Shell.Run("copy", Shell.Folder, "b", "--backup", "--keys", "b/keys").Exits(2).Error);
        Assert.Matches("Left out .*: payments", Shell.Run("copy", Shell.Folder, Url).Exits().Out);
    }
}
