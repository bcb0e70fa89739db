namespace Sealbook.Events;

/// <summary><c>capability.created</c>: the host issued a capability token.</summary>
public sealed class CapabilityCreated : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public CapabilityCreated(string tokenId, string resource, IEnumerable<string> permissions, ApprovalScope scope)
        : base("capability.created", Payload.Of(json => json
            .Add("tokenId", tokenId).Add("resource", resource).Add("permissions", permissions).Add("scope", scope.Word())))
    {
    }
}

/// <summary><c>capability.revoked</c>: the host revoked a capability token.</summary>
public sealed class CapabilityRevoked : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public CapabilityRevoked(string tokenId, string? reason = null)
        : base("capability.revoked", Payload.Of(json => json.Add("tokenId", tokenId))) => Reason = reason;
}

/// <summary><c>approval.requested</c>: the host asked for an approval.</summary>
public sealed class ApprovalRequested : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ApprovalRequested(string action, string resource, Risk? risk = null)
        : base("approval.requested", Payload.Of(json => json.Add("action", action).Add("resource", resource))) => Risk = risk;
}

/// <summary><c>approval.granted</c>: the host got an approval. This is history: it allows nothing in Sealbook.</summary>
public sealed class ApprovalGranted : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ApprovalGranted(string action, string resource, ApprovalScope scope)
        : base("approval.granted", Payload.Of(json => json
            .Add("action", action).Add("resource", resource).Add("scope", scope.Word())))
    {
    }
}

/// <summary><c>approval.denied</c>: the host was refused an approval.</summary>
public sealed class ApprovalDenied : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ApprovalDenied(string action, string? reason = null)
        : base("approval.denied", Payload.Of(json => json.Add("action", action))) => Reason = reason;
}

/// <summary><c>exec.requested</c>: permission to run a command was asked for.</summary>
public sealed class ExecRequested : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ExecRequested(string command)
        : base("exec.requested", Payload.Of(json => json.Add("command", command)))
    {
    }
}

/// <summary><c>exec.approved</c>: a command was approved.</summary>
public sealed class ExecApproved : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ExecApproved(string command)
        : base("exec.approved", Payload.Of(json => json.Add("command", command)))
    {
    }
}

/// <summary><c>exec.denied</c>: a command was refused.</summary>
public sealed class ExecDenied : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ExecDenied(string command, string? reason = null)
        : base("exec.denied", Payload.Of(json => json.Add("command", command))) => Reason = reason;
}

/// <summary><c>exec.completed</c>: an approved command ended.</summary>
public sealed class ExecCompleted : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ExecCompleted(string command, long? exitCode = null)
        : base("exec.completed", Payload.Of(json => json.Add("command", command))) => ExitCode = exitCode;
}
