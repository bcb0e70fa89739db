using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Agents.Hooks;

/// <summary>A coding agent, and how it is told to block a tool call.</summary>
internal sealed class HookHost
{
    private readonly Func<JsonBuffer, string, JsonBuffer> _deny;

    private HookHost(string name, Func<JsonBuffer, string, JsonBuffer> deny) => (Name, _deny) = (name, deny);

    public static HookHost ClaudeCode { get; } = new("claude-code", NestedDenial);

    public static HookHost Codex { get; } = new("codex", NestedDenial);

    public static HookHost Gemini { get; } = new("gemini-cli", (json, why) => json.Add("decision", "deny").Add("reason", why));

    public static HookHost Cursor { get; } =
        new("cursor", (json, why) => json.Add("permission", "deny").Add("user_message", why).Add("agent_message", why));

    public static HookHost Copilot { get; } = new("copilot-cli", FlatDenial);

    public static HookHost VsCode { get; } = new("vscode", NestedDenial);

    public static HookHost[] All { get; } = [ClaudeCode, Codex, Gemini, Cursor, Copilot, VsCode];

    public static string Names => string.Join(", ", All.Select(host => host.Name));

    public string Name { get; }

    public static HookHost? Find(string? name) => Array.Find(All, host => host.Name == name);

    public static HookHost Require(string? name) => Find(name) ?? throw AuditException.Invalid(name is null
        ? $"no host is named; the hosts are {Names}"
        : $"unknown host \"{name}\"{Spelling.Suggest(name, [.. Names.Split(", "), "install", "uninstall"])}; "
            + $"the hosts are {Names}");

    /// <summary>Who sent a payload. Three hosts also run Claude Code's hooks, and two of them share a folder.</summary>
    public static HookHost Sender(HookHost? named, HookPayload payload)
    {
        if (payload.Has("cursor_version") || (named is null && payload.EventName == "BeforeTool"))
        {
            return payload.Has("cursor_version") ? Cursor : Gemini;
        }

        var isShared = named is null || named == ClaudeCode
            || (payload.Tool is not null && (named == Copilot || named == VsCode));
        return !isShared || !payload.Has("timestamp") ? named ?? ClaudeCode
            : payload.Has(payload.Tool is null ? "transcript_path" : "tool_use_id") ? VsCode
            : Copilot;
    }

    /// <summary>A denial that both the host named and the sender read. With neither known, it is in every host's words.</summary>
    public static JsonBuffer Denial(HookHost? named, HookHost? sender, string why)
    {
        var json = new JsonBuffer().StartObject();
        HookHost?[] readers = [named, sender];
        if ((named ?? sender) is null)
        {
            // Gemini CLI takes "block" for "deny", which Claude Code would reject along with the rest.
            json.Add("decision", "block").Add("reason", why);
            readers = [ClaudeCode, Cursor, Copilot];
        }

        foreach (var deny in readers.OfType<HookHost>().Select(host => host._deny).Distinct())
        {
            deny(json, why);
        }

        return json.EndObject();
    }

    /// <summary>What leaves a call to the host's own permissions. Cursor's fail-closed preToolUse accepts no silence.</summary>
    public ReadOnlySpan<byte> NoObjection(string? eventName) =>
        this == Gemini ? "{}"u8
        : this == Cursor && "preToolUse".Equals(eventName, StringComparison.OrdinalIgnoreCase) ? "{\"permission\":\"allow\"}"u8
        : default;

    private static JsonBuffer FlatDenial(JsonBuffer json, string why) =>
        json.Add("permissionDecision", "deny").Add("permissionDecisionReason", why);

    private static JsonBuffer NestedDenial(JsonBuffer json, string why) =>
        FlatDenial(json.Name("hookSpecificOutput"u8).StartObject().Add("hookEventName", "PreToolUse"), why).EndObject();
}
