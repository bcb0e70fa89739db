using Microsoft.AspNetCore.WebUtilities;
using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Query;

namespace Sealbook.Server.Http;

/// <summary>Turns an error into RFC 9457 problem details.</summary>
internal static class Problems
{
    private const int LongestDetail = 2000;

    public static Task SendAsync(ApiCall call, Exception thrown)
    {
        var error = Explain(call, thrown);
        var response = call.Context.Response;
        var status = StatusOf(error.Code);
        if (response.HasStarted)
        {
            // A stream that ended well would pass for a whole one.
            call.Server.SecurityLog.Warn($"{call.Target} was cut short: {error.Message}");
            call.Context.Abort();
            return Task.CompletedTask;
        }

        if (thrown is AuditException { Code: ErrorCodes.WriteFailed })
        {
            call.LastWritten.NoteFailure(error);
        }

        response.Headers.ContentDisposition = default;
        response.Headers.WWWAuthenticate = status == StatusCodes.Status401Unauthorized ? "Bearer" : null;
        response.Headers.RetryAfter = status is StatusCodes.Status429TooManyRequests or StatusCodes.Status503ServiceUnavailable
            ? "1"
            : null;
        var detail = call.Server.SecurityLog.Filter.Redact(error.Message);
        var json = new JsonBuffer().StartObject().Add("title", ReasonPhrases.GetReasonPhrase(status)).Add("status", status)
            .Add("code", error.Code).Add("detail", detail[..Math.Min(detail.Length, LongestDetail)])
            .Add("min_valid_cursor", (error as CursorException)?.MinValidCursor);
        if (error is RefusedException refusal)
        {
            Receipt.Write(refusal.Receipt, json).Add("result", refusal.Result.Word()).Add("reason", refusal.Reason);
        }

        return call.SendAsync(json.EndObject().ToArray(), "application/problem+json", status);
    }

    private static int StatusOf(string code) => code switch
    {
        ErrorCodes.InputInvalid or ErrorCodes.CursorInvalid => StatusCodes.Status400BadRequest,
        ErrorCodes.Unauthenticated or ErrorCodes.TokenExpired => StatusCodes.Status401Unauthorized,
        ErrorCodes.Forbidden => StatusCodes.Status403Forbidden,
        ErrorCodes.LogNotFound or ErrorCodes.RecordNotFound or ErrorCodes.RouteNotFound => StatusCodes.Status404NotFound,
        ErrorCodes.InputTooLarge => StatusCodes.Status413PayloadTooLarge,
        ErrorCodes.IdempotencyKeyReused => StatusCodes.Status422UnprocessableEntity,
        ErrorCodes.RateLimited => StatusCodes.Status429TooManyRequests,
        ErrorCodes.WriteFailed or ErrorCodes.LogUnreadable => StatusCodes.Status503ServiceUnavailable,
        ErrorCodes.LogDamaged or ErrorCodes.SettingsInvalid or "INTERNAL_ERROR" => StatusCodes.Status500InternalServerError,
        _ => StatusCodes.Status409Conflict,
    };

    private static AuditException Explain(ApiCall call, Exception error)
    {
        switch (error)
        {
            case AuditException known:
                return known;
            case BadHttpRequestException { StatusCode: StatusCodes.Status413PayloadTooLarge }:
                return ApiCall.TooLarge(call.Server.Options);
            case BadHttpRequestException:
                return AuditException.Invalid(error.Message);
            case OperationCanceledException when call.Server.Stopping.IsCancellationRequested:
                return AuditException.WriteFailed("the server is shutting down");
            case var _ when Disk.IsFailure(error):
                return AuditException.Unreadable(error.Message);
            default:
                call.Server.SecurityLog.Warn($"{call.Target} failed: {error}");
                return new AuditException("INTERNAL_ERROR", "the server failed, and has printed why");
        }
    }
}
