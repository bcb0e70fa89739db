using System.Text.Json;
using Sealbook.Events;
using Sealbook.Json;

namespace Sealbook.Agents.Hooks;

/// <summary>One event of a host, turned into records.</summary>
/// <param name="payload">What the host sent.</param>
/// <param name="named">The host whose settings hold the hook, which need not be the sender.</param>
/// <param name="given">The members that the hook's flags set.</param>
internal sealed class HookCall(HookPayload payload, HookHost named, AuditEvent given)
{
    private readonly HookHost _host = HookHost.Sender(named, payload);

    /// <summary>The set of hooks that this one belongs to. Cursor and Copilot CLI each have two for the same calls.</summary>
    private string Route => payload.EventName switch
    {
        null => $"{named.Name} unnamed",
        var name when name.EndsWith("Execution", StringComparison.Ordinal) => $"{named.Name} execution",
        _ => named.Name,
    };

    private string? Session => payload.Text("parent_conversation_id", "conversation_id", "session_id", "sessionId");

    private string? Subagent => payload.Text("agent_id", "subagent_id", "agentId")
        ?? (payload.Text("conversation_id") is { } own && own != Session ? own : null)
        ?? (payload.Text("agentName", "agent_name") is { } name ? $"{Session}/{name}" : null);

    private string? SubagentType => payload.Text("agent_type", "subagent_type", "agentName", "agent_name");

    /// <summary>For <see cref="HookStage.BeforeTool"/>, it returns only if the tool may run.</summary>
    /// <exception cref="AuditException">The guard said no, or the event could not be recorded.</exception>
    public Task RecordAsync(HookStage stage, Func<IHookLog> log, DateTimeOffset lapse, HookWait wait) => stage switch
    {
        HookStage.Ignored => Task.CompletedTask,
        HookStage.BeforeTool => BeginAsync(HookedTool.Of(payload), log, lapse, wait),
        HookStage.AfterTool or HookStage.ToolFailed or HookStage.ToolDenied => FinishAsync(HookedTool.Of(payload), stage, log),
        HookStage.SessionStart => NoteAsync(new SessionCreated(Session ?? "", _host.Name), log),
        HookStage.SubagentStart => NoteAsync(new AgentSpawned(Session ?? "", Subagent ?? "", SubagentType), log),
        HookStage.SubagentEnd when Subagent is null => Task.CompletedTask,
        HookStage.SubagentEnd => log().CloseAsync(Key(""), withSubagents: false, "its sub-agent ended with no word of it"),
        HookStage.TurnEnd => log().CloseAsync(Key(""), !HasBackgroundTasks(), "its turn ended with no word of it"),
        _ => EndSessionAsync(log),
    };

    private bool HasBackgroundTasks() =>
        payload.Find("background_tasks") is { ValueKind: JsonValueKind.Array } tasks && tasks.GetArrayLength() > 0;

    private Task BeginAsync(HookedTool tool, Func<IHookLog> log, DateTimeOffset lapse, HookWait wait)
    {
        var (key, intent) = (Key(tool.Shape(_host)), Describe(tool));
        return log().BeginAsync(key, intent, new CallTerms(tool.LevelHint, Workspace(), lapse), wait);
    }

    private async Task FinishAsync(HookedTool tool, HookStage stage, Func<IHookLog> log)
    {
        var (key, call, report) = (Key(tool.Shape(_host)), Describe(tool), ToolReport.Of(payload, stage, _host, tool));

        // Each hash is the one that `sealbook hash` gives for that value.
        var digest = report.Output is not { } output ? null : await CallReport
            .DigestAsync(log().Log, output, asText: output.ValueKind == JsonValueKind.String).ConfigureAwait(false);
        await log().FinishAsync(key, call, report.Outcome.With(Member.Details, digest)).ConfigureAwait(false);
    }

    private Task NoteAsync(AuditEvent item, Func<IHookLog> log) => log().NoteAsync(Key(item.Type!), Attributed(item));

    private async Task EndSessionAsync(Func<IHookLog> log)
    {
        await log().CloseAsync(Key(""), withSubagents: true, "its session ended with no word of it").ConfigureAwait(false);
        await NoteAsync(new SessionEnded(Session ?? "", payload.Text("reason")), log).ConfigureAwait(false);
    }

    private CallKey Key(string shape) => new(Session ?? "", Subagent, payload.Text("tool_use_id"), shape, Route);

    private string? Workspace() => payload.Find("workspace_roots") is { ValueKind: JsonValueKind.Array } roots
        && roots.GetArrayLength() > 0 ? roots[0].Scalar() : payload.Text("cwd");

    private AuditEvent Describe(HookedTool tool) => Attributed(new AuditEvent
    {
        Tool = tool.Name,
        Server = tool.Server,
        Params = tool.Input is { } input ? (Payload)input : null,
        Request = payload.Text("tool_use_id"),
        SessionKey = given.SessionKey,
    });

    private AuditEvent Attributed(AuditEvent item) => item.With(
    [
        (Member.User, given.User),
        (Member.Agent, given.Agent ?? _host.Name),
        (Member.Session, Subagent ?? Session),
        (Member.ParentSession, Subagent is null ? null : Session),
        (Member.Details, Payload.Of(json => json
            .Add("host", _host.Name).Add("cwd", payload.Text("cwd") ?? Workspace()).Add("model", payload.Text("model"))
            .Add("turn", payload.Text("prompt_id", "turn_id", "generation_id")).Add("subagent", SubagentType)
            .Add("permissionMode", payload.Text("permission_mode")).Add("start", payload.Text("source")))),
    ]);
}
