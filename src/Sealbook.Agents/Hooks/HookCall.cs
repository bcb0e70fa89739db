using System.Text.Json;
using Sealbook.Events;
using Sealbook.Guard;

namespace Sealbook.Agents.Hooks;

/// <summary>One event of a host, turned into records.</summary>
/// <param name="payload">What the host sent.</param>
/// <param name="named">The host whose settings hold the hook, which need not be the sender.</param>
/// <param name="given">The members that the hook's flags set.</param>
internal sealed class HookCall(HookPayload payload, HookHost named, AuditEvent given)
{
    private readonly HookHost _host = KnownHosts.Sender(named, payload);

    /// <summary>The set of hooks that this one belongs to.</summary>
    private string Route => KnownHosts.Ask(host => host.SecondSetOf(payload)) is { } set ? $"{named.Name} {set}" : named.Name;

    private string? Session => payload.Session;

    private string? Subagent => payload.Text(PayloadField.Subagent) ?? KnownHosts.Ask(host => host.SubagentIn(payload, Session));

    private string? SubagentType => payload.Text(PayloadField.SubagentType);

    /// <summary>For <see cref="HookStage.BeforeTool"/>, it returns only if the tool may run.</summary>
    /// <exception cref="AuditException">The guard said no, or the event could not be recorded.</exception>
    public Task RecordAsync(HookStage stage, Func<AuditWriter> log, HookWait wait) => stage switch
    {
        HookStage.Ignored => Task.CompletedTask,
        HookStage.BeforeTool => BeginAsync(HookedTool.Of(payload), log, wait),
        HookStage.AfterTool or HookStage.ToolFailed or HookStage.ToolDenied => FinishAsync(HookedTool.Of(payload), stage, log),
        HookStage.SessionStart => NoteAsync(new SessionCreated(Session ?? "", _host.Name), log),
        HookStage.SubagentStart => NoteAsync(new AgentSpawned(Session ?? "", Subagent ?? "", SubagentType), log),
        HookStage.SubagentEnd when Subagent is null => Task.CompletedTask,
        HookStage.SubagentEnd => log().Port.AbandonAsync(Key(""), withSubagents: false, "its sub-agent ended with no word of it"),
        HookStage.TurnEnd => log().Port.AbandonAsync(Key(""), !HasBackgroundTasks(), "its turn ended with no word of it"),
        _ => EndSessionAsync(log),
    };

    private bool HasBackgroundTasks() => payload.Get("background_tasks").Elements().Any();

    private Task<Operation> BeginAsync(HookedTool tool, Func<AuditWriter> log, HookWait wait)
    {
        var key = Key(tool);
        var intent = Describe(tool);
        var writer = log();
        var options = new BeginOptions
        {
            Hook = key,
            LevelHint = tool.LevelHint,
            Workspace = Workspace(),
            Timeout = wait.Lapse - writer.Time.GetUtcNow(),
            Waiting = wait.Started,
        };
        return writer.BeginAsync(intent, options, wait.Withdrawn);
    }

    private async Task FinishAsync(HookedTool tool, HookStage stage, Func<AuditWriter> log)
    {
        var key = Key(tool);
        var call = Describe(tool);
        var report = new ToolReport(payload, stage, _host, tool);
        var outcome = report.Outcome;
        if (report.Output is { } output)
        {
            // Each hash is the one that `sealbook hash` gives for that value.
            var isText = output.ValueKind == JsonValueKind.String;
            var digest = await CallReport.DigestAsync(log(), output, asText: isText).ConfigureAwait(false);
            outcome = outcome.With(Member.Details, digest);
        }

        await log().Port.FinishAsync(key, call, outcome).ConfigureAwait(false);
    }

    private Task NoteAsync(AuditEvent item, Func<AuditWriter> log) => log().Port.NoteAsync(Key(item.Type!), Attributed(item));

    private async Task EndSessionAsync(Func<AuditWriter> log)
    {
        await log().Port.AbandonAsync(Key(""), withSubagents: true, "its session ended with no word of it").ConfigureAwait(false);
        await NoteAsync(new SessionEnded(Session ?? "", payload.Text("reason")), log).ConfigureAwait(false);
    }

    private HookKey Key(string shape) => new(Session ?? "", Subagent, payload.Text("tool_use_id"), shape, Route);

    private HookKey Key(HookedTool tool) => Key(CallShape.Of(_host.Comparable(tool)));

    private string? Workspace() => KnownHosts.Ask(host => host.WorkspaceIn(payload)) ?? payload.Text("cwd");

    private AuditEvent Describe(HookedTool tool) => Attributed(new AuditEvent
    {
        Tool = tool.Name,
        Server = tool.Server,
        Params = tool.Input.Exists() ? Payload.Parse(tool.Input.Utf8()) : null,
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
            .Add("turn", payload.Text(PayloadField.Turn)).Add("subagent", SubagentType)
            .Add("permissionMode", payload.Text("permission_mode")).Add("start", payload.Text("source")))),
    ]);
}
