using System.Text.Json.Nodes;
using Sealbook.Json;

namespace Sealbook.Agents.Hooks.Hosts;

internal sealed class ClaudeCode : HookHost
{
    public override string Name => "claude-code";

    public override HostSettings Settings => new(
        ".claude",
        "settings.json",
        "PreToolUse PostToolUse PostToolUseFailure PermissionDenied SessionStart SubagentStart SubagentStop Stop SessionEnd")
    {
        Variable = "CLAUDE_CONFIG_DIR",
        HasGroups = true,
    };

    public static JsonBuffer Deny(JsonBuffer json, string why) => json.Name("hookSpecificOutput"u8).StartObject()
        .Add("hookEventName", "PreToolUse").Add("permissionDecision", "deny").Add("permissionDecisionReason", why)
        .EndObject();

    public override JsonObject Hook(HookStage? stage, string command, long seconds)
    {
        var hook = base.Hook(stage, command, seconds);
        if (stage == HookStage.BeforeTool)
        {
            hook["onFailure"] = "block";
        }

        return hook;
    }

    public override HookStage? StageNamed(string name) => name switch
    {
        "pretooluse" => HookStage.BeforeTool,
        "posttooluse" => HookStage.AfterTool,
        "posttoolusefailure" => HookStage.ToolFailed,
        "permissiondenied" => HookStage.ToolDenied,
        "sessionstart" => HookStage.SessionStart,
        "subagentstart" => HookStage.SubagentStart,
        "subagentstop" => HookStage.SubagentEnd,
        "stop" or "stopfailure" => HookStage.TurnEnd,
        "sessionend" => HookStage.SessionEnd,
        "userpromptsubmit" or "permissionrequest" or "posttoolbatch" or "notification" or "precompact" => HookStage.Ignored,
        _ => null,
    };

    public override string[] NamesOf(PayloadField field) => field switch
    {
        PayloadField.Event => ["hook_event_name"],
        PayloadField.Session => ["session_id"],
        PayloadField.Turn => ["prompt_id"],
        PayloadField.Subagent => ["agent_id"],
        PayloadField.SubagentType => ["agent_type"],
        PayloadField.Tool => ["tool_name"],
        PayloadField.Input => ["tool_input"],
        PayloadField.Output => ["tool_response"],
        PayloadField.Error => ["error"],
        PayloadField.Duration => ["duration_ms"],
        _ => [],
    };

    public override HookedTool? ToolIn(HookPayload payload) =>
        payload.Tool?.Split("__", 3) is ["mcp", [_, ..] server, [_, ..] tool]
            ? new HookedTool(tool, server, payload.Input, IsMcp: true)
            : null;

    public override ToolKind? KindOf(string tool) => tool switch
    {
        "bash" or "powershell" => ToolKind.Shell,
        "read" or "grep" or "glob" => ToolKind.Reads,
        "write" or "edit" or "multiedit" or "notebookedit" => ToolKind.Writes,
        _ => null,
    };

    public override AuditResult? FailureIn(HookPayload payload) =>
        payload.Get("is_interrupt").IsTrue() ? AuditResult.Cancelled : null;

    public override AuditResult? FailureIn(JsonSlice response)
    {
        if (response.Get("interrupted").IsTrue())
        {
            return AuditResult.Cancelled;
        }

        return response.Get("isError").IsTrue() ? AuditResult.Failure : null;
    }

    public override bool IsInBackground(JsonSlice input, JsonSlice response) =>
        response.Get("backgroundTaskId").Exists() || input.Get("run_in_background").IsTrue();
}
