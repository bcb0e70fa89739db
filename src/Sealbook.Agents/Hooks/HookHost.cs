using System.Text.Json.Nodes;
using Sealbook.Json;

namespace Sealbook.Agents.Hooks;

/// <summary>Adds the members that make a host block a tool call.</summary>
internal delegate JsonBuffer DenialForm(JsonBuffer json, string why);

/// <summary>
/// A coding agent. Each has one file in <c>Hosts</c>, which overrides whatever it does otherwise than Claude Code, whose
/// protocol the others grew from, and one line in <see cref="KnownHosts"/>.
/// </summary>
internal abstract class HookHost
{
    public abstract string Name { get; }

    // Installing

    public abstract HostSettings Settings { get; }

    /// <summary>The entry in its settings that runs a command, and waits that long for it.</summary>
    /// <exception cref="AuditException">The host cannot run that command as it is written.</exception>
    public virtual JsonObject Hook(HookStage? stage, string command, long seconds) =>
        new() { ["type"] = "command", ["command"] = command, ["timeout"] = seconds };

    // Answering

    public virtual DenialForm Denial => Hosts.ClaudeCode.Deny;

    /// <summary>Its part of a denial in every host's words, which must not upset the others.</summary>
    public virtual DenialForm DenialAmongOthers => Denial;

    /// <summary>What leaves a call to the host's own permissions.</summary>
    public virtual ReadOnlySpan<byte> NoObjection(string? eventName) => default;

    // Its words. Hosts run each other's hooks and borrow each other's words, so these are understood whoever sends them.

    /// <summary>Whether it sent this payload to a hook that stands in the settings of <paramref name="named"/>.</summary>
    public virtual bool IsSenderOf(HookPayload payload, HookHost? named) => false;

    /// <summary>The stage of an event that has a name of this host's own, given in lower case.</summary>
    public virtual HookStage? StageNamed(string name) => null;

    /// <summary>The stage of a payload that names no event. Null if unsure.</summary>
    public virtual HookStage? StageOfUnnamed(HookPayload payload) => null;

    /// <summary>Which of its sets of hooks a payload came through, if it has a second one for the same calls.</summary>
    public virtual string? SecondSetOf(HookPayload payload) => null;

    /// <summary>Its own names for a member of the payload.</summary>
    public virtual string[] NamesOf(PayloadField field) => [];

    /// <summary>The session, where this host has a better id for it than <see cref="PayloadField.Session"/>.</summary>
    public virtual string? SessionIn(HookPayload payload) => null;

    /// <summary>The sub-agent, where no <see cref="PayloadField.Subagent"/> names it.</summary>
    public virtual string? SubagentIn(HookPayload payload, string? session) => null;

    public virtual string? WorkspaceIn(HookPayload payload) => null;

    /// <summary>The call in a payload that has a form of this host's own.</summary>
    public virtual HookedTool? ToolIn(HookPayload payload) => null;

    /// <summary>What one of its built-in tools does, by its name in lower case.</summary>
    public virtual ToolKind? KindOf(string tool) => null;

    /// <summary>How a call ended, where the payload says in this host's own way that it did not succeed.</summary>
    public virtual AuditResult? FailureIn(HookPayload payload) => null;

    /// <summary>The same for the tool's response.</summary>
    public virtual AuditResult? FailureIn(JsonSlice response) => null;

    /// <summary>Whether the host reports only that it has started the work.</summary>
    public virtual bool IsInBackground(JsonSlice input, JsonSlice response) => false;

    // Its habits, which count only when it is the sender.

    /// <summary>Whether it may send the same event for a command that worked and one that did not.</summary>
    public virtual bool HidesExitCodes => false;

    /// <summary>The part of a call that all its events about that call have in common.</summary>
    public virtual HookedTool Comparable(HookedTool tool) => tool;

    /// <summary>The output as a structure. A string is the tool's own text, which could pose as an exit code.</summary>
    public virtual JsonSlice ResponseIn(HookPayload payload, JsonSlice output) => output;

    public virtual JsonSlice ErrorIn(JsonSlice response) => default;

    /// <summary>A command's exit code, where the host adds it to the text for the model.</summary>
    public virtual long? ExitCodeIn(JsonSlice response) => null;
}
