using Sealbook.Json;

namespace Sealbook.Query;

/// <summary>A cursor is malformed, is from another log, or is behind what retention has removed.</summary>
public sealed class CursorException : AuditException
{
    internal CursorException(string problem, string minValidCursor)
        : base(ErrorCodes.CursorInvalid, $"{problem}; min_valid_cursor goes on without missing a surviving record") =>
        MinValidCursor = minValidCursor;

    /// <summary>A server's, whose message is complete.</summary>
    internal CursorException(AuditException problem, string minValidCursor)
        : base(problem.Code, problem.Message, problem) => MinValidCursor = minValidCursor;

    /// <summary>A cursor that works, and that skips no record which is still there.</summary>
    public string MinValidCursor { get; }

    internal JsonBuffer WriteMembers(JsonBuffer json) => json.Add("error", Code).Add("min_valid_cursor", MinValidCursor);
}
