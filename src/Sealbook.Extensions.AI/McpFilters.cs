using ModelContextProtocol;
using ModelContextProtocol.Server;

namespace Sealbook.Extensions.AI;

/// <summary>The request filters of an MCP server. They record what the proxy records of the same calls.</summary>
internal sealed class McpFilters(McpRecorder recorder)
{
    public void AddTo(McpServerOptions options)
    {
        new McpToolFilters(recorder).AddTo(options);
        var filters = options.Filters.Request;
        filters.ReadResourceFilters.Insert(0, next => (context, cancellation) =>
            RunAsync(context, next, McpRecorder.Describe, cancellation));
        filters.GetPromptFilters.Insert(0, next => (context, cancellation) =>
            RunAsync(context, next, McpRecorder.Describe, cancellation));
    }

    private async ValueTask<TResult> RunAsync<TParams, TResult>(
        RequestContext<TParams> context,
        McpRequestHandler<TParams, TResult> next,
        Func<TParams, AuditEvent> describe,
        CancellationToken cancellation)
    {
        Running running;
        try
        {
            running = await recorder.BeginAsync(context, describe(context.Params), cancellation).ConfigureAwait(false);
        }
        catch (AuditException error)
        {
            throw new McpProtocolException(CallReport.Refusal(error), (McpErrorCode)CallReport.RefusalNumber);
        }

        return await running.RunAsync(token => next(context, token), recorder.ReturnedAsync).ConfigureAwait(false);
    }
}
