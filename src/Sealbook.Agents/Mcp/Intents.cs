using System.Diagnostics;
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
    public static AuditEvent Of(AuditEvent shared, string id, string method, JsonSlice given, string? cause)
    {
        var intent = Build(shared, id, Describe(method, given), given, cause);
        if (method == Methods.CallTool)
        {
            return intent.With(Member.Tool, given.TextAt("name"));
        }

        // A session key's uses are for tools.
        Level? level = method is Methods.ReadResource or Methods.GetPrompt ? Level.Read : null;
        return intent.With([(Member.SessionKey, null), (Member.Level, level)]);
    }

    /// <summary>A URL elicitation that came in an error.</summary>
    public static AuditEvent OfVisit(AuditEvent shared, string id, JsonSlice given, string? cause) =>
        Build(shared, id, DescribeVisit(given), given, cause).With(Member.SessionKey, null);

    private static AuditEvent Build(
        AuditEvent shared, string id, (string Type, Payload? Params) call, JsonSlice given, string? cause) => shared.With(
    [
        (Member.Type, call.Type), (Member.Params, call.Params), (Member.Request, id), (Member.Trace, TraceOf(given)),
        (Member.CausedBy, cause),
    ]);

    private static (string Type, Payload? Params) DescribeVisit(JsonSlice given) =>
        ("mcp.elicitation.url", Payload.Of(json => json.Add("url", given.TextAt("url")).Add("message", given.TextAt("message"))));

    private static string? TraceOf(JsonSlice given) =>
        ActivityContext.TryParse(given.Get("_meta").TextAt("traceparent"), null, out var parent)
            ? parent.TraceId.ToHexString()
            : null;

    private static Payload? ArgumentsOf(JsonSlice given) =>
        given.Find("arguments") is { } arguments ? new Payload(arguments.Memory) : null;

    private static (string Type, Payload? Params) Describe(string method, JsonSlice given) => method switch
    {
        Methods.CallTool => (EventTypes.ToolCall, ArgumentsOf(given)),
        Methods.ReadResource => ("mcp.resource.read", Payload.Of(json => json.Add("uri", given.TextAt("uri")))),
        Methods.GetPrompt => ("mcp.prompt.get", CallReport.Prompt(given.TextAt("name"), ArgumentsOf(given))),
        Methods.Sample => ("mcp.sampling", Payload.Of(json => json
            .Add("model", given.Get("modelPreferences").Get("hints").Elements().FirstOrDefault().TextAt("name"))
            .Add("messages", given.Get("messages").Elements().Count())
            .Add("maxTokens", given.IntegerAt("maxTokens")))),
        _ when given.TextAt("mode") == "url" => DescribeVisit(given),
        _ => ("mcp.elicitation", Payload.Of(json => json
            .Add("schemaKind", "form")
            .Add("message", given.TextAt("message"))
            .Add("fields", given.Get("requestedSchema").Get("properties").Members().Select(field => field.Key())))),
    };
}
