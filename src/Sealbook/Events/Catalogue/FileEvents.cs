namespace Sealbook.Events;

/// <summary><c>file.read</c>: a file was read.</summary>
public sealed class FileRead : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public FileRead(string path)
        : base("file.read", Payload.Of(json => json.Add("path", path)))
    {
    }
}

/// <summary><c>file.write</c>: a file was written.</summary>
public sealed class FileWrite : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public FileWrite(string path, string? contentHash = null)
        : base("file.write", Payload.Of(json => json.Add("path", path).Add("contentHash", contentHash)))
    {
    }
}

/// <summary><c>file.delete</c>: a file was deleted.</summary>
public sealed class FileDelete : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public FileDelete(string path)
        : base("file.delete", Payload.Of(json => json.Add("path", path)))
    {
    }
}

/// <summary><c>file.access</c>: a file was used in some other way.</summary>
public sealed class FileAccessed : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public FileAccessed(string path)
        : base("file.access", Payload.Of(json => json.Add("path", path)))
    {
    }
}

/// <summary><c>file.access_denied</c>: access to a file was refused.</summary>
public sealed class FileAccessDenied : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public FileAccessDenied(string path)
        : base("file.access_denied", Payload.Of(json => json.Add("path", path)))
    {
    }
}

/// <summary><c>file.traversal_blocked</c>: a path that leads out of the allowed folder was refused.</summary>
public sealed class FileTraversalBlocked : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public FileTraversalBlocked(string path)
        : base("file.traversal_blocked", Payload.Of(json => json.Add("path", path)))
    {
    }
}
