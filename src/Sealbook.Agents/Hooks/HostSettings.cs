using System.Text.Json.Nodes;
using Sealbook.Platform;

namespace Sealbook.Agents.Hooks;

/// <summary>Where a host keeps its hooks, and how it wants them written.</summary>
/// <param name="Host">The host.</param>
/// <param name="Folder">Its folder in a project and, unless <see cref="UserFolder"/> says otherwise, in the home folder.</param>
/// <param name="File">The file in that folder.</param>
/// <param name="Events">The events to hook. The first is the one that can block a tool.</param>
internal sealed record HostSettings(HookHost Host, string Folder, string File, string Events)
{
    /// <summary>Makes the shell block the call if the program is missing or is killed.</summary>
    public const string OrBlock = " || exit 2";

    // What the host waits beyond the hook's own deadline, since most let the tool run once they give up.
    private const int MarginSeconds = 5;

    private static readonly HostSettings[] All =
    [
        new(HookHost.ClaudeCode, ".claude", "settings.json",
            "PreToolUse PostToolUse PostToolUseFailure PermissionDenied SessionStart SubagentStart SubagentStop Stop SessionEnd")
        {
            Variable = "CLAUDE_CONFIG_DIR", HasGroups = true,
        },
        new(HookHost.Codex, ".codex", "hooks.json",
            "PreToolUse PostToolUse SessionStart SubagentStart SubagentStop Stop SessionEnd")
        {
            Variable = "CODEX_HOME", HasGroups = true, Advice = "Codex skips these hooks until you trust them in /hooks.",
        },
        new(HookHost.Gemini, ".gemini", "settings.json", "BeforeTool AfterTool SessionStart AfterAgent SessionEnd")
        {
            HasGroups = true, AllowsComments = true, Advice = "Gemini CLI runs a project's hooks only in a trusted folder.",
        },
        new(HookHost.Cursor, ".cursor", "hooks.json",
            "preToolUse postToolUse postToolUseFailure sessionStart subagentStart subagentStop stop sessionEnd")
        {
            HasVersion = true, Advice = "Check that Cursor still asks before a command that is not on your allowlist.",
        },
        new(HookHost.Copilot, ".github", "hooks/sealbook.json",
            "preToolUse postToolUse postToolUseFailure sessionStart subagentStart subagentStop agentStop sessionEnd")
        {
            UserFolder = ".copilot", Variable = "COPILOT_HOME", HasVersion = true,
            Advice = "Copilot CLI runs a project's hooks only in a trusted folder.",
        },
        new(HookHost.VsCode, ".github", "hooks/sealbook-vscode.json",
            "PreToolUse PostToolUse SessionStart SubagentStart SubagentStop Stop")
        {
            UserFolder = ".copilot",
        },
    ];

    public string? UserFolder { get; init; }

    /// <summary>The environment variable that moves the user's folder.</summary>
    public string? Variable { get; init; }

    /// <summary>Whether hooks stand in groups, each with a matcher.</summary>
    public bool HasGroups { get; init; }

    public bool HasVersion { get; init; }

    public bool AllowsComments { get; init; }

    /// <summary>What the user has yet to do.</summary>
    public string? Advice { get; init; }

    public string CommandMember => Host == HookHost.Copilot ? "bash" : "command";

    public static HostSettings Of(HookHost host) => All.First(settings => settings.Host == host);

    public string PathFor(bool isUser) => Paths.Absolute(Path.Combine(
        !isUser ? Folder
        : Variable is not null && Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } moved ? moved
        : Paths.ExpandHome($"~/{UserFolder ?? Folder}"),
        File));

    /// <summary>The item of an event's list that runs this command.</summary>
    public JsonObject Entry(string eventName, string command, TimeSpan deadline)
    {
        if (Host == HookHost.Gemini && command.Contains('$', StringComparison.Ordinal))
        {
            throw AuditException.Invalid("Gemini CLI expands $ in its settings, even in quotes; use paths and names without one");
        }

        var stage = HookStages.Named(eventName);
        var hook = Hook(stage, stage == HookStage.BeforeTool ? command + OrBlock : command, deadline);
        var isAboutTool = stage is HookStage.BeforeTool or HookStage.AfterTool or HookStage.ToolFailed or HookStage.ToolDenied;
        return !HasGroups ? hook
            : isAboutTool ? new JsonObject { ["matcher"] = "*", ["hooks"] = new JsonArray(hook) }
            : new JsonObject { ["hooks"] = new JsonArray(hook) };
    }

    private JsonObject Hook(HookStage? stage, string command, TimeSpan deadline)
    {
        // Codex allows a session's end no more than three seconds.
        var seconds = Host == HookHost.Codex && stage == HookStage.SessionEnd ? 3
            : (long)Math.Ceiling(deadline.TotalSeconds) + MarginSeconds;
        var hook = Host == HookHost.Cursor ? [] : new JsonObject { ["type"] = "command" };
        hook[CommandMember] = command;
        hook[Host == HookHost.Copilot ? "timeoutSec" : "timeout"] = Host == HookHost.Gemini ? seconds * 1000 : seconds;
        if (stage == HookStage.BeforeTool && Host == HookHost.Cursor)
        {
            hook["failClosed"] = true;
        }
        else if (stage == HookStage.BeforeTool && (Host == HookHost.ClaudeCode || Host == HookHost.Codex))
        {
            hook["onFailure"] = "block";
        }

        return hook;
    }
}
