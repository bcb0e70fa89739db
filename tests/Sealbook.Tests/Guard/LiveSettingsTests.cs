namespace Sealbook.Tests.Guard;

public sealed class LiveSettingsTests : GuardedLog
{
    private const string Denies = """tools = [{ match = "rm", deny = true }]""";

    private static readonly AuditEvent Remove = new ToolCall("rm");

    private string SettingsFile => Path.Combine(Home.ConfigFolder, "sealbook.toml");

    [Fact]
    public async Task An_open_log_takes_up_a_changed_rule_and_each_intent_names_the_settings_that_decided_it()
    {
        Home.WriteSettings("");
        await Run(Remove);

        await Change(Denies);
        await Refused(ErrorCodes.ToolDenied, Remove);
        await Change("");
        await Run(Remove);

        var hashInForce = "";
        foreach (var record in Home.Records)
        {
            hashInForce = record.At("body.params.settingsHash") ?? hashInForce;
            Assert.Equal(record.At("result") == "pending" ? hashInForce[..12] : null, record.At("settings"));
        }

        Assert.Equal(2, All("log.settings").Count);
    }

    [Fact]
    public async Task Two_processes_with_different_settings_can_be_told_apart()
    {
        Configure(Denies);
        await Refused(ErrorCodes.ToolDenied, Remove);
        Configure("");
        await using var other = Home.Open();

        await other.BeginAsync(Remove);
        await Refused(ErrorCodes.ToolDenied, Remove);

        var (strict, loose) =
            (Only("log.created").At("body.params.settingsHash")!, Only("log.settings").At("body.params.settingsHash")!);
        Assert.Equal(
            [strict[..12], loose[..12], strict[..12]], Home.Events.Select(record => record.At("settings")).OfType<string>());
    }

    [Fact]
    public async Task A_file_that_is_broken_or_gone_leaves_the_rules_in_force_and_says_so_once()
    {
        Home.WriteSettings(Denies);
        await Refused(ErrorCodes.ToolDenied, Remove);

        await Change("tools = [{");
        await Refused(ErrorCodes.ToolDenied, Remove);
        Assert.Contains("line 1", Assert.Single((await Guard.GetStatusAsync()).Warnings));

        File.Delete(SettingsFile);
        await Task.Delay(600);
        await Refused(ErrorCodes.ToolDenied, Remove);

        await Change("# mended");
        await Run(Remove);
        Assert.Empty((await Guard.GetStatusAsync()).Warnings);
        Assert.Equal(2, Home.Diagnostics.Split("stay as they were").Length - 1);
    }

    [Fact]
    public async Task A_file_that_is_being_written_is_not_taken_for_an_empty_one()
    {
        Home.WriteSettings(Denies);
        await Refused(ErrorCodes.ToolDenied, Remove);
        await Task.Delay(600);

        File.WriteAllText(SettingsFile, "");
        File.SetLastWriteTimeUtc(SettingsFile, DateTime.UtcNow.AddMilliseconds(250));

        await Refused(ErrorCodes.ToolDenied, Remove);
    }

    [Fact]
    public async Task A_file_that_comes_later_counts_and_what_needs_a_restart_is_named_and_not_recorded()
    {
        Reopen(options => (options.Settings, options.SettingsFile) = (null, ""));
        await Run(Remove);

        await Change($"{Denies}\nnotify = [{{ command = ['true'] }}]");

        await Refused(ErrorCodes.ToolDenied, Remove);
        Assert.Contains("need a restart", Home.Diagnostics);
        Assert.Equal("[]", Only("log.settings").At("body.params.settings.notify"));
    }

    // Dated back, so that it has settled by the next look.
    private async Task Change(string toml)
    {
        Home.WriteSettings(toml);
        File.SetLastWriteTimeUtc(SettingsFile, DateTime.UtcNow.AddSeconds(-1));
        await Task.Delay(600);
    }
}
