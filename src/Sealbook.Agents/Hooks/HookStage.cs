namespace Sealbook.Agents.Hooks;

/// <summary>What an event means, whatever its host calls it.</summary>
internal enum HookStage
{
    Ignored,
    BeforeTool,
    AfterTool,
    ToolFailed,
    ToolDenied,
    SessionStart,
    SubagentStart,
    SubagentEnd,
    TurnEnd,
    SessionEnd,
}

internal static class HookStages
{
    /// <summary>Null for a name that no host is known to use.</summary>
    public static HookStage? Named(string? name) => name?.ToLowerInvariant() switch
    {
        "pretooluse" or "beforetool" or "beforeshellexecution" or "beforemcpexecution" => HookStage.BeforeTool,
        "posttooluse" or "aftertool" or "aftershellexecution" or "aftermcpexecution" => HookStage.AfterTool,
        "posttoolusefailure" => HookStage.ToolFailed,
        "permissiondenied" => HookStage.ToolDenied,
        "sessionstart" => HookStage.SessionStart,
        "subagentstart" => HookStage.SubagentStart,
        "subagentstop" => HookStage.SubagentEnd,
        "stop" or "stopfailure" or "agentstop" or "afteragent" => HookStage.TurnEnd,
        "sessionend" => HookStage.SessionEnd,
        "userpromptsubmit" or "userpromptsubmitted" or "beforesubmitprompt" or "beforeagent" or "permissionrequest"
            or "posttoolbatch" or "notification" or "precompact" or "erroroccurred" => HookStage.Ignored,
        _ => null,
    };

    /// <summary>By the payload's own name for it, else by the hook's argument, else by what the payload holds.</summary>
    public static HookStage Of(HookPayload payload, string? argument)
    {
        var stage = Named(payload.EventName) ?? Named(argument) ?? Inferred(payload) ?? throw AuditException.Invalid(
            "the hook's input names no known event; add one, as in: sealbook hook HOST PreToolUse");

        // Silence from a hook that was installed before tools would let the tool run.
        return stage == HookStage.BeforeTool || Named(argument) != HookStage.BeforeTool ? stage
            : throw AuditException.Invalid($"the hook is for {argument}, and its input names another event");
    }

    /// <summary>For an event with an unknown name, or with none, as Copilot CLI sends them. Null if unsure.</summary>
    public static HookStage? Inferred(HookPayload payload) =>
        payload.EventName is not null ? payload.Tool is null ? HookStage.Ignored : null
        : payload.Has("toolResult") ? HookStage.AfterTool
        : payload.Has("toolName") ? payload.Has("error") ? HookStage.ToolFailed : HookStage.BeforeTool
        : payload.Tool is not null || !payload.Has("sessionId") ? null
        : payload.Has("stopReason") ? payload.Has("agentName") ? HookStage.SubagentEnd : HookStage.TurnEnd
        : payload.Has("source") ? HookStage.SessionStart
        : payload.Has("reason") ? HookStage.SessionEnd
        : payload.Has("prompt") ? HookStage.Ignored
        : null;
}
