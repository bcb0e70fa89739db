namespace Sealbook;

/// <summary>
/// An error with a stable <see cref="Code"/>. Its message names the cause and the way out, and holds no secret.
/// </summary>
public class AuditException : Exception
{
    /// <summary>Creates the error.</summary>
    public AuditException(string code, string message, Exception? innerException = null)
        : base(message, innerException) => Code = code;

    /// <summary>One of <see cref="ErrorCodes"/>.</summary>
    public string Code { get; }

    internal static AuditException Invalid(string message) => new(ErrorCodes.InputInvalid, message);

    internal static AuditException NotOpen(string id) => new(
        ErrorCodes.OperationNotOpen, $"operation {id} is not open: it was not begun in this log, or already has its outcome");

    internal static AuditException Unreadable(string message, Exception? cause = null) =>
        new(ErrorCodes.LogUnreadable, message, cause);

    internal static AuditException WriteFailed(string message, Exception? cause = null) =>
        new(ErrorCodes.WriteFailed, message, cause);

    /// <summary>The same error, with the place where it was found in front of its message.</summary>
    internal AuditException At(string place) => new(Code, $"{place}: {Message}", this);
}
