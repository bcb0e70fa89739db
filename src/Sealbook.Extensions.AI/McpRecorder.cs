using System.Text.Json;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using Sealbook.Events;

namespace Sealbook.Extensions.AI;

/// <summary>Describes an MCP server's requests and their results as the proxy does.</summary>
internal sealed class McpRecorder(Recorder recorder)
{
    public static AuditEvent Describe(CallToolRequestParams call) =>
        new(EventTypes.ToolCall, Arguments(call.Arguments)) { Tool = call.Name };

    public static AuditEvent Describe(ReadResourceRequestParams read) => new McpResourceRead("", read.Uri);

    public static AuditEvent Describe(GetPromptRequestParams get) =>
        new("mcp.prompt.get", CallReport.Prompt(get.Name, Arguments(get.Arguments)));

    /// <exception cref="AuditException">The request must not be handled.</exception>
    public Task<Running> BeginAsync<TParams>(RequestContext<TParams> context, AuditEvent call, CancellationToken cancellation) =>
        recorder.BeginAsync(Intent(context, call), LevelHint(context.MatchedPrimitive), cancellation);

    public ValueTask<AuditEvent> ReturnedAsync<TResult>(TResult result) =>
        recorder.ReturnedAsync(Recorder.ToJson(result, McpJsonUtilities.DefaultOptions));

    private static Payload? Arguments(IDictionary<string, JsonElement>? arguments) =>
        arguments is null ? null : (Payload)Recorder.ToJson(arguments, McpJsonUtilities.DefaultOptions);

    private static Level? LevelHint(IMcpServerPrimitive? matched)
    {
        if (matched is not McpServerTool { ProtocolTool.Annotations: { } annotations })
        {
            return null;
        }

        return annotations.ReadOnlyHint == true ? Level.Read : Level.Write;
    }

    private AuditEvent Intent<TParams>(RequestContext<TParams> context, AuditEvent call)
    {
        var server = context.Server;
        var caller = recorder.Caller(
            (Member.Server, server.ServerOptions.ServerInfo?.Name), (Member.Agent, server.ClientInfo?.Name),
            (Member.Session, server.SessionId), (Member.User, context.User?.Identity?.Name));
        var intent = caller.With(
        [
            (Member.Type, call.Type), (Member.Tool, call.Tool), (Member.Params, call.Params),
            (Member.Request, context.JsonRpcRequest.Id.ToString()),
        ]);
        if (call.Tool is not null)
        {
            return intent;
        }

        // A session key's uses are for tools.
        return intent.With([(Member.SessionKey, null), (Member.Level, caller.Level ?? Level.Read)]);
    }
}
