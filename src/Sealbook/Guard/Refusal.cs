using Sealbook.Guard.State;

namespace Sealbook.Guard;

/// <summary>Why the guard says no. The reason quotes nothing of the call, whose intent says all that.</summary>
internal sealed record Refusal(string Code, string Reason)
{
    /// <summary>The built-in rule that it sets off.</summary>
    public string? Trips { get; init; }

    public static Refusal Silence { get; } = new(ErrorCodes.ApprovalTimeout, "nobody answered the confirmation in time");

    public static Refusal Withdrawn { get; } =
        new(ErrorCodes.ApprovalWithdrawn, "the caller gave up before the confirmation was answered");

    public static Refusal Interrupted { get; } = new(ErrorCodes.EmergencyStop, "an emergency stop ended it");

    public AuditResult Result => Code switch
    {
        ErrorCodes.EmergencyStop => AuditResult.EmergencyStopped,
        ErrorCodes.ApprovalTimeout => AuditResult.Timeout,
        ErrorCodes.ApprovalWithdrawn => AuditResult.Cancelled,
        _ => AuditResult.Denied,
    };

    /// <summary>Whether the call itself broke a policy, as opposed to coming at a bad time.</summary>
    public bool IsViolation => Code is ErrorCodes.ToolDenied or ErrorCodes.AmountInvalid or ErrorCodes.ContractRefused
        or ErrorCodes.SessionKeyRefused or ErrorCodes.LimitReached;

    public static Refusal Stopped(Hold stop) =>
        new(ErrorCodes.EmergencyStop, $"the log is stopped until `sealbook resume` ({Describe(stop)})");

    public static Refusal KeyEnded(SessionKeyStatus status) =>
        new(ErrorCodes.SessionKeyRefused, $"its session key is {Events.EnumText.Word(status)}");

    /// <summary>What a stop, a read-only spell or a pause says to a call, if any of them does.</summary>
    public static Refusal? By(Holds holds, bool isRead, Hold? pause)
    {
        if (holds.Stop is { } stop)
        {
            return Stopped(stop);
        }

        if (!isRead && holds.ReadOnly is { } hold)
        {
            return new(ErrorCodes.ReadOnly, $"the log is read-only until `sealbook resume` ({Describe(hold)})");
        }

        if (!isRead && holds.Offline is not null)
        {
            return new(
                ErrorCodes.ReadOnly, "the log is read-only until the approver, who is offline, sends `sealbook heartbeat`");
        }

        return pause is null
            ? null
            : new(ErrorCodes.ToolPaused, $"its tool is paused until `sealbook resume --tool '{pause.Tool}'` ({Describe(pause)})");
    }

    public RefusedException ToException(Receipt outcome) => new(Code, Reason, Result, outcome);

    private static string Describe(Hold hold) => hold.Reason is null ? $"by {hold.By}" : $"by {hold.By}: {hold.Reason}";
}
