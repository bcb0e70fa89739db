using System.Text.Json.Nodes;
using Sealbook.Json;

namespace Sealbook.Agents.Hooks.Hosts;

/// <summary>It also runs Claude Code's hooks, and has a second set of its own for commands and MCP calls.</summary>
internal sealed class Cursor : HookHost
{
    private const string McpPrefix = "MCP:";

    public override string Name => "cursor";

    public override HostSettings Settings => new(
        ".cursor",
        "hooks.json",
        "preToolUse postToolUse postToolUseFailure sessionStart subagentStart subagentStop stop sessionEnd")
    {
        HasVersion = true,
        Advice = "Check that Cursor still asks before a command that is not on your allowlist.",
    };

    public override DenialForm Denial =>
        (json, why) => json.Add("permission", "deny").Add("user_message", why).Add("agent_message", why);

    public override bool HidesExitCodes => true;

    public override JsonObject Hook(HookStage? stage, string command, long seconds)
    {
        var hook = new JsonObject { ["command"] = command, ["timeout"] = seconds };
        if (stage == HookStage.BeforeTool)
        {
            hook["failClosed"] = true;
        }

        return hook;
    }

    // A preToolUse that fails closed accepts no silence.
    public override ReadOnlySpan<byte> NoObjection(string? eventName) =>
        "preToolUse".Equals(eventName, StringComparison.OrdinalIgnoreCase) ? "{\"permission\":\"allow\"}"u8 : default;

    public override bool IsSenderOf(HookPayload payload, HookHost? named) => payload.Has("cursor_version");

    public override HookStage? StageNamed(string name) => name switch
    {
        "beforeshellexecution" or "beforemcpexecution" => HookStage.BeforeTool,
        "aftershellexecution" or "aftermcpexecution" => HookStage.AfterTool,
        "beforesubmitprompt" => HookStage.Ignored,
        _ => null,
    };

    public override string? SecondSetOf(HookPayload payload) =>
        payload.EventName?.EndsWith("Execution", StringComparison.Ordinal) == true ? "execution" : null;

    public override string[] NamesOf(PayloadField field) => field switch
    {
        PayloadField.Turn => ["generation_id"],
        PayloadField.Subagent => ["subagent_id"],
        PayloadField.SubagentType => ["subagent_type"],
        PayloadField.Server => ["mcp_server_name"],
        PayloadField.Output => ["tool_output", "result_json", "output"],
        PayloadField.Error => ["error_message"],
        PayloadField.Duration => ["duration"],
        _ => [],
    };

    public override string? SessionIn(HookPayload payload) =>
        payload.Text("parent_conversation_id") ?? payload.Text("conversation_id");

    public override string? SubagentIn(HookPayload payload, string? session) =>
        payload.Text("conversation_id") is { } own && own != session ? own : null;

    public override string? WorkspaceIn(HookPayload payload) =>
        payload.Get("workspace_roots").Elements().Select(root => root.Scalar()).FirstOrDefault();

    public override HookedTool? ToolIn(HookPayload payload)
    {
        if (payload.EventName is "beforeShellExecution" or "afterShellExecution" && payload.Text("command") is { } command)
        {
            return new HookedTool("Shell", null, Payload.Of(json => json.Add("command", command)).ToSlice(), IsMcp: false);
        }

        if (payload.Tool is not { } name)
        {
            return null;
        }

        var server = payload.Text(PayloadField.Server);
        if (name.Length > McpPrefix.Length && name.StartsWith(McpPrefix, StringComparison.Ordinal))
        {
            return new HookedTool(name[McpPrefix.Length..], server, payload.Input, IsMcp: true);
        }

        var isMcp = server is not null || payload.EventName is "beforeMCPExecution" or "afterMCPExecution";
        return isMcp ? new HookedTool(name, server, payload.Input, IsMcp: true) : null;
    }

    public override ToolKind? KindOf(string tool) => tool switch
    {
        "shell" => ToolKind.Shell,
        "delete" => ToolKind.Writes,
        _ => null,
    };

    public override AuditResult? FailureIn(HookPayload payload) => payload.Text("failure_type") switch
    {
        "timeout" => AuditResult.Timeout,
        "permission_denied" => AuditResult.Denied,
        _ => null,
    };

    // Its shell events give only the command, and not all of its MCP events give the server.
    public override HookedTool Comparable(HookedTool tool)
    {
        var command = tool.IsShell ? tool.Input.Find("command") : null;
        return tool with { Server = "", Input = command ?? tool.Input };
    }

    // Only "output" is the command's own text. The others hold JSON inside a string.
    public override JsonSlice ResponseIn(HookPayload payload, JsonSlice output) =>
        payload.Has("output") ? output : HookPayload.Unwrapped(output);
}
