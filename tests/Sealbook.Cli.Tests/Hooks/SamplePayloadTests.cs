using System.Text.Json;

namespace Sealbook.Cli.Tests.Hooks;

/// <summary>The payloads that each vendor documents, played as one session.</summary>
public sealed class SamplePayloadTests : HookedShell
{
    [Theory]
    [InlineData(
        "claude-code",
        "SessionStart UserPromptSubmit PreToolUse PermissionRequest PostToolUse PostToolBatch PreToolUse.failing "
            + "PostToolUseFailure PreToolUse.mcp-subagent PermissionDenied Stop SessionEnd",
        "session.created, Bash success, Bash failure, tracker:get_ticket unknown, Bash denied, session.ended")]
    [InlineData(
        "codex",
        "SessionStart UserPromptSubmit PreToolUse PermissionRequest PostToolUse PreToolUse.mcp PostToolUse.mcp "
            + "PreToolUse.apply_patch Stop SessionEnd",
        "session.created, Bash unknown, tracker:get_ticket success, apply_patch unknown, session.ended")]
    [InlineData(
        "gemini-cli",
        "SessionStart BeforeAgent BeforeTool AfterTool BeforeTool.mcp AfterTool.mcp-error AfterAgent SessionEnd",
        "session.created, run_shell_command success, tracker:get_ticket failure, session.ended")]
    [InlineData(
        "cursor",
        "sessionStart beforeSubmitPrompt preToolUse beforeShellExecution postToolUse afterShellExecution beforeMCPExecution "
            + "afterMCPExecution preToolUse.failing postToolUseFailure stop sessionEnd",
        "session.created, Shell success, get_ticket success, Shell denied, session.ended")]
    [InlineData(
        "copilot-cli",
        "sessionStart userPromptSubmitted preToolUse preToolUse.pascal postToolUse postToolUse.pascal preToolUse.failing "
            + "postToolUseFailure agentStop sessionEnd",
        "session.created, bash success, bash failure, session.ended")]
    [InlineData("vscode", "SessionStart UserPromptSubmit PreToolUse PostToolUse Stop", "session.created, create_file success")]
    public void Every_payload_is_understood(string name, string files, string expected)
    {
        var (host, folder) = (Host.Named(name), Repository.SharedOrSkip($"samples/agent-hooks/{name}"));
        Assert.Equal(Directory.GetFiles(folder).Select(Path.GetFileNameWithoutExtension).Order(), files.Split(' ').Order());

        Pass([.. files.Split(' ').Select(file => new Sent(host, file.Split('.')[0], File.ReadAllText($"{folder}/{file}.json")))]);

        var rows = Rows;
        Assert.Equal(expected, string.Join(", ", rows.Select(Summary)));
        Assert.All(rows, row => Assert.Equal(name, row.At("agent")));
        Assert.Single(rows.Select(row => row.At("parentSession") ?? row.At("session")).Distinct());
        Assert.DoesNotMatch("Run the cart tests|Passed: 14", File.ReadAllText(Shell.ActiveFile));
        Shell.AssertIntact();
    }

    [Theory]
    [MemberData(nameof(Host.Names), MemberType = typeof(Host))]
    public void Without_a_log_only_the_start_of_a_tool_is_denied_even_when_the_hook_names_no_event(string name)
    {
        File.WriteAllText(Shell.PathOf("data"), "a file where the log's folder belongs");
        foreach (var file in Directory.GetFiles(Repository.SharedOrSkip($"samples/agent-hooks/{name}")))
        {
            var ended = Shell.Pipe(File.ReadAllText(file), "hook", name).Exits();

            var kind = Path.GetFileName(file).Split('.')[0].ToLowerInvariant();
            if (kind is "pretooluse" or "beforetool" or "beforeshellexecution" or "beforemcpexecution")
            {
                Assert.Contains("AUDIT_WRITE_FAILED", Host.Named(name).DenialIn(ended));
            }
            else
            {
                Assert.Equal("", ended.Out);
                Assert.DoesNotMatch("INPUT_INVALID|INTERNAL_ERROR", ended.Error);
            }
        }
    }

    private static string Summary(JsonElement row) => row.At("tool") is { } tool
        ? $"{row.At("server")}:{tool} {row.At("result")}".TrimStart(':')
        : row.At("type")!;
}
