using System.Text;

namespace Sealbook.Cli.Tests.Hooks;

public sealed class OutcomeTests : HookedShell
{
    private static readonly Host Claude = Host.Claude;

    [Theory]
    [InlineData("claude-code", "PostToolUse", "'tool_response':{'stdout':'ok'}", "success", null)]
    [InlineData("claude-code", "PostToolUse", "'tool_response':{'interrupted':true}", "cancelled", null)]
    [InlineData("claude-code", "PostToolUse", "'tool_response':{'backgroundTaskId':'b1'}", "unknown", null)]
    [InlineData("claude-code", "PostToolUseFailure", "'error':'Exit code 2\\nno rule'", "failure", "2")]
    [InlineData("claude-code", "PostToolUseFailure", "'error':'stopped','is_interrupt':true", "cancelled", null)]
    [InlineData("claude-code", "PermissionDenied", "'reason':'too risky'", "denied", null)]
    [InlineData("codex", "PostToolUse", "'tool_response':'ok'", "unknown", null)]
    [InlineData("codex", "PostToolUse", "'tool_response':'{\\'exitCode\\':0}'", "unknown", null)]
    [InlineData("gemini-cli", "AfterTool", "'tool_response':{'llmContent':'Output: x\\nExit Code: 3'}", "failure", "3")]
    [InlineData("gemini-cli", "AfterTool", "'tool_response':{'error':{'message':'no'}}", "failure", null)]
    [InlineData("cursor", "postToolUse", "'tool_output':'{\\'exitCode\\':0}'", "success", "0")]
    [InlineData("cursor", "postToolUse", "'tool_output':'{\\'exitCode\\':1}'", "failure", "1")]
    [InlineData("cursor", "postToolUseFailure", "'failure_type':'timeout'", "timeout", null)]
    [InlineData("copilot-cli", "postToolUse", "'toolResult':{'textResultForLlm':'<exited with exit code 4>'}", "failure", "4")]
    [InlineData("copilot-cli", "postToolUse", "'toolResult':{'resultType':'denied'}", "denied", null)]
    [InlineData("vscode", "PostToolUse", "'tool_response':'ok'", "unknown", null)]
    public void A_command_succeeded_only_if_its_host_says_so(string name, string after, string more, string result, string? code)
    {
        var host = Host.Named(name);

        Pass(host.Command(host.Before), host.Command(after, more: more));

        Assert.Equal(($"pending {result}", code), (Results, Shell.Events[1].At("exitCode")));
    }

    [Theory]
    [InlineData("'private words'", "private words")]
    [InlineData("{'text':'private words'}", "{\"text\":\"private words\"}")]
    public void Of_the_output_only_the_size_and_a_hash_are_stored(string sent, string output)
    {
        Pass(Claude.Command("PreToolUse"), Claude.Command("PostToolUse", more: $"'tool_response':{sent}"));

        Assert.Equal($"{output.Length}", Shell.Events[1].At("body.details.resultBytes"));
        Assert.Equal(Shell.Run("hash", output).Lines[0], Shell.Events[1].At("body.details.resultHash"));
        Assert.DoesNotContain("private", File.ReadAllText(Shell.ActiveFile));
    }

    [Fact]
    public void Commands_paths_and_MCP_tools_can_be_told_in_the_list_and_secrets_cannot()
    {
        var secret = "made-up-" + new string('q', 24);
        Pass(
            Claude.Command("PreToolUse", $"curl -H \\'Authorization: Bearer {secret}\\' shop"),
            Claude.Tool("PreToolUse", "Edit", "{'file_path':'src/cart.cs'}", "c2"),
            Claude.Tool("PreToolUse", "mcp__tracker__get_ticket", "{}", "c3"),
            Host.VsCode.Tool("PreToolUse", "create_file", "{'filePath':'notes.md'}", "c4"));

        var list = Sealbook("list").Out;

        string[] shown = ["curl -H", "src/cart.cs", "tracker:get_ticket", "notes.md"];
        Assert.All(shown, text => Assert.Contains(text, list));
        Assert.DoesNotContain(secret, File.ReadAllText(Shell.ActiveFile));
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    public void A_payload_that_starts_with_two_byte_order_marks_is_recorded(string encoding)
    {
        var payload = $"\uFEFF\uFEFF{Claude.Command("PreToolUse", "echo é").Json}\r\n";
        File.WriteAllBytes(Shell.PathOf("payload"), Encoding.GetEncoding(encoding).GetBytes(payload));

        Assert.Equal("", Shell.Script("sealbook hook claude-code <payload").Exits().Out);

        Assert.Equal("echo é", Assert.Single(Shell.Events).At("body.params.command"));
    }

    [Fact]
    public void A_5_MiB_edit_that_arrives_in_small_pieces_is_shortened_and_not_blocked()
    {
        var content = string.Concat(Enumerable.Repeat("a line of é text\\n", 300_000));
        var sent = Claude.Tool("PreToolUse", "Write", $"{{'content':'{content}','file_path':'big.txt'}}");
        var hook = Shell.Start([.. sent.Arguments, "--deadline", "5m"]);

        Array.ForEach([.. sent.Json.Chunk(1001)], piece => hook.Send(new string(piece)));

        Assert.Equal(new Finished(0, "", ""), hook.Finish());
        Assert.Equal("big.txt", Assert.Single(Shell.Events).At("body.params.file_path"));
        Assert.InRange(Shell.Lines[^1].Length, 1, 4096);
    }

    [Fact]
    public void Lone_surrogates_and_stray_bytes_cost_no_record()
    {
        Pass(Claude.Command("PreToolUse", "cat \\udc88", "\\ud800"));
        var after = Claude.Command("PostToolUse", "cat \\udc88", "\\ud800", "'tool_response':{'\\udc88':'\\udc88 \u00ff'}");
        File.WriteAllBytes(Shell.PathOf("payload"), Encoding.Latin1.GetBytes(after.Json));

        Assert.Equal("", Shell.Script("sealbook hook claude-code <payload").Exits().Error);

        Assert.Equal("success", Assert.Single(Rows).At("result"));
        Assert.Contains("cat ", Sealbook("list").Out);
        Sealbook("verify");
    }

    [Fact]
    public void Flags_and_variables_say_who_acts()
    {
        Shell.Variables["SEALBOOK_USER"] = "ana";

        Send(Claude.Command("PreToolUse"), "--agent", "reviewer").Exits();

        var intent = Assert.Single(Shell.Events);
        Assert.Equal(("ana", "reviewer", "claude-code"), (intent.At("user"), intent.At("agent"), intent.At("body.details.host")));
    }
}
