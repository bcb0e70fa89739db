using Sealbook.Cli.Tests.Witnessing;

namespace Sealbook.Postgres.Tests;

public sealed class CopyTests(Cluster cluster) : ProgramTest(cluster)
{
    private const string Event = """{"tool":"t"}""";

    [Fact]
    public async Task A_log_moves_to_the_database_and_back_with_the_same_bytes_key_and_root()
    {
        await Shell.AppendAgedAsync(100, 40, 0);
        Shell.Run("signer", "rotate").Exits();
        Shell.Run("retain").Exits();
        var (lines, checkpoint, vkey) = (Shell.Lines, Shell.Run("checkpoint").Out, Shell.AssertIntact().TrustedVkey!);

        var moved = Shell.Run("copy", Shell.Folder, Url, "--format", "json").Exits().Json;

        Assert.Equal((checkpoint.Split('\n')[2], "true"), (moved.At("root"), moved.At("moved")?.ToLowerInvariant()));
        Assert.Equal(lines, Machine.Lines());
        Assert.Equal(checkpoint, Stored("checkpoint").Out);
        Assert.Contains("reaches its anchor", Stored("verify", "--vkey", vkey).Out);
        Assert.Contains("is a copy of the log at postgres://", Shell.Pipe(Event, "record").Exits(3).Error);

        Shell.Pipe(Event, "record", "--store", Url).Exits();
        Assert.Contains("Set aside", Shell.Run("copy", Url, Shell.Folder).Exits().Out);

        Assert.Equal(Machine.Lines(), Shell.Lines);
        Assert.Contains("takes no writes", Shell.Pipe(Event, "record", "--store", Url).Exits(3).Error);
        Shell.Pipe(Event, "record").Exits();
        Assert.True(Shell.AssertIntact() is { TailChecked: true, Stubs: 1, Summaries: 1 });
    }

    [Fact]
    public async Task Cosignatures_go_with_the_log()
    {
        await Shell.AppendAsync(2);
        using var witness = new WitnessHome(WitnessHome.VkeyOf(Shell));
        witness.Cosign(Shell);

        Shell.Run("copy", Shell.Folder, Url).Exits();
        Shell.Run("copy", Url, "back").Exits();

        Stored("verify", "--witness", witness.Vkey);
        Shell.Run("verify", "back", "--witness", witness.Vkey).Exits();
    }

    [Fact]
    public void A_backup_takes_no_writes_is_refreshed_and_never_replaces_the_log()
    {
        Shell.Pipe(Event, "record").Exits();
        Shell.Run("copy", Shell.Folder, Url, "--backup").Exits();
        Assert.Contains("is a copy", Shell.Pipe(Event, "record", "--dir", Backup()).Exits(3).Error);
        Assert.Contains("takes no writes", Shell.Pipe(Event, "record", "--store", Url).Exits(3).Error);
        Assert.Contains("is being written", Shell.Run("copy", Url, Shell.Folder, "--backup").Exits(2).Error);
        Shell.Pipe(Event, "record").Exits();

        Assert.Contains("is an old copy", Shell.Run("copy", Url, "elsewhere").Exits(2).Error);
        Shell.Run("copy", Shell.Folder, Url, "--backup").Exits();

        Assert.Equal(Shell.Lines, Machine.Lines());
        Shell.AssertIntact();

        string Backup() => Shell.Run("copy", Url, "backup", "--backup", "--format", "json").Exits().Json.At("to")!;
    }

    [Fact]
    public async Task An_auditor_with_no_key_gets_a_folder_and_the_fleet_goes_on()
    {
        await Machine.AppendAsync("one");

        Assert.Contains("does not hold the log's key", Shell.Run("copy", Url, "audit").Exits().Out);

        Shell.Run("verify", "audit", "--vkey", Machine.AssertIntact().TrustedVkey!).Exits();
        await Machine.AppendAsync("two");
    }

    [Fact]
    public async Task Another_log_is_not_replaced_and_a_changed_one_is_not_copied()
    {
        await Machine.AppendAsync("theirs");
        await Shell.AppendAsync(2);

        Assert.Contains("choose an empty place", Shell.Run("copy", Shell.Folder, Url).Exits(2).Error);
        TestLog.Rewrite(Shell.ActiveFile, Shell.Lines.Select(line => line.Replace("tool-0", "tool-9")));
        Assert.Contains("does not verify", Shell.Run("copy", Shell.Folder, $"{Url}#other").Exits(1).Error);

        Assert.Equal(["default"], Machine.Store.ListLogs());
        Machine.AssertIntact();
    }

    [Fact]
    public async Task A_log_that_is_written_during_the_copy_stays_where_it_is()
    {
        await using var log = Shell.Open();
        using var source = LogSite.ForReading(Shell.Folder, Shell.Options());
        using var target = Machine.Store.SiteOf("default", Shell.Options(), onlyReads: false);
        var copy = new Copying.LogCopy(source, target, new Meanwhile(() => log.AppendAsync(Machine.Call("late")).Wait()));

        Assert.Contains("was written during the copy", Assert.Throws<AuditException>(() => copy.Run(move: true)).Message);

        await log.AppendAsync(Machine.Call("later"));
        await AssertBlocked("takes no writes", () => Machine.Store.OpenAsync(options: Shell.Options()));
    }

    private sealed class Meanwhile(Action action) : IProgress<double>
    {
        public void Report(double value) => action();
    }
}
