using System.Text.Json;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using Sealbook.Events;

namespace Sealbook.Extensions.AI;

/// <summary>The request filters of an MCP server. They record what the proxy records of the same calls.</summary>
internal sealed class McpFilters(Recorder recorder)
{
    public void AddTo(McpRequestFilters filters)
    {
        filters.CallToolFilters.Insert(0, next => (context, cancellation) => RunAsync(
            context,
            next,
            call => new AuditEvent(EventTypes.ToolCall, Arguments(call.Arguments)) { Tool = call.Name },
            text => new CallToolResult { IsError = true, Content = [new TextContentBlock { Text = text }] },
            cancellation));
        filters.ReadResourceFilters.Insert(0, next => (context, cancellation) =>
            RunAsync(context, next, read => new McpResourceRead("", read.Uri), Throw<ReadResourceResult>, cancellation));
        filters.GetPromptFilters.Insert(0, next => (context, cancellation) =>
            RunAsync(context, next, Prompt, Throw<GetPromptResult>, cancellation));
    }

    private static T Throw<T>(string text) => throw new McpProtocolException(text, (McpErrorCode)CallReport.RefusalNumber);

    private static Payload? Arguments(IDictionary<string, JsonElement>? arguments) =>
        arguments is null ? null : (Payload)Recorder.ToJson(arguments, McpJsonUtilities.DefaultOptions);

    private static AuditEvent Prompt(GetPromptRequestParams get) =>
        new("mcp.prompt.get", CallReport.Prompt(get.Name, Arguments(get.Arguments)));

    private async ValueTask<TResult> RunAsync<TParams, TResult>(
        RequestContext<TParams> context,
        McpRequestHandler<TParams, TResult> next,
        Func<TParams, AuditEvent> describe,
        Func<string, TResult> refuse,
        CancellationToken cancellation)
    {
        var notes = (context.MatchedPrimitive as McpServerTool)?.ProtocolTool.Annotations;
        Level? hint = notes is null ? null : notes.ReadOnlyHint == true ? Level.Read : Level.Write;
        Running running;
        try
        {
            var intent = Intent(context, describe(context.Params));
            running = await recorder.BeginAsync(intent, hint, cancellation).ConfigureAwait(false);
        }
        catch (AuditException error)
        {
            return refuse(CallReport.Refusal(error));
        }

        return await running.RunAsync(
            token => next(context, token),
            result => recorder.ReturnedAsync(Recorder.ToJson(result, McpJsonUtilities.DefaultOptions))).ConfigureAwait(false);
    }

    private AuditEvent Intent<TParams>(RequestContext<TParams> context, AuditEvent call)
    {
        var server = context.Server;
        var caller = recorder.Caller(
            (Member.Server, server.ServerOptions.ServerInfo?.Name), (Member.Agent, server.ClientInfo?.Name),
            (Member.Session, server.SessionId), (Member.User, context.User?.Identity?.Name));
        return caller.With(
        [
            (Member.Type, call.Type), (Member.Tool, call.Tool), (Member.Params, call.Params),
            (Member.Request, context.JsonRpcRequest.Id.ToString()),
            (Member.SessionKey, call.Tool is null ? null : caller.SessionKey),
            (Member.Level, caller.Level ?? (call.Tool is null ? Level.Read : null)),
        ]);
    }
}
