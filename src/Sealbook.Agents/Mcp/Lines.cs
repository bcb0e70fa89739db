using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>The messages that the proxy writes itself.</summary>
internal static class Lines
{
    public const int InvalidRequest = -32600;
    public const int InternalError = -32603;

    /// <summary>A tool's failure is a result, because clients show that to the model and keep errors from it.</summary>
    public static byte[] Refusal(Exchange call, string text, string code)
    {
        if (call.Method != Methods.CallTool || call.AsksForTask)
        {
            return Error(call.Id, CallReport.RefusalNumber, text, code);
        }

        return End(Start(call.Id).Name("result"u8).StartObject()
            .Name("content"u8).StartArray().StartObject().Add("type", "text").Add("text", text).EndObject().EndArray()
            .Add("isError", true).Add("resultType", call.IsModern ? "complete" : null).EndObject());
    }

    public static byte[] Error(RequestId? id, int number, string text, string code) => End(Start(id)
        .Name("error"u8).StartObject().Add("code", number).Add("message", text)
        .Name("data"u8).StartObject().Add("sealbook", code).EndObject().EndObject());

    public static byte[] Batch(IEnumerable<byte[]> lines) =>
        lines.Aggregate(new JsonBuffer().StartArray(), (json, line) => json.Value(line.AsSpan(..^1)))
            .EndArray().NewLine().ToArray();

    public static byte[] Cancel(RequestId id, string reason) => End(Start().Add("method", Methods.Cancelled)
        .Name("params"u8).StartObject().Name("requestId"u8).Value(id.Json).Add("reason", reason).EndObject());

    public static byte[] CancelTask(RequestId id, Exchange call)
    {
        var json = Start(id).Add("method", Methods.CancelTask).Name("params"u8).StartObject().Add("taskId", call.TaskId);
        if (call.Meta is not null)
        {
            json.Name("_meta"u8).Value(call.Meta);
        }

        return End(json.EndObject());
    }

    private static JsonBuffer Start() => new JsonBuffer().StartObject().Add("jsonrpc", "2.0");

    // Unlike JSON-RPC, MCP has no null id: an error about an unreadable request has none.
    private static JsonBuffer Start(RequestId? id) => id is null ? Start() : Start().Name("id"u8).Value(id.Json);

    private static byte[] End(JsonBuffer json) => json.EndObject().NewLine().ToArray();
}
