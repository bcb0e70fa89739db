using System.Text.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>Turns answers into outcomes.</summary>
internal sealed class Outcomes
{
    private bool _hasUserTyped;

    public Outcome Of(string method, JsonElement result, JsonElement error) =>
        error.Exists() ? Failed(error, isPrivate: _hasUserTyped || method == Methods.Elicit)
        : !result.Exists() ? Outcome.Unknown("the answer has no result")
        : method == Methods.Elicit ? Elicited(result)
        : result.TextAt("resultType") is not (null or "complete") ? Outcome.Unknown("the answer is not a complete result")
        : new(new AuditEvent { Result = CallReport.ResultOf(result) }, result, ModelOf(method, result));

    private static string? ModelOf(string method, JsonElement result) => method == Methods.Sample ? result.TextAt("model") : null;

    // An error's message may quote what the user typed.
    private static Outcome Failed(JsonElement error, bool isPrivate) => new(new AuditEvent
    {
        Result = AuditResult.Error,
        Error = isPrivate ? null : error.TextAt("message"),
        Details = Payload.Of(json => json.Add("code", error.IntegerAt("code"))),
    });

    // Not even a size is stored: it would tell a yes from a no.
    private Outcome Elicited(JsonElement answer)
    {
        _hasUserTyped |= answer.Get("content").Exists();
        var action = answer.TextAt("action");
        AuditResult? result = action switch
        {
            "accept" => AuditResult.Success,
            "decline" => AuditResult.Denied,
            "cancel" => AuditResult.Cancelled,
            _ => null,
        };
        return result is null
            ? Outcome.Unknown("the answer has no known action")
            : new(new AuditEvent { Result = result, Details = Payload.Of(json => json.Add("action", action)) });
    }
}
