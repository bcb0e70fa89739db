namespace Sealbook.Cli.Tests.Guard;

/// <summary>Each built-in rule, end to end. The daily limit's is the race in <see cref="KeysCommandTests"/>.</summary>
public sealed class RuleCommandTests : GuardedShell
{
    [Fact]
    public async Task Three_refused_confirmations_revoke_the_key()
    {
        Sealbook("keys create --id k");

        for (var i = 0; i < 3; i++)
        {
            var (waiter, id) = await Waiting(Touch("--tier 2 --session-key k"));
            Sealbook($"deny {id}");
            waiter.Finish().Exits(125);
        }

        Assert.Contains("its session key is revoked", Shell.Run(Touch("--session-key k")).Exits(125).Error);
        Assert.False(HasRun);
    }

    [Fact]
    public void Five_sign_errors_stop_the_log()
    {
        Shell.WriteSettings("tools = [{ match = 'swap', level = 'sign' }]");
        Shell.Pipe(string.Concat(Enumerable.Repeat("""{"tool":"swap","result":"error"}""" + "\n", 4)), "record").Exits();
        var id = Shell.Pipe("""{"tool":"swap"}""", "begin").Exits().Json.At("id");

        Sealbook($"finish {id} --result error");

        Assert.Contains("5 calls with level sign and result error within 10m", Shell.Run(Touch()).Exits(125).Error);
        Assert.Equal(("emergency-stopped", false), (Shell.Events[^1].At("result"), HasRun));
        Assert.Equal("rule:sign-errors", Sealbook("status --format json").Json.At("guard.stop.by"));
    }

    [Fact]
    public void A_contract_outside_the_allowlist_is_notified_and_refused_by_a_key_that_lists_its_own()
    {
        Shell.WriteSettings("guard.allowed_contracts = ['0xAbC']");
        Sealbook("keys create --id k --allow-contract 0xAbC");

        Shell.Run(Touch("--session-key k --contract 0xdef")).Exits(125);
        Assert.False(HasRun);
        Shell.Run(Touch("--session-key k --contract 0xaBc")).Exits();
        Shell.Run(Touch("--contract 0xdef")).Exits();

        Assert.Equal(2, All("guard.anomaly").Count(record => record.At("body.params.rule") == "unlisted-contract"));
    }

    [Fact]
    public async Task An_old_heartbeat_makes_the_log_read_only_until_the_next()
    {
        Shell.UseFakeClock(DateTimeOffset.UtcNow.AddMinutes(-31));
        await using (var earlier = Shell.Open())
        {
            await earlier.Guard.HeartbeatAsync("phone");
        }

        Assert.Contains("READ_ONLY", Shell.Run(Touch("--level write")).Exits(125).Error);
        Sealbook("run --level read -- true");
        Assert.Matches("Guard +read-only", Sealbook("status").Out);
        Sealbook("heartbeat");
        Shell.Run(Touch("--level write")).Exits();
        Sealbook("heartbeat --off");
        Assert.Null(Sealbook("status --format json").Json.At("guard.lastHeartbeat"));
    }

    [Fact]
    public async Task A_stop_ends_what_waits_and_what_runs_with_all_that_it_started_and_holds_until_resume()
    {
        Shell.WriteSettings("guard.stop_grace = '200ms'");
        Sealbook("keys create --id k");
        var (waiter, _) = await Waiting(Touch("--tier 1"));
        var polite = Shell.Start("run", "--", "bash", "-c", "trap 'exit 0' TERM; echo up; sleep 600 & wait");
        var stubborn = Shell.Start("run", "--", "bash", "-c", "trap '' TERM; echo up; sleep 600; touch ran");
        await Wait.Until(() => polite.Out.Length > 0 && stubborn.Out.Length > 0);

        Assert.Contains("revoked 1 session key", Sealbook("stop --reason runaway").Out);

        // Each sleep holds its command's output open, so these return only once it has gone too.
        Assert.All([waiter, polite, stubborn], child => Assert.Contains("EMERGENCY_STOP", child.Finish().Exits(125).Error));
        Assert.Equal(3, Shell.Events.Count(record => record.At("result") == "emergency-stopped"));
        Assert.Contains(Shell.Events, record => record.At("exitCode") == "137");
        Shell.Run(Touch("--level read")).Exits(125);
        Assert.False(HasRun);
        Sealbook("resume --by ana");
        Shell.Run(Touch()).Exits();
        Assert.Equal((Environment.UserName, "ana"), (All("guard.stopped")[0].At("user"), All("guard.resumed")[0].At("user")));
    }

    [Fact]
    public void A_pause_holds_one_tool_until_it_is_resumed_by_name()
    {
        Sealbook("pause touch");

        Assert.Contains("TOOL_PAUSED", Shell.Run(Touch()).Exits(125).Error);
        Assert.Contains("still paused: touch", Sealbook("resume").Error);
        Sealbook("resume --tool touch");
        Shell.Run(Touch()).Exits();
    }

    [Fact]
    public void The_wallet_example_is_stopped_three_times()
    {
        var configuration = new DirectoryInfo(AppContext.BaseDirectory).Name;
        var example = Path.Combine(Repository.Root, "artifacts", "build", "bin", "WalletAgent", configuration, "WalletAgent.dll");

        var output = Shell.StartOther("dotnet", example).Finish().Exits().Out;

        Assert.Matches(@"(?s)\(APPROVAL_DENIED\).*\(LIMIT_REACHED\).*\(EMERGENCY_STOP\)", output);
        Assert.EndsWith("holds $4820. To revoke on chain: monday, tuesday, wednesday.\nThe log is Intact.\n", output);
    }

    [Fact]
    public void A_stop_goes_through_when_the_settings_are_broken()
    {
        Sealbook("keys create --id k");
        Shell.WriteSettings("[guard");

        Assert.Contains("going on without the settings", Sealbook("stop").Error);

        Shell.WriteSettings("");
        Assert.Contains("EMERGENCY_STOP", Shell.Run(Touch()).Exits(125).Error);
        Assert.Equal((1, 0), (All("key.revoked").Count, Shell.Records.Count(record => record.At("type") == "log.settings")));
    }
}
