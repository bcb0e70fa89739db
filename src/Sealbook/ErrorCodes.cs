namespace Sealbook;

/// <summary>The values of <see cref="AuditException.Code"/>. They never change meaning.</summary>
public static class ErrorCodes
{
    /// <summary>The record could not be made durable, so the action must not run.</summary>
    public const string WriteFailed = "AUDIT_WRITE_FAILED";

    /// <summary>An event or argument is malformed.</summary>
    public const string InputInvalid = "INPUT_INVALID";

    /// <summary>An event is past the limit on size or depth.</summary>
    public const string InputTooLarge = "INPUT_TOO_LARGE";

    /// <summary>The settings have an unknown key or a bad value.</summary>
    public const string SettingsInvalid = "SETTINGS_INVALID";

    /// <summary>A key is missing, malformed or unusable for this purpose.</summary>
    public const string KeyInvalid = "KEY_INVALID";

    /// <summary>There is no log at that place.</summary>
    public const string LogNotFound = "LOG_NOT_FOUND";

    /// <summary>The log cannot be read.</summary>
    public const string LogUnreadable = "LOG_UNREADABLE";

    /// <summary>The log is not what was signed.</summary>
    public const string LogDamaged = "LOG_DAMAGED";

    /// <summary>A log that was to be imported fails its own integrity check.</summary>
    public const string SourceAltered = "SOURCE_ALTERED";

    /// <summary>No record has that id or <c>seq</c>.</summary>
    public const string RecordNotFound = "RECORD_NOT_FOUND";

    /// <summary>A cursor is malformed, is from another log, or is behind what retention has removed.</summary>
    public const string CursorInvalid = "CURSOR_INVALID";

    /// <summary>No open operation has that id: it was never begun, or already has its outcome.</summary>
    public const string OperationNotOpen = "OPERATION_NOT_OPEN";
}
