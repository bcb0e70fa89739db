namespace Sealbook.Events;

/// <summary>What Sealbook knows about each type: its wording for people, and the result that it implies.</summary>
internal static class EventCatalogue
{
    public static string Describe(AuditEvent item) => item switch
    {
        { Type: "governance.event", Result: AuditResult.Denied } =>
            DescriptionTemplate.Fill("Governance of proposal[ {proposal}]: rejected[ by {approver}]", item),
        { Result: AuditResult.Denied } => DescribeUnstarted(item, "Tried to"),
        { Result: AuditResult.Cancelled or AuditResult.Timeout or AuditResult.EmergencyStopped or AuditResult.Error }
            when item.Authorization?.Type == AuthorizationType.Denied || Unstarted.IsStatedBy(item) =>
            DescribeUnstarted(item, "Tried to"),
        _ => DescriptionTemplate.Fill(TemplateOf(item.Type), item),
    };

    /// <summary>An action that has not run must not read as done: "Deleted file" becomes "Tried to delete file".</summary>
    public static string DescribeUnstarted(AuditEvent item, string opening)
    {
        var template = TemplateOf(item.Type);
        var words = template.Split(' ', 2);
        var verb = words[0] switch
        {
            "Called" => "call",
            "Ran" => "run",
            "Read" => "read",
            "Got" => "get",
            "Sampled" => "sample",
            "Spawned" => "spawn",
            "Wrote" => "write",
            "Deleted" => "delete",
            "Accessed" => "access",
            _ => null,
        };
        return DescriptionTemplate.Fill(verb is null ? template : $"{opening} {verb} {words[1]}", item);
    }

    /// <summary>The result of an event that states none. A refusal or failure must not read as a success.</summary>
    public static AuditResult ImpliedResult(string type) =>
        type switch
        {
            "auth.nonce.replayed"
            or "auth.token.expired"
            or "rpc.rate_limited"
            or "security.violation" => AuditResult.Denied,
            "session.killed" => AuditResult.Success,
            _ => StatedResult.AtEndOf(type) ?? AuditResult.Success,
        };

    private static string TemplateOf(string? type) => type switch
    {
        "tool.call" => "Called tool [{server}:][{tool}][: {command}][ on {path}]",
        "command.run" => "Ran command[ {command}]",
        "mcp.resource.read" => "Read resource[ {uri}][ from {server}]",
        "mcp.prompt.get" => "Got prompt[ {name}][ from {server}]",
        "mcp.sampling" => "Sampled the model[ {model}][ for {server}][ with {promptTokens} prompt tokens]",
        "mcp.elicitation" => "Asked the user for input[ ({schemaKind})][ for {server}]",
        "mcp.elicitation.url" => "Sent the user to[ {url}][ ({interactionKind})]",
        "elicitation.sent" => "Showed the user a question[ ({kind})][ from {server}]",
        "elicitation.received" => "The user answered[ request {request}][: {action}]",
        "mcp.line.refused" => "Refused a line[ on the connection to {server}]",
        "server.started" => "Started server[ {name}][ over {transport}]",
        "server.stopped" => "Server[ {name}] stopped[: {reason}]",
        "llm.request" => "Called the model[ {model}][ ({inputTokens} tokens in, {outputTokens} out)]",
        "context.summarized" => "Summarised the context[: {messagesEvicted} messages evicted][, {tokensFreed} tokens freed]",
        "agent.spawned" => "Spawned a sub-agent[ in session {session}][: {task}]",
        "file.read" => "Read file[ {path}]",
        "file.write" => "Wrote file[ {path}]",
        "file.delete" => "Deleted file[ {path}]",
        "file.access" => "Accessed file[ {path}][: {command}]",
        "file.access_denied" => "Was denied access to file[ {path}]",
        "file.traversal_blocked" => "Blocked a path traversal[ to {path}]",
        "capability.created" => "Created capability[ {tokenId}][ for {resource}][ ({scope})]",
        "capability.revoked" => "Revoked capability[ {tokenId}][: {reason}]",
        "approval.requested" => "Asked for approval[ of {action}][ on {resource}]",
        "approval.granted" => "Approved[ {tool}][ {action}][ on {resource}][ ({scope})]",
        "approval.denied" => "Refused to approve[ {tool}][ {action}][: {reason}]",
        "exec.requested" => "Asked to run a command[: {command}]",
        "exec.approved" => "Approved a command[: {command}]",
        "exec.denied" => "Refused a command[: {command}]",
        "exec.completed" => "Completed a command[: {command}][ (exit {exitCode})]",
        "auth.connect.success" => "Signed in[ device {device}]",
        "auth.connect.failure" => "Failed to sign in[ device {device}][: {reason}]",
        "auth.nonce.replayed" => "Refused a replayed nonce[ from device {device}]",
        "auth.token.expired" => "Refused an expired token[ from device {device}]",
        "device.approved" => "Approved device[ {device}]",
        "device.rejected" => "Rejected device[ {device}][: {reason}]",
        "device.revoked" => "Revoked device[ {device}][: {reason}]",
        "rbac.denied" => "Denied a call[ to {method}][ for role {role}]",
        "rpc.rate_limited" => "Rate-limited a caller[ on {method}]",
        "secret.rotated" => "Rotated a secret[: {name}]",
        "security.violation" => "Security violation[ ({kind})][: {details}][: {command}]",
        "session.created" => "Started a session[ on {platform}]",
        "session.ended" => "Ended the session[: {reason}]",
        "session.killed" => "Killed the session[: {reason}]",
        "plugin.loaded" => "Loaded plugin[ {name}][ {version}]",
        "plugin.disabled" => "Disabled plugin[ {name}][: {reason}]",
        "plugin.permission_denied" => "Denied a permission[ ({permission})] to plugin[ {name}]",
        "config.changed" => "Changed the configuration[: {setting}]",
        "config.reloaded" => "Reloaded the configuration[ from {path}]",
        "governance.event" => "Governance of proposal[ {proposal}][: {stage}][ by {author}][ by {approver}][ ({decision})]",
        "governance.shadow_report" => "Shadow run of proposal[ {proposal}][: {status}]",
        "module.load_failed" => "Module[ {module}] failed to load[: {code}]",
        "module.validation_failed" => "Module[ {module}] failed validation[: {code}]",
        "module.call_failed" => "A call to module[ {module}] failed[: {code}]",
        "manifest.migrated" => "Migrated the manifest[ from {fromVersion} to {toVersion}][: {reason}]",
        "manifest.updated" => "Updated the manifest[ to {manifest}]",
        "policy.decision" => "Decided on effect[ {effectKind}][: {decision}]",
        "effect.queued" => "Queued effect[ {kind}][ as {request}]",
        "effect.receipt" => "Receipt of effect[ {request}][: {status}]",
        "admin.request" => "Called admin method[ {method}][ for {targetPrincipal}]",
        "net.connect" => "Connected[ to {host}][:{port}]",
        "net.accept" => "Accepted a connection[ from {peerAddr}]",
        "net.bind" => "Listened[ on {addr}]",
        "operation.late_outcome" => "Outcome of operation[ {causedBy}][ ({tool})], which was already closed",
        "operation.orphan_outcome" => "Outcome of operation[ {causedBy}], which was not open when it was imported",
        "log.import" => "Imported[ {added} rows][ from {sources}][ ({verdict})]",
        "log.import_batch" => "Noted[ {rows}] imported rows, so that they are not imported again",
        "session_key.request" => "Asked for a session key[ with a daily limit of ${dailyLimitUsd}][ for {ttl}]",
        "key.created" => "Created session key[ {sessionKey}][ in place of {replaces}]",
        "key.activated" => "Activated session key[ {sessionKey}]",
        "key.used" => "Used session key[ {sessionKey}][ for {tool}][ (${amountUsd})]",
        "key.rotated" => "Rotated session key[ {sessionKey}][ to {replacedBy}]",
        "key.revoked" => "Revoked session key[ {sessionKey}][ by {triggeredBy}][: {reason}]",
        "key.expired" => "Session key[ {sessionKey}] expired",
        "key.limit-reached" => "Session key[ {sessionKey}] reached its limit[: {reason}]",
        "guard.approval_requested" => "Asked for a[ Tier {tier}] confirmation[ of {tool}][ (${amountUsd})][ for {user}]",
        "guard.approval_granted" => "Approved[ {tool}][ by {user}][ ({scope})]",
        "guard.approval_denied" => "Denied[ {tool}][ by {user}][: {reason}]",
        "guard.grant_created" => "Granted[ {tool}][ ({scope})][ as {tokenId}]",
        "guard.grant_revoked" => "Revoked grant[ {tokenId}][ of {tool}][: {reason}]",
        "guard.anomaly" => "Rule[ {rule}] fired[ on {tool}][: {reason}]",
        "guard.cap_reached" => "The guard reached its cap[ on {cap}][: {reason}]",
        "guard.stopped" => "Emergency stop[ by {triggeredBy}][: {reason}]",
        "guard.resumed" => "Resumed[ tool {tool}][ by {triggeredBy}]",
        "guard.paused" => "Paused tool[ {tool}][ by {triggeredBy}][: {reason}]",
        "guard.read_only" => "Went read-only[ until the next {until}][: {reason}]",
        "guard.heartbeat" => "The approver[ {user}] is online",
        "guard.heartbeat_off" => "Turned the approver's heartbeat off[ by {user}]",
        "guard.token_created" => "Created[ {kind} {tokenId}][ for {name}][ as {role}][, tied to {log}]",
        "guard.token_revoked" => "Revoked[ {kind} {tokenId}][ of {name}][: {reason}]",
        "guard.log_added" => "Added the log[ {name}]",
        "data.exported" => "Exported[ the log {log}][ as {format}][ to {user}]",
        "log.created" => "Created the log[ {origin}]",
        "log.segment" => "Opened a new segment",
        "log.recovered" => "Set aside[ {length}] torn bytes[ in {file}]",
        "log.anchored" => "Anchored the log afresh[: {reason}]",
        "log.clock" => "Checked the clock[, as confirmed by a person: {confirmed}]",
        "log.degraded" => "Recovered from a degraded spell[: {buffered} records written late][, {dropped} dropped]",
        "log.settings" => "The settings changed",
        "log.signer" => "Rotated the signing key[ to {vkey}]",
        "log.retention" => "Applied retention[: {summarized} summarised][, {stubbed} reduced to stubs]",
        "log.repair" => "Started a new log after a loss[: {reason}]",
        "log.acknowledged" => "Acknowledged the break in the log[: {reason}]",
        _ => "[{type}][ {tool}][: {command}]",
    };
}
