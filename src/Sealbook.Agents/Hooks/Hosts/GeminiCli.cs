using System.Text.Json.Nodes;
using Sealbook.Json;

namespace Sealbook.Agents.Hooks.Hosts;

internal sealed class GeminiCli : HookHost
{
    public override string Name => "gemini-cli";

    public override HostSettings Settings => new(
        ".gemini", "settings.json", "BeforeTool AfterTool SessionStart AfterAgent SessionEnd")
    {
        HasGroups = true,
        AllowsComments = true,
        Advice = "Gemini CLI runs a project's hooks only in a trusted folder.",
    };

    public override DenialForm Denial => (json, why) => json.Add("decision", "deny").Add("reason", why);

    // It takes "block" for "deny", which Claude Code would reject along with the rest.
    public override DenialForm DenialAmongOthers => (json, why) => json.Add("decision", "block").Add("reason", why);

    public override JsonObject Hook(HookStage? stage, string command, long seconds)
    {
        if (command.Contains('$', StringComparison.Ordinal))
        {
            throw AuditException.Invalid("Gemini CLI expands $ in its settings, even in quotes; use paths and names without one");
        }

        var milliseconds = seconds * 1000;
        return new JsonObject { ["type"] = "command", ["command"] = command, ["timeout"] = milliseconds };
    }

    public override ReadOnlySpan<byte> NoObjection(string? eventName) => "{}"u8;

    public override bool IsSenderOf(HookPayload payload, HookHost? named) => named is null && payload.EventName == "BeforeTool";

    public override HookStage? StageNamed(string name) => name switch
    {
        "beforetool" => HookStage.BeforeTool,
        "aftertool" => HookStage.AfterTool,
        "afteragent" => HookStage.TurnEnd,
        "beforeagent" => HookStage.Ignored,
        _ => null,
    };

    public override HookedTool? ToolIn(HookPayload payload)
    {
        var context = payload.Get("mcp_context");
        if (!context.Exists() || payload.Tool is null)
        {
            return null;
        }

        var server = context.Find("server_name")?.Scalar();
        return new HookedTool(context.Find("tool_name")?.Scalar() ?? payload.Tool, server, payload.Input, server is not null);
    }

    public override ToolKind? KindOf(string tool) => tool switch
    {
        "run_shell_command" => ToolKind.Shell,
        "read_file" or "read_many_files" or "grep_search" or "list_directory" => ToolKind.Reads,
        "write_file" or "replace" => ToolKind.Writes,
        _ => null,
    };

    public override bool IsInBackground(JsonSlice input, JsonSlice response) => input.Get("is_background").IsTrue();

    public override JsonSlice ErrorIn(JsonSlice response) => response.Get("error");

    public override long? ExitCodeIn(JsonSlice response) => ExitCodes.InLastLines("Exit Code: ", response.Get("llmContent"));
}
