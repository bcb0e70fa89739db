namespace Sealbook.Events;

/// <summary><c>session.created</c>: an agent session began.</summary>
public sealed class SessionCreated : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public SessionCreated(string session, string? platform = null)
        : base("session.created", Payload.Of(json => json.Add("platform", platform))) => Session = session;
}

/// <summary><c>session.ended</c>: an agent session ended.</summary>
public sealed class SessionEnded : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public SessionEnded(string session, string? reason = null, decimal? durationMs = null)
        : base("session.ended")
    {
        Session = session;
        Reason = reason;
        DurationMs = durationMs;
    }
}

/// <summary><c>session.killed</c>: an agent session was ended by force.</summary>
public sealed class SessionKilled : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public SessionKilled(string session, string? reason = null)
        : base("session.killed")
    {
        Session = session;
        Reason = reason;
    }
}

/// <summary><c>plugin.loaded</c>: a plugin was loaded.</summary>
public sealed class PluginLoaded : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public PluginLoaded(string name, string? version = null)
        : base("plugin.loaded", Payload.Of(json => json.Add("name", name).Add("version", version)))
    {
    }
}

/// <summary><c>plugin.disabled</c>: a plugin was turned off.</summary>
public sealed class PluginDisabled : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public PluginDisabled(string name, string? reason = null)
        : base("plugin.disabled", Payload.Of(json => json.Add("name", name))) => Reason = reason;
}

/// <summary><c>plugin.permission_denied</c>: a plugin was refused a permission.</summary>
public sealed class PluginPermissionDenied : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public PluginPermissionDenied(string name, string permission)
        : base("plugin.permission_denied", Payload.Of(json => json.Add("name", name).Add("permission", permission)))
    {
    }
}

/// <summary><c>config.changed</c>: the host's configuration changed.</summary>
public sealed class ConfigChanged : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ConfigChanged(string? setting = null)
        : base("config.changed", Payload.Of(json => json.Add("setting", setting)))
    {
    }
}

/// <summary><c>config.reloaded</c>: the host read its configuration again.</summary>
public sealed class ConfigReloaded : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ConfigReloaded(string? path = null)
        : base("config.reloaded", Payload.Of(json => json.Add("path", path)))
    {
    }
}
