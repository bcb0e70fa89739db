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
    public static HookStage? Named(string? name) =>
        name?.ToLowerInvariant() is { } lower ? KnownHosts.Ask(host => host.StageNamed(lower)) : null;

    public static bool IsToolEnd(this HookStage stage) =>
        stage is HookStage.AfterTool or HookStage.ToolFailed or HookStage.ToolDenied;

    /// <summary>By the payload's own name for it, else by the hook's argument, else by what the payload holds.</summary>
    public static HookStage Of(HookPayload payload, string? argument)
    {
        var stage = Named(payload.EventName) ?? Named(argument) ?? Inferred(payload) ?? throw AuditException.Invalid(
            "the hook's input names no known event; add one, as in: sealbook hook HOST PreToolUse");

        // Silence from a hook that was installed before tools would let the tool run.
        if (Named(argument) == HookStage.BeforeTool && stage != HookStage.BeforeTool)
        {
            throw AuditException.Invalid($"the hook is for {argument}, and its input names another event");
        }

        return stage;
    }

    /// <summary>For an event with an unknown name, or with none. Null if unsure.</summary>
    public static HookStage? Inferred(HookPayload payload)
    {
        if (payload.EventName is null)
        {
            return KnownHosts.Ask(host => host.StageOfUnnamed(payload));
        }

        return payload.Tool is null ? HookStage.Ignored : null;
    }
}
