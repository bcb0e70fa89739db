namespace Sealbook.Events;

/// <summary>The types that Sealbook's own code acts on, and the rules for a type's name.</summary>
internal static class EventTypes
{
    public const string ToolCall = "tool.call";
    public const string CommandRun = "command.run";
    public const string LateOutcome = "operation.late_outcome";
    public const string Created = "log.created";
    public const string Segment = "log.segment";
    public const string Recovered = "log.recovered";
    public const string Anchored = "log.anchored";
    public const string Clock = "log.clock";
    public const string Degraded = "log.degraded";
    public const string Settings = "log.settings";
    public const string Signer = "log.signer";
    public const string Retention = "log.retention";
    public const string Repair = "log.repair";
    public const string Acknowledged = "log.acknowledged";
    public const string KeyRequest = "session_key.request";
    public const string KeyCreated = "key.created";
    public const string KeyActivated = "key.activated";
    public const string KeyUsed = "key.used";
    public const string KeyRotated = "key.rotated";
    public const string KeyRevoked = "key.revoked";
    public const string KeyExpired = "key.expired";
    public const string KeyLimitReached = "key.limit-reached";
    public const string ApprovalRequested = "guard.approval_requested";
    public const string ApprovalGranted = "guard.approval_granted";
    public const string ApprovalDenied = "guard.approval_denied";
    public const string GrantCreated = "guard.grant_created";
    public const string GrantRevoked = "guard.grant_revoked";
    public const string Anomaly = "guard.anomaly";
    public const string CapReached = "guard.cap_reached";
    public const string Stopped = "guard.stopped";
    public const string Resumed = "guard.resumed";
    public const string Paused = "guard.paused";
    public const string ReadOnly = "guard.read_only";
    public const string Heartbeat = "guard.heartbeat";
    public const string HeartbeatOff = "guard.heartbeat_off";
    public const string TokenCreated = "guard.token_created";
    public const string TokenRevoked = "guard.token_revoked";
    public const string LogAdded = "guard.log_added";
    public const string Exported = "data.exported";

    private const int MaxLength = 128;

    /// <summary>Whether only Sealbook may write this type. Letter case is ignored so that a look-alike cannot pass.</summary>
    public static bool IsReserved(string type) =>
        type.StartsWith("log.", StringComparison.OrdinalIgnoreCase)
        || type.StartsWith("guard.", StringComparison.OrdinalIgnoreCase)
        || type.StartsWith("key.", StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether retention spares this type whatever the settings say.</summary>
    public static bool IsAlwaysKept(string type) => type is KeyCreated or KeyRevoked or KeyRotated or KeyExpired
        || type.StartsWith("log.", StringComparison.Ordinal) || type.StartsWith("guard.", StringComparison.Ordinal);

    /// <summary>Returns the type of a caller's event.</summary>
    /// <exception cref="AuditException">It has none, or one that is malformed or reserved.</exception>
    public static string RequireCallerType(AuditEvent item)
    {
        var type = item.Type ?? throw AuditException.Invalid("member \"type\" is required, unless \"tool\" is given");
        if (!IsWellFormed(type))
        {
            throw AuditException.Invalid(
                $"member \"type\" must be a dotted name such as file.write, of at most {MaxLength} ASCII letters, digits "
                + "and . _ - : /");
        }

        return IsReserved(type)
            ? throw AuditException.Invalid("member \"type\": log.*, guard.* and key.* records are written by Sealbook alone")
            : type;
    }

    public static bool IsWellFormed(string type)
    {
        foreach (var letter in type)
        {
            if (!char.IsAsciiLetterOrDigit(letter) && letter is not ('.' or '_' or '-' or ':' or '/'))
            {
                return false;
            }
        }

        return type.Length is > 0 and <= MaxLength;
    }
}
