using System.Text.Json.Nodes;
using Sealbook.Json;

namespace Sealbook.Agents.Hooks.Hosts;

/// <summary>
/// It also runs Claude Code's hooks and VS Code's, with payloads in their style. Its own are in camelCase, and name no event.
/// </summary>
internal sealed class CopilotCli : HookHost
{
    public override string Name => "copilot-cli";

    public override HostSettings Settings => new(
        ".github",
        "hooks/sealbook.json",
        "preToolUse postToolUse postToolUseFailure sessionStart subagentStart subagentStop agentStop sessionEnd")
    {
        UserFolder = ".copilot",
        Variable = "COPILOT_HOME",
        HasVersion = true,
        CommandMember = "bash",
        Advice = "Copilot CLI runs a project's hooks only in a trusted folder.",
    };

    public override DenialForm Denial =>
        (json, why) => json.Add("permissionDecision", "deny").Add("permissionDecisionReason", why);

    /// <summary>Whether a payload is from this host or VS Code, which share a folder and both add a time.</summary>
    public static bool IsFromEitherCopilot(HookPayload payload, HookHost? named)
    {
        var couldBeTheirs = named is null or ClaudeCode || (named is CopilotCli or VsCode && payload.Tool is not null);
        return couldBeTheirs && payload.Has("timestamp");
    }

    public override JsonObject Hook(HookStage? stage, string command, long seconds) =>
        new() { ["type"] = "command", ["bash"] = command, ["timeoutSec"] = seconds };

    public override bool IsSenderOf(HookPayload payload, HookHost? named) =>
        IsFromEitherCopilot(payload, named) && !VsCode.HasItsMarks(payload);

    public override HookStage? StageNamed(string name) => name switch
    {
        "agentstop" => HookStage.TurnEnd,
        "userpromptsubmitted" or "erroroccurred" => HookStage.Ignored,
        _ => null,
    };

    public override HookStage? StageOfUnnamed(HookPayload payload)
    {
        if (payload.Has("toolResult"))
        {
            return HookStage.AfterTool;
        }

        if (payload.Has("toolName"))
        {
            return payload.Has("error") ? HookStage.ToolFailed : HookStage.BeforeTool;
        }

        return payload.Tool is null && payload.Has("sessionId") ? StageOfSessionEvent(payload) : null;
    }

    public override string? SecondSetOf(HookPayload payload) => payload.EventName is null ? "unnamed" : null;

    public override string[] NamesOf(PayloadField field) => field switch
    {
        PayloadField.Session => ["sessionId"],
        PayloadField.Subagent => ["agentId"],
        PayloadField.SubagentType => ["agentName", "agent_name"],
        PayloadField.Tool => ["toolName"],
        PayloadField.Input => ["toolArgs"],
        PayloadField.Output => ["toolResult", "tool_result"],
        _ => [],
    };

    public override string? SubagentIn(HookPayload payload, string? session) =>
        (payload.Text("agentName") ?? payload.Text("agent_name")) is { } name ? $"{session}/{name}" : null;

    public override ToolKind? KindOf(string tool) => tool switch
    {
        "view" => ToolKind.Reads,
        "create" => ToolKind.Writes,
        _ => null,
    };

    public override AuditResult? FailureIn(JsonSlice response) =>
        (response.Find("resultType") ?? response.Find("result_type"))?.Scalar() switch
        {
            "failure" or "error" => AuditResult.Failure,
            "denied" or "rejected" => AuditResult.Denied,
            "timeout" => AuditResult.Timeout,
            _ => null,
        };

    public override long? ExitCodeIn(JsonSlice response) => ExitCodes.InLastLines(
        "<exited with exit code ", response.Find("textResultForLlm") ?? response.Get("text_result_for_llm"), closing: '>');

    private static HookStage? StageOfSessionEvent(HookPayload payload)
    {
        if (payload.Has("stopReason"))
        {
            return payload.Has("agentName") ? HookStage.SubagentEnd : HookStage.TurnEnd;
        }

        if (payload.Has("source"))
        {
            return HookStage.SessionStart;
        }

        if (payload.Has("reason"))
        {
            return HookStage.SessionEnd;
        }

        return payload.Has("prompt") ? HookStage.Ignored : null;
    }
}
