using System.Text.Json;

namespace Sealbook.Cli.Tests.Mcp;

/// <summary>The official clients and servers from npm, which <c>scripts/test</c> installs in <c>tests/node</c>.</summary>
public sealed class RealPeerTests : ProxyFixture
{
    private static readonly string Folder = Path.Combine(Repository.Root, "tests", "node");

    [Fact]
    public void The_filesystem_server_answers_as_it_does_without_the_proxy()
    {
        var seen = SameBothWays("filesystem", Installed("server-filesystem"), Shell.Home);

        Assert.Equal("Buy milk \U0001F95B", seen.At("read.content.0.text"));
        Assert.Equal(["write_file success", "read_text_file success", "read_text_file failure"], Operations);
        var write = All("tool.call")[0];
        Assert.Equal(("server-filesystem", "test-client", "write"), (write.At("server"), write.At("agent"), write.At("level")));
        Assert.Contains("note.txt", Shell.Run("list", "--tool", "write_file").Exits().Out);
    }

    [Fact]
    public void With_the_log_unwritable_write_file_leaves_no_file()
    {
        File.WriteAllText(Shell.PathOf("data"), "a file where the log's folder should be");

        var seen = Play("filesystem", Shell.Program, "mcp", "--", "node", Installed("server-filesystem"), Shell.Home).Finish();

        Assert.Matches("was not run.*AUDIT_WRITE_FAILED", seen.Exits().Json.At("written.content.0.text"));
        Assert.False(File.Exists(Shell.PathOf("note.txt")));
    }

    [Fact]
    public void Progress_sampling_elicitation_and_cancellation_work_as_they_do_without_it()
    {
        var seen = SameBothWays("everything", Installed("server-everything"));

        Assert.Equal("[1,2,3]", seen.At("progress"));
        Assert.Contains("a sampled answer", seen.At("sampling"));
        Assert.Contains("typed by the user", seen.At("elicitation"));
        Assert.Equal(
            [
                "get-sum success", "trigger-long-running-operation success", "trigger-sampling-request success",
                "mcp.sampling success", "trigger-elicitation-request success", "mcp.elicitation success",
                "mcp.resource.read success", "mcp.resource.read error", "mcp.prompt.get success",
                "trigger-long-running-operation cancelled", "echo success",
            ],
            Operations);
        Assert.Equal("scripted-1", All("mcp.sampling")[1].At("body.details.model"));
        Assert.DoesNotMatch("typed by|sampled answer|private prompt", string.Concat(Shell.Lines));
    }

    [Fact]
    public void So_does_a_call_of_two_rounds_on_2026_07_28()
    {
        var seen = SameBothWays("modern", Path.Combine(Folder, "greeter.mjs"));

        Assert.Equal(("2026-07-28", "Hello, typed by the user"), (seen.At("version"), seen.At("greeting.content.0.text")));
        Assert.Equal(["greet unknown", "mcp.elicitation success", "greet success"], Operations);
        var (first, second) = (All("tool.call")[0], All("tool.call")[2]);
        Assert.Equal((first.At("id"), "test-client"), (second.At("causedBy"), second.At("agent")));
        Assert.DoesNotContain("typed by", string.Concat(Shell.Lines));
    }

    [Fact]
    public void Parallel_calls_that_are_answered_in_the_other_order_keep_their_own_answers()
    {
        var seen = Proxied("parallel", Path.Combine(Folder, "greeter.mjs"));

        Assert.Equal(("Deleted draft", "Kept thesis"), (seen.At("0.content.0.text"), seen.At("1.content.0.text")));
        Assert.Equal(
            ["Delete draft? success", "Delete thesis? denied"],
            All("mcp.elicitation").Where(record => record.At("result") == "pending")
                .Select(asked => $"{asked.At("body.params.message")} {OutcomeOf(asked).At("result")}").Order());
    }

    [Theory]
    [InlineData("false", "unknown")]
    [InlineData("true", "denied")]
    public void A_URL_elicitation_in_an_error_is_guarded_and_recorded(string isDenied, string result)
    {
        Shell.WriteSettings($"[[tools]]\nmatch = \"mcp.elicitation.url\"\ndeny = {isDenied}");

        var seen = Proxied("visit", Installed("server-everything"));

        Assert.Equal(["trigger-url-elicitation error", $"mcp.elicitation.url {result}"], Operations);
        var url = All("mcp.elicitation.url")[0].At("body.params.url");
        Assert.StartsWith("https://", url);
        Assert.Equal(result == "denied" ? null : url, seen.At("urls.0"));
        Assert.Equal(result == "denied", seen.ToString().Contains("TOOL_DENIED", StringComparison.Ordinal));
    }

    [Fact]
    public void The_official_client_gets_an_end_to_each_call_of_a_careless_server_and_reads_all_of_the_proxys_errors()
    {
        var seen = Proxied("careless", Path.Combine(Folder, "careless.mjs"));

        Assert.Equal(("logs", "quotes"), (seen.At("logs.content.0.text"), seen.At("quotes.content.0.text")));
        Assert.Equal(("-32603", "-32603"), (seen.At("nan.code"), seen.At("progress.code")));
        Assert.Equal(["logs success", "quotes success", "nan unknown", "progress unknown"], Operations);
        Assert.Equal(("-32600", null), (seen.At("refusal.error.code"), seen.At("refusal.id")));
    }

    private static string Installed(string server) =>
        Path.Combine(Folder, "node_modules", "@modelcontextprotocol", server, "dist", "index.js");

    private Child Play(string scenario, params string[] command) =>
        Shell.StartOther("node", [Path.Combine(Folder, "client.mjs"), scenario, .. command]);

    private JsonElement Proxied(string scenario, string server) =>
        Play(scenario, Shell.Program, "mcp", "--", "node", server).Finish().Exits().Json;

    private JsonElement SameBothWays(string scenario, params string[] server)
    {
        var proxied = Play(scenario, [Shell.Program, "mcp", "--", "node", .. server]).Finish().Exits();

        Assert.Equal(Play(scenario, ["node", .. server]).Finish().Exits().Out, proxied.Out);
        Shell.AssertIntact();
        return proxied.Json;
    }
}
