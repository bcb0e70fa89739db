namespace Sealbook.Cli.Tests.Guard;

public sealed class KeysCommandTests : GuardedShell
{
    [Fact]
    public void Of_twenty_processes_that_race_to_spend_30_dollars_under_a_200_dollar_key_exactly_six_run()
    {
        var key = Sealbook("keys create").Out.Trim();

        var racers = Enumerable.Range(0, 20)
            .Select(i => Shell.Start("run", "--session-key", key, "--amount-usd", "30", "--", "touch", $"spent-{i}")).ToList();
        var exits = racers.ConvertAll(racer => racer.Finish().ExitCode);

        Assert.Equal((6, 14), (exits.Count(exit => exit == 0), exits.Count(exit => exit == 125)));
        Assert.Equal((6, 6), (Directory.GetFiles(Shell.Home, "spent-*").Length, All("key.used").Count));
        Assert.Single(All("key.limit-reached"));
        Assert.Equal("180", Assert.Single(All("key.revoked")).At("body.params.lifetime.totalSpentUsd"));
        Sealbook("verify");
    }

    [Fact]
    public void Keys_and_their_events_are_listed_for_people_and_for_programs()
    {
        Sealbook("keys create --id a --daily-limit-usd 50 --max-uses 3 --allow-contract 0xA --allow-contract 0xB --ttl 2h");
        Shell.Run(Touch("--session-key a --amount-usd 12.5")).Exits();
        Sealbook("rotate");
        var next = Sealbook("keys rotate a --by ana").Out.Trim();

        Assert.Matches(
            $"^a +rotated +\\$12.50 in all, 1 of 3 uses.*\n{next} +created +\\$12.50 of \\$50 today", Sealbook("keys").Out);
        var live = Assert.Single(Sealbook("keys --active --format json").Json.EnumerateArray());
        Assert.Equal((next, """["0xA","0xB"]"""), (live.At("id"), live.At("permissions.allowedContracts")));
        Assert.Equal(
            ["key.created", "key.activated", "key.used", "key.rotated"],
            Sealbook("keys --id a --format json").Json.EnumerateArray().Select(record => record.At("type")));
        Assert.Contains("Used session key a for touch ($12.5)", Assert.Single(Sealbook("keys --event used").Lines));
    }

    [Theory]
    [InlineData("keys create --ttl soon", 2, "--ttl must be a length of time")]
    [InlineData("keys create --daily-limit-usd lots", 2, "--daily-limit-usd must be a number")]
    [InlineData("keys --event revokd", 2, "did you mean \"revoked\"?")]
    [InlineData("keys revoke nobody", 2, "RECORD_NOT_FOUND")]
    [InlineData("keys create --id k", 3, "ILLEGAL_TRANSITION")]
    [InlineData("approve 01KCXN0000AAAAAAAAAAAAAAAA", 2, "APPROVAL_NOT_PENDING")]
    [InlineData("approve 01KCXN0000AAAAAAAAAAAAAAAA --scope forever", 2, "--scope must be once, session, workspace or always")]
    public void A_mistake_gets_a_message_and_changes_nothing(string arguments, int exit, string message)
    {
        Sealbook("keys create --id k");

        Assert.Contains(message, Sealbook(arguments, exit).Error);
        Assert.Single(Shell.Events);
    }

    [Fact]
    public void Listing_creates_no_log()
    {
        Assert.All(["keys", "approvals", "grants"], command => Assert.Equal("[]\n", Sealbook($"{command} --format json").Out));
        Assert.False(Directory.Exists(Shell.Folder));
    }

    [Fact]
    public void A_revocation_is_recorded_and_holds_after_rotation_retention_and_an_old_cache_put_back()
    {
        Shell.WriteSettings("retention.keep_days = 0");
        Sealbook("keys create --id k");
        Shell.Pipe(string.Concat(Enumerable.Repeat("{\"tool\":\"filler\"}\n", 200)), "record").Exits();
        Shell.Run("run", "--session-key", "k", "--", "true").Exits();
        var stale = File.ReadAllBytes(Path.Combine(Shell.CacheFolder, "head-v2"));

        Sealbook("keys revoke k --reason lost");

        File.WriteAllBytes(Path.Combine(Shell.CacheFolder, "head-v2"), stale);
        Assert.Contains("its session key is revoked", Shell.Run(Touch("--session-key k")).Exits(125).Error);
        Sealbook("retain");
        File.WriteAllBytes(Path.Combine(Shell.CacheFolder, "head-v2"), stale);
        Shell.Pipe("""{"tool":"pay","sessionKey":"k"}""", "begin").Exits(3);
        Assert.False(HasRun);
        Assert.Equal((Environment.UserName, "lost"), (All("key.revoked")[0].At("user"), All("key.revoked")[0].At("body.reason")));
    }

    [Fact]
    public void A_days_spend_that_cannot_be_read_is_never_taken_for_zero()
    {
        Sealbook("keys create --id k");
        Shell.Run("run", "--session-key", "k", "--amount-usd", "190", "--", "true").Exits();

        TestLog.Rewrite(Shell.ActiveFile, Shell.Lines.Select(line => line.Replace(":190,", ":100,")));
        Shell.Script("rm -rf \"$1\"", Shell.CacheFolder).Exits();

        Assert.Contains("AUDIT_WRITE_FAILED", Shell.Run(Touch("--session-key k --amount-usd 50")).Exits(125).Error);
        Assert.False(HasRun);
        Sealbook("keys", exit: 2);
    }

    [Fact]
    public async Task An_agent_gets_its_key_only_once_that_is_approved()
    {
        var (agent, id) = await Waiting(["keys", "request", "--daily-limit-usd", "75", "--by", "bot"]);
        Assert.Contains("a daily limit of $75", Sealbook("approvals").Out);

        Sealbook($"approve {id}");

        Shell.Run(Touch($"--amount-usd 75 --session-key {agent.Finish().Exits().Out.Trim()}")).Exits();
    }
}
