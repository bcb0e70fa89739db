using System.Net;
using Sealbook.Cli.Tests.Hooks;

namespace Sealbook.Cli.Tests.Serving;

/// <summary>What a caller reports after the guard has closed its operation.</summary>
public sealed class LateReportTests : ServedShell
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_denied_call_that_the_host_ran_is_a_violation_that_is_kept_notified_and_seen_by_rules(bool isServed)
    {
        var inbox = Server.Shell.PathOf("inbox");
        var settings = $$"""
            tools = [{ match = "Bash", deny = true }]
            rules = [{ name = "disobeyed", when = { tool = "Bash", result = "success", violation = true }, action = "stop" }]
            notify = [{ command = ['tee', '-a', '{{inbox}}'] }]
            """;
        Server.Shell.WriteSettings(settings);
        if (isServed)
        {
            await Start(settings);
        }

        var (agent, host) = (isServed ? Client : Server.Shell, Host.Claude);
        Assert.Contains(ErrorCodes.ToolDenied, host.DenialIn(Send(host.Command(host.Before))));

        Send(host.Command(host.After, more: "'tool_response':{'stdout':'done'}")).Exits();

        var late = Assert.Single(Events, record => record.At("type") == "operation.late_outcome");
        Assert.Equal(
            ("Bash", "success", "true", Events[0].At("id")),
            (late.At("tool"), late.At("result"), late.At("violation"), late.At("causedBy")));
        Assert.Equal("true", late.At("keep"));
        Assert.Contains(ErrorCodes.EmergencyStop, host.DenialIn(Send(host.Tool(host.Before, "Read", "{}", "c2"))));
        await Wait.Until(() => File.Exists(inbox) && IsAboutBypass(File.ReadAllText(inbox)));

        static bool IsAboutBypass(string notices) => notices.Contains("guard-bypassed", StringComparison.Ordinal);

        Finished Send(Sent sent) => agent.Pipe(sent.Json, sent.Arguments);
    }

    [Fact]
    public async Task A_late_outcome_spends_as_it_would_have_on_time()
    {
        const string Outcome = """{"result":"success","amountUsd":5000,"txHash":"0x01"}""";
        await Start();
        var onTime = await BeginUnderNewKey("prompt");
        var late = await BeginUnderNewKey("tardy");
        (await Server.SendAsync(Writer, $"POST LOG/operations/{late}/finish", """{"result":"unknown"}""")).Is();
        (await Server.SendAsync(Writer, $"POST LOG/operations/{late}/finish", Outcome)).Is(HttpStatusCode.Conflict);

        (await Server.SendAsync(Writer, $"POST LOG/operations/{onTime}/finish", Outcome)).Is();
        (await Server.SendAsync(Writer, $"POST LOG/operations/{late}/finish?late=true", Outcome)).Is();

        Assert.Equal(
            ["prompt revoked 5000 1", "tardy revoked 5000 1"],
            AsAdmin("keys --format json").Json.EnumerateArray()
                .Select(key => $"{key.At("id")} {key.At("status")} {key.At("stats.totalSpentUsd")} {key.At("stats.totalUses")}"));
    }

    private async Task<string?> BeginUnderNewKey(string key)
    {
        AsAdmin($"keys create --id {key} --daily-limit-usd 100");
        var intent = $$"""{"tool":"pay","sessionKey":"{{key}}","amountUsd":10}""";
        return (await Server.SendAsync(Writer, "POST LOG/operations", intent)).Is().At("id");
    }
}
