using System.Net;
using System.Text.RegularExpressions;

namespace Sealbook.Cli.Tests.Serving;

/// <summary>What the operator is told of the guard.</summary>
public sealed class GuardReportTests : ServedShell
{
    private const string IdleRules = """
        [[tools]]
        match = "Edit|Write"
        deny = true

        [[tools]]
        match = "Bash*"
        tier = 3

        [[tools]]
        match = "Bash"
        deny = true

        [[rules]]
        name = "by-status"
        when = { tool = "Bash" }
        per = "exitCode"
        """;

    [Fact]
    public async Task Status_and_the_first_write_name_the_line_of_each_rule_that_cannot_work()
    {
        var owner = Server.Shell;
        owner.WriteSettings(IdleRules);

        AssertWarns(owner.Run("status").Exits().Out);
        AssertWarns(owner.Run("run", "--", "true").Exits().Error);
        AssertWarns(owner.Run("status").Exits().Out);

        await Start(IdleRules);
        Client.Run("run", "--", "true").Exits();
        await Wait.Until(() => Server.Process.Error.Contains("by-status", StringComparison.Ordinal));
        AssertWarns(Server.Process.Error);
        AssertWarns(AsAdmin("status").Out);

        static void AssertWarns(string text) => Assert.Equal(
            ["2", "10", "14"], Regex.Matches(text, @"sealbook\.toml, line (\d+)").Select(match => match.Groups[1].Value));
    }

    [Fact]
    public async Task The_metrics_have_the_librarys_instruments()
    {
        await Start("tools = [{ match = 'wipe', deny = true }, { match = 'publish', tier = 2 }]");
        (await Begin("look")).Is();
        var before = await Metrics();
        var earlier = Server.Shell.Lines.Count;

        (await Begin("look")).Is();
        (await Begin("look")).Is();
        (await Begin("publish")).Is(HttpStatusCode.Accepted);
        (await Begin("wipe")).Is(HttpStatusCode.Conflict);
        var written = Server.Shell.Lines.Count - earlier;
        File.WriteAllText(Server.Shell.ActiveFile, "");
        (await Begin("look")).Is(HttpStatusCode.ServiceUnavailable);

        var after = await Metrics();
        Assert.Equal(2, Rise("sealbook_decisions_total{.*\"allowed\""));
        Assert.Equal(1, Rise("sealbook_decisions_total{.*\"held\""));
        Assert.Equal(1, Rise("sealbook_decisions_total{.*\"refused\""));
        Assert.Equal(written, Rise("sealbook_records_total"));
        Assert.True(Rise("sealbook_commit_duration_seconds_count") >= 4, after);
        Assert.True(Rise("sealbook_commit_failures_total") >= 1, after);

        int Rise(string series) => Sum(after, series) - Sum(before, series);
    }

    private static int Sum(string metrics, string series) =>
        Regex.Matches(metrics, $@"^{series}.* (\d+)$", RegexOptions.Multiline).Sum(match => int.Parse(match.Groups[1].Value));

    private async Task<string> Metrics() => (await Server.SendAsync(Admin, "GET /metrics")).Body;

    private Task<Reply> Begin(string tool) => Server.SendAsync(Writer, "POST LOG/operations", $$"""{"tool":"{{tool}}"}""");
}
