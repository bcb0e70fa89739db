namespace Sealbook.Cli;

internal static class ExitCode
{
    public const int Done = 0;
    public const int Tampered = 1;

    /// <summary>Bad usage or input, or the log cannot be read or judged.</summary>
    public const int CannotJudge = 2;

    /// <summary>The record could not be made durable, or the guard or a server said no.</summary>
    public const int Refused = 3;

    public const int RunRefused = 125;
    public const int CannotExecute = 126;
    public const int CommandNotFound = 127;

    /// <summary>Plus the signal's number, as a shell reports it.</summary>
    public const int Signalled = 128;

    public static int For(AuditException error) => error.Code switch
    {
        ErrorCodes.LogDamaged or ErrorCodes.SourceAltered => Tampered,
        _ when error is RefusedException => Refused,
        ErrorCodes.WriteFailed or ErrorCodes.EmergencyStop or ErrorCodes.LimitReached or ErrorCodes.IllegalTransition => Refused,
        ErrorCodes.ApprovalMissing or ErrorCodes.ApprovalWithdrawn => Refused,
        ErrorCodes.Unauthenticated or ErrorCodes.TokenExpired or ErrorCodes.Forbidden or ErrorCodes.RateLimited => Refused,
        _ => CannotJudge,
    };
}
