using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>Turns answers into outcomes.</summary>
internal sealed class Outcomes
{
    private bool _hasUserTyped;

    /// <summary>Sees a request's <c>inputResponses</c>, whether or not their questions are known.</summary>
    public void NoteAnswers(JsonSlice answers) => _hasUserTyped |= answers.Members().Any(answer => HoldsTypedText(answer.Value));

    public Outcome Of(string method, JsonSlice result, JsonSlice error)
    {
        if (error.Exists())
        {
            return Failed(error, isPrivate: _hasUserTyped || method == Methods.Elicit);
        }

        if (!result.Exists())
        {
            return Outcome.Unknown("the answer has no result");
        }

        if (method == Methods.Elicit)
        {
            return Elicited(result);
        }

        if (result.TextAt("resultType") is not (null or "complete"))
        {
            return Outcome.Unknown("the answer is not a complete result");
        }

        var model = method == Methods.Sample ? result.TextAt("model") : null;
        return new Outcome(new AuditEvent { Result = CallReport.ResultOf(result) }, result, model);
    }

    private static bool HoldsTypedText(JsonSlice answer) => answer.Get("action").Exists() && answer.Get("content").Exists();

    // An error's message may quote what the user typed.
    private static Outcome Failed(JsonSlice error, bool isPrivate) => new(new AuditEvent
    {
        Result = AuditResult.Error,
        Error = isPrivate ? null : error.TextAt("message"),
        Details = Payload.Of(json => json.Add("code", error.IntegerAt("code"))),
    });

    // Not even a size is stored: it would tell a yes from a no.
    private Outcome Elicited(JsonSlice answer)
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
        if (result is null)
        {
            return Outcome.Unknown("the answer has no known action");
        }

        return new Outcome(new AuditEvent { Result = result, Details = Payload.Of(json => json.Add("action", action)) });
    }
}
