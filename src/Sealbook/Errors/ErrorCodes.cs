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

    /// <summary>No witness has cosigned a checkpoint that holds the record.</summary>
    public const string NotWitnessed = "NOT_WITNESSED";

    /// <summary>A cursor is malformed, is from another log, or is behind what retention has removed.</summary>
    public const string CursorInvalid = "CURSOR_INVALID";

    /// <summary>No open operation has that id: it was never begun, or already has its outcome.</summary>
    public const string OperationNotOpen = "OPERATION_NOT_OPEN";

    /// <summary>An emergency stop is in force, or came while the operation waited.</summary>
    public const string EmergencyStop = "EMERGENCY_STOP";

    /// <summary>Only reads may run.</summary>
    public const string ReadOnly = "READ_ONLY";

    /// <summary>The tool is paused.</summary>
    public const string ToolPaused = "TOOL_PAUSED";

    /// <summary>The settings deny the tool.</summary>
    public const string ToolDenied = "TOOL_DENIED";

    /// <summary>The amount is negative, or is not where the tool's rule says.</summary>
    public const string AmountInvalid = "AMOUNT_INVALID";

    /// <summary>The session key is unknown, has ended or is for another chain, or an amount names none.</summary>
    public const string SessionKeyRefused = "SESSION_KEY_REFUSED";

    /// <summary>The session key does not list the contract.</summary>
    public const string ContractRefused = "CONTRACT_REFUSED";

    /// <summary>The session key's budget or uses are spent, or the guard holds all the keys or requests that it can.</summary>
    public const string LimitReached = "LIMIT_REACHED";

    /// <summary>The confirmation was refused.</summary>
    public const string ApprovalDenied = "APPROVAL_DENIED";

    /// <summary>Nobody answered the confirmation in time.</summary>
    public const string ApprovalTimeout = "APPROVAL_TIMEOUT";

    /// <summary>The caller gave up before the confirmation was answered.</summary>
    public const string ApprovalWithdrawn = "APPROVAL_WITHDRAWN";

    /// <summary>The operation still waits for its confirmation, so it cannot have run.</summary>
    public const string ApprovalMissing = "APPROVAL_MISSING";

    /// <summary>No operation with that id waits for a confirmation.</summary>
    public const string ApprovalNotPending = "APPROVAL_NOT_PENDING";

    /// <summary>The session key has ended, or its id is taken.</summary>
    public const string IllegalTransition = "ILLEGAL_TRANSITION";

    /// <summary>A server got no token, or one that is unknown or revoked.</summary>
    public const string Unauthenticated = "UNAUTHENTICATED";

    /// <summary>The token's time has run out.</summary>
    public const string TokenExpired = "TOKEN_EXPIRED";

    /// <summary>The token has the wrong role, is tied to another log, or did not begin the operation.</summary>
    public const string Forbidden = "FORBIDDEN";

    /// <summary>A server got more requests than its limit.</summary>
    public const string RateLimited = "RATE_LIMITED";

    /// <summary>The idempotency key was used for another request.</summary>
    public const string IdempotencyKeyReused = "IDEMPOTENCY_KEY_REUSED";

    /// <summary>A server has no such route.</summary>
    public const string RouteNotFound = "ROUTE_NOT_FOUND";
}
