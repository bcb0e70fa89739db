namespace Sealbook.Events;

/// <summary><c>auth.connect.success</c>: a device signed in.</summary>
public sealed class ConnectSucceeded : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ConnectSucceeded(string? device = null)
        : base("auth.connect.success") => Device = device;
}

/// <summary><c>auth.connect.failure</c>: a sign-in failed.</summary>
public sealed class ConnectFailed : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ConnectFailed(string? device = null, string? reason = null)
        : base("auth.connect.failure")
    {
        Device = device;
        Reason = reason;
    }
}

/// <summary><c>auth.nonce.replayed</c>: a nonce was used twice.</summary>
public sealed class NonceReplayed : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public NonceReplayed(string? device = null)
        : base("auth.nonce.replayed") => Device = device;
}

/// <summary><c>auth.token.expired</c>: an expired token was presented.</summary>
public sealed class TokenExpired : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public TokenExpired(string? device = null)
        : base("auth.token.expired") => Device = device;
}

/// <summary><c>device.approved</c>: a device was paired.</summary>
public sealed class DeviceApproved : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public DeviceApproved(string device)
        : base("device.approved") => Device = device;
}

/// <summary><c>device.rejected</c>: a device was refused pairing.</summary>
public sealed class DeviceRejected : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public DeviceRejected(string device, string? reason = null)
        : base("device.rejected")
    {
        Device = device;
        Reason = reason;
    }
}

/// <summary><c>device.revoked</c>: a device lost its access.</summary>
public sealed class DeviceRevoked : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public DeviceRevoked(string device, string? reason = null)
        : base("device.revoked")
    {
        Device = device;
        Reason = reason;
    }
}

/// <summary><c>rbac.denied</c>: a role was not enough for a method.</summary>
public sealed class RoleDenied : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public RoleDenied(string role, string method)
        : base("rbac.denied", Payload.Of(json => json.Add("method", method))) => Role = role;
}

/// <summary><c>rpc.rate_limited</c>: a caller went over its rate limit.</summary>
public sealed class RateLimited : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public RateLimited(string? method = null)
        : base("rpc.rate_limited", Payload.Of(json => json.Add("method", method)))
    {
    }
}

/// <summary><c>secret.rotated</c>: a secret was replaced.</summary>
public sealed class SecretRotated : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public SecretRotated(string name)
        : base("secret.rotated", Payload.Of(json => json.Add("name", name)))
    {
    }
}

/// <summary><c>security.violation</c>: a security policy was broken.</summary>
public sealed class SecurityViolation : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public SecurityViolation(string kind, string? details = null, Risk? risk = null)
        : base("security.violation", Payload.Of(json => json.Add("kind", kind).Add("details", details)))
    {
        Risk = risk;
        Violation = true;
    }
}
