using System.Text.Json;
using System.Text.Json.Nodes;

namespace Sealbook.Cli.Tests.Hooks;

/// <summary>A coding agent's side of the protocol: the payloads that it sends, and how it reads an answer.</summary>
internal sealed record Host(string Name, string Before, string After, string TurnEnd, string ShellTool, string Settings)
{
    public static Host Claude { get; } = new("claude-code", "PreToolUse", "PostToolUse", "Stop", "Bash", ".claude/settings.json");

    public static Host Codex { get; } = new("codex", "PreToolUse", "PostToolUse", "Stop", "Bash", ".codex/hooks.json");

    public static Host Gemini { get; } =
        new("gemini-cli", "BeforeTool", "AfterTool", "AfterAgent", "run_shell_command", ".gemini/settings.json");

    public static Host Cursor { get; } = new("cursor", "preToolUse", "postToolUse", "stop", "Shell", ".cursor/hooks.json");

    public static Host Copilot { get; } =
        new("copilot-cli", "preToolUse", "postToolUse", "agentStop", "bash", ".github/hooks/sealbook.json");

    public static Host VsCode { get; } =
        new("vscode", "PreToolUse", "PostToolUse", "Stop", "run_in_terminal", ".github/hooks/sealbook-vscode.json");

    public static Host[] All { get; } = [Claude, Codex, Gemini, Cursor, Copilot, VsCode];

    public static TheoryData<string> Names => [.. All.Select(host => host.Name)];

    public bool GivesIds => this != Gemini && this != Copilot;

    /// <summary>All that a hook may print for a call that it does not block.</summary>
    public string NoObjection => this == Gemini ? "{}\n" : this == Cursor ? "{\"permission\":\"allow\"}\n" : "";

    public static Host Named(string name) => All.Single(host => host.Name == name);

    /// <summary>An event that is about no tool. <paramref name="more"/> holds further members, with ' for ".</summary>
    public Sent Event(string name, string more = "", string session = "s1")
    {
        var common = this == Copilot ? $"'sessionId':'{session}','timestamp':1797240600000,'cwd':'/srv/shop'"
            : this == Cursor ? $"'conversation_id':'{session}','cursor_version':'3.15','workspace_roots':['/srv/shop']"
            : this == Claude || this == Codex ? $"'session_id':'{session}','cwd':'/srv/shop'"
            : $"'session_id':'{session}','cwd':'/srv/shop','timestamp':'2026-12-14T09:30:00Z','transcript_path':'/t'";
        string[] members = [common, this == Copilot ? "" : $"'hook_event_name':'{name}'", more];
        return new Sent(this, name, $"{{{string.Join(',', members.Where(part => part != "")).Replace('\'', '"')}}}");
    }

    /// <summary>An event about a shell command.</summary>
    public Sent Command(string name, string command = "make", string id = "c1", string more = "", string session = "s1") =>
        Tool(name, ShellTool, $"{{'command':'{command}'}}", id, more, session);

    public Sent Tool(string name, string tool, string input, string id = "c1", string more = "", string session = "s1") => Event(
        name,
        (this == Copilot ? $"'toolName':'{tool}','toolArgs':{input}" : $"'tool_name':'{tool}','tool_input':{input}")
            + (GivesIds ? $",'tool_use_id':'{id}'" : "") + (more == "" ? "" : $",{more}"),
        session);

    /// <summary>The reason of a denial in this host's words. It fails on any other answer.</summary>
    public string DenialIn(Finished ended)
    {
        var json = ended.Exits().Json;
        var (verdict, reason) = this == Gemini ? ("decision", "reason")
            : this == Cursor ? ("permission", "user_message")
            : this == Copilot ? ("permissionDecision", "permissionDecisionReason")
            : ("hookSpecificOutput.permissionDecision", "hookSpecificOutput.permissionDecisionReason");
        Assert.Equal("deny", json.At(verdict));
        Assert.True(!verdict.Contains('.') || json.At("hookSpecificOutput.hookEventName") == "PreToolUse");
        return json.At(reason)!;
    }

    /// <summary>The hook that these settings run for an event.</summary>
    public static JsonElement HookIn(string settings, string name)
    {
        var entry = JsonNode.Parse(settings, null, new() { CommentHandling = JsonCommentHandling.Skip })!["hooks"]![name]!;
        return JsonElement.Parse((entry.AsArray()[^1]!["hooks"]?[0] ?? entry.AsArray()[^1]!).ToJsonString());
    }

    public string CommandIn(string settings, string name) => HookIn(settings, name).At(this == Copilot ? "bash" : "command")!;
}

/// <summary>A payload, and the hook that it goes to.</summary>
internal sealed record Sent(Host To, string Event, string Json)
{
    public string[] Arguments => ["hook", To.Name, Event];
}
