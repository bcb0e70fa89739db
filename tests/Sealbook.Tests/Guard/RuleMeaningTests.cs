using Sealbook.Guard;
using Sealbook.Settings;

namespace Sealbook.Tests.Guard;

/// <summary>A rule does what its writer meant, or says that it cannot.</summary>
public sealed class RuleMeaningTests : GuardedLog
{
    private static readonly AuditEvent Drop = new ToolCall("drop_table") { Server = "db" };

    [Theory]
    [InlineData("mcp__db__drop_table")]
    [InlineData("mcp__db__*")]
    [InlineData("mcp__*")]
    [InlineData("*__drop_table")]
    [InlineData("mcp_db_drop_table")]
    [InlineData("MCP:drop_table")]
    [InlineData("DROP_*")]
    public async Task A_hosts_name_for_a_tool_works_in_a_rule_a_count_and_a_pause(string name)
    {
        Configure($$"""tools = [{ match = "{{name}}", deny = true }]""");
        await Refused(ErrorCodes.ToolDenied, Drop);

        Configure($$"""rules = [{ name = "drops", when = { tool = "{{name}}" } }]""");
        Reopen();
        await Run(Drop);
        Assert.Equal("drops", Only("guard.anomaly").At("body.params.rule"));

        var waiting = await Admit(new ToolCall("drop_table") { Server = "db", Tier = Tier.Two });
        await Guard.PauseAsync(name, "ana");
        await Guard.ApproveAsync(waiting, "ana");
        await Refused(ErrorCodes.ToolPaused, Drop);
        await Refused(ErrorCodes.ToolPaused, WaitFor(waiting));
        await Run(new ToolCall("select"));
    }

    [Fact]
    public async Task A_joined_name_matches_no_other_server_and_a_plain_glob_never_matches_the_server()
    {
        Configure("""tools = [{ match = "mcp__my_db__*", deny = true }, { match = "*prod*", deny = true }]""");

        await Refused(ErrorCodes.ToolDenied, new ToolCall("drop") { Server = "my.db" });
        await Run(new ToolCall("drop") { Server = "prod" });
    }

    [Fact]
    public async Task Letter_case_does_not_matter_to_a_rule_that_restricts_and_does_to_one_that_allows()
    {
        Configure("""
            tools = [
              { match = "bash", deny = true },
              { match = "edit", deny = true },
              { match = "Edit", tier = 3 },
              { match = "Task", deny = true },
              { match = "read", tier = "none" },
              { match = "*", tier = 3 },
            ]
            """);

        await Refused(ErrorCodes.ToolDenied, new ToolCall("Bash"));
        await Run(new ToolCall("Edit"));
        await Refused(ErrorCodes.ToolDenied, new ToolCall("task"));
        await Run(new ToolCall("READ"));

        Assert.Equal("3", Home.Events[^2].At("tier"));
    }

    [Theory]
    [InlineData("[[tools]]\ndeny = true\nmatch = 'Edit|Write'", 4, "no list")]
    [InlineData("[[tools]]\nmatch = 'Edit,Write'", 3, "no list")]
    [InlineData("[[tools]]\nmatch = '{Edit,Write}'", 3, "no list")]
    [InlineData("[[tools]]\nmatch = 'Bash(git push:*)'", 3, "never with the arguments")]
    [InlineData("[[tools]]\nmatch = '^Bash$'", 3, "no regular expression")]
    [InlineData("[[tools]]\nmatch = '.*'", 3, "no regular expression")]
    [InlineData("[[tools]]\nmatch = 'mcp__db__.*'", 3, "no regular expression")]
    [InlineData("[[tools]]\nmatch = 'Notebook.*'", 3, "no regular expression")]
    [InlineData("[[tools]]\nmatch = '[Bb]ash'", 3, "no regular expression")]
    [InlineData("[[tools]]\nmatch = 'Bash Edit'", 3, "no list")]
    [InlineData("[[tools]]\nmatch = 'Bash:*'", 3, "never with the arguments")]
    [InlineData("[[tools]]\nmatch = 'mcp__db'", 3, "mcp__db__*")]
    [InlineData("[[tools]]\nmatch = '*'\nserver = 'db'\n[[tools]]\nmatch = 'mcp__db__drop'", 6, "never applies")]
    [InlineData("[[tools]]\nmatch = 'mcp_db_*'\n[[tools]]\nmatch = 'mcp__db__drop'", 5, "never applies")]
    [InlineData("[[tools]]\nmatch = 'drop*'\n[[tools]]\nmatch = 'mcp__db__drop_table'", 5, "never applies")]
    [InlineData("[[tools]]\nmatch = 'Bash '", 3, "space")]
    [InlineData("[[tools]]\nmatch = 'x'\nserver = 'db|files'", 3, "no list")]
    [InlineData("[[tools]]\nmatch = '*'\n[[tools]]\nmatch = 'rm'\ndeny = true", 5, "never applies")]
    [InlineData("[[tools]]\nmatch = 'mcp__db__*'\n[[tools]]\nmatch = 'drop*'\nserver = 'db'", 5, "never applies")]
    [InlineData("[[rules]]\nname = 'r'\nwhen = { tool = 'x' }\nper = 'exitCode'", 3, "not known at its intent")]
    [InlineData("[[rules]]\nname = 'r'\nwhen = { tool = 'rm|rmdir' }", 3, "no list")]
    [InlineData("[[rules]]\nname = 'r'\nwhen = { result = 'pending' }", 3, "never fires")]
    [InlineData("[[rules]]\nname = 'r'\nwhen = { source = 'x' }", 3, "never fires")]
    [InlineData("[guard]\nkey_ttl = '1M'", 3, "minute")]
    [InlineData("[[retention.keep_forever]]\ntool = 'pay|send'", 2, "no list")]
    public async Task A_rule_that_cannot_work_still_loads_and_is_warned_of_by_its_line(string toml, int line, string problem)
    {
        Home.WriteSettings($"# Rules\n{toml}");

        await Log.AppendAsync(new ToolCall("ls"));

        var warning = Assert.Single((await Guard.GetStatusAsync()).Warnings);
        Assert.Contains($"sealbook.toml, line {line}: ", warning);
        Assert.Contains(problem, warning);
        Assert.Equal($"sealbook: warning: {warning}", Home.Diagnostics.TrimEnd());
        Assert.NotNull(Only("log.created").At("body.params.warnings"));
    }

    [Fact]
    public void Sound_rules_get_no_warning()
    {
        var settings = AuditSettings.Parse("""
            tools = [
              { match = "Read" }, { match = "rm", server = "sandbox" }, { match = "rm" }, { match = "file.*" },
              { match = "r?" }, { match = "r*" }, { match = "mcp__db__*" }, { match = "*", deny = true },
            ]
            rules = [{ name = "r", when = { type = "file.*", exitCode = 1 }, per = "user" }]
            """);

        Assert.Empty(RuleWarnings.Of(settings));
    }

    [Fact]
    public async Task A_rule_of_ones_own_keeps_a_name_that_a_built_in_rule_has_since_taken()
    {
        Configure("""rules = [{ name = "max-balance", when = { tool = "drain" }, count = 2, action = "stop" }]""");

        await Run(new ToolCall("drain"));

        await Refused(ErrorCodes.EmergencyStop, new ToolCall("drain"));
    }

    [Fact]
    public async Task A_grant_never_covers_a_call_above_its_threshold_whatever_tier_it_declares()
    {
        Configure("""tools = [{ match = "pay", amount_usd = "params.usd", escalate_above_usd = 50, escalate_to = 2 }]""");
        await Guard.ApproveAsync(
            await Admit(new ToolCall("pay", new { usd = 1 }) { Tier = Tier.Two }), "ana", ApprovalScope.Always);

        await Run(new ToolCall("pay", new { usd = 2 }) { Tier = Tier.Two });
        await Ask(new ToolCall("pay", new { usd = 1_000_000 }) { Tier = Tier.Two });
        await Ask(new ToolCall("pay", new { usd = 1_000_000 }) { EffectiveTier = Tier.Two });
    }

    [Theory]
    [InlineData("""{"tool":"pay","amountUsd":1,"params":{"authorization":"[REDACTED]"}}""", ErrorCodes.AmountInvalid)]
    [InlineData("""{"tool":"pay","amountUsd":1,"params":{"[REDACTED]":{"value":5000}}}""", ErrorCodes.AmountInvalid)]
    [InlineData("""{"tool":"query","server":"[REDACTED]"}""", ErrorCodes.ToolDenied)]
    [InlineData("""{"tool":"query","server":"prod-[REDACTED]"}""", ErrorCodes.ToolDenied)]
    [InlineData("""{"tool":"wipe_[REDACTED]"}""", ErrorCodes.ToolPaused)]
    [InlineData("""{"tool":"ls","user":"[REDACTED]"}""", ErrorCodes.EmergencyStop)]
    [InlineData("""{"tool":"query","server":"test-[REDACTED]"}""", null)]
    public async Task What_a_client_has_redacted_gets_the_strictest_reading(string sent, string? code)
    {
        Configure("""
            tools = [
              { match = "pay", amount_usd = "params.authorization.value", escalate_above_usd = 50 },
              { match = "*", server = "prod-7", deny = true },
            ]
            rules = [{ name = "banned", when = { user = "mallory" }, action = "stop" }]
            """);
        await Guard.PauseAsync("wipe_disk", "ana");

        var error = await Record.ExceptionAsync(() => Run(AuditEvent.Parse(sent)));

        Assert.Equal(code, (error as AuditException)?.Code ?? error?.Message);
    }

    [Fact]
    public async Task A_hidden_user_gets_no_grant_and_a_hidden_amount_in_an_event_is_notified()
    {
        Configure("""tools = [{ match = "pay", amount_usd = "params.a.usd" }]""");
        await CreateKey();

        var id = await Admit(new ToolCall("deploy") { Tier = Tier.Two, User = "[REDACTED]" });
        await Log.AppendAsync(new ToolCall("pay", new { a = "[REDACTED]" }) { SessionKey = "k", AmountUsd = 1 });

        Assert.Null(await Guard.ApproveAsync(id, "ana", ApprovalScope.Always));
        Assert.Equal("uncounted-spending", Only("guard.anomaly").At("body.params.rule"));
    }

    [Theory]
    [InlineData("0.05 ETH", "\"0.06 eth\"", "is over")]
    [InlineData("0.05", "0.051", "is over")]
    [InlineData("50000000000000000000000000000000", "\"60000000000000000000000000000000\"", "is over")]
    [InlineData("0.05 ETH", "\"7 gwei\"", "cannot be compared")]
    [InlineData("0.05 ETH", "\"0.05 ETH\"", null)]
    public async Task A_balance_above_its_keys_maximum_is_recorded_and_notified(string most, string balance, string? reason)
    {
        await CreateKey(new SessionKeyOptions { MaxBalance = most });
        var outcome = AuditEvent.Parse($$"""{"result":"failure","balance":{{balance}}}""");

        await Log.FinishAsync(await Admit(Spend(1)), outcome);
        await Log.AppendAsync(outcome.With([(Sealbook.Events.Member.Tool, "balance"), (Sealbook.Events.Member.SessionKey, "k")]));

        var reasons = All("key.limit-reached").ConvertAll(record => record.At("body.reason"));
        Assert.Equal(reason is null ? 0 : 2, reasons.Count(given => given!.Contains(reason!, StringComparison.Ordinal)));
        Assert.Equal(reasons.Count, All("guard.anomaly").Count(record => record.At("body.params.rule") == "max-balance"));
        Assert.Equal(SessionKeyStatus.Active, (await Key()).Status);
    }
}
