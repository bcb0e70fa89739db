using System.Diagnostics;
using System.Text.Json;
using Sealbook.Events;
using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>What is recorded of each kind of call. A round's <c>inputResponses</c> and <c>requestState</c> never are.</summary>
internal static class Intents
{
    /// <param name="shared">Who calls, and which server.</param>
    /// <param name="id">The request's id, or its key in <c>inputRequests</c>.</param>
    /// <param name="method">One of <see cref="Methods.Recorded"/>.</param>
    /// <param name="given">The request's <c>params</c>.</param>
    /// <param name="cause">The operation that led to it.</param>
    public static AuditEvent Of(AuditEvent shared, string id, string method, JsonElement given, string? cause)
    {
        var (type, parameters) = Describe(method, given);
        var trace = ActivityContext.TryParse(given.Get("_meta").TextAt("traceparent"), null, out var parent)
            ? parent.TraceId.ToHexString()
            : null;
        return shared.With(
        [
            (Member.Type, type), (Member.Params, parameters), (Member.Request, id), (Member.Trace, trace),
            (Member.CausedBy, cause), (Member.Tool, method == Methods.CallTool ? given.TextAt("name") : null),
            (Member.Level, method is Methods.ReadResource or Methods.GetPrompt ? Level.Read : null),

            // A session key's uses are for tools.
            (Member.SessionKey, method == Methods.CallTool ? shared.SessionKey : null),
        ]);
    }

    private static Payload? ArgumentsOf(JsonElement given) =>
        given.Find("arguments") is { } arguments ? new Payload(arguments.Utf8().ToArray()) : null;

    private static (string Type, Payload? Params) Describe(string method, JsonElement given) => method switch
    {
        Methods.CallTool => (EventTypes.ToolCall, ArgumentsOf(given)),
        Methods.ReadResource => ("mcp.resource.read", Payload.Of(json => json.Add("uri", given.TextAt("uri")))),
        Methods.GetPrompt => ("mcp.prompt.get", CallReport.Prompt(given.TextAt("name"), ArgumentsOf(given))),
        Methods.Sample => ("mcp.sampling", Payload.Of(json => json
            .Add("model", given.Get("modelPreferences").Get("hints").Elements().FirstOrDefault().TextAt("name"))
            .Add("messages", given.Get("messages").Elements().Count())
            .Add("maxTokens", given.IntegerAt("maxTokens")))),
        _ when given.TextAt("mode") == "url" => ("mcp.elicitation.url", Payload.Of(json => json
            .Add("url", given.TextAt("url")).Add("message", given.TextAt("message")))),
        _ => ("mcp.elicitation", Payload.Of(json => json
            .Add("schemaKind", "form")
            .Add("message", given.TextAt("message"))
            .Add("fields", given.Get("requestedSchema").Get("properties").Members().Select(field => field.Key())))),
    };
}
