using System.Runtime.CompilerServices;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using ToolContext = ModelContextProtocol.Server.RequestContext<ModelContextProtocol.Protocol.CallToolRequestParams>;

#pragma warning disable MCPEXP002 // A filter of this experimental kind can answer a call, so the audit must stand before it.

namespace Sealbook.Extensions.AI;

/// <summary>
/// Audits <c>tools/call</c> at two places. The operation begins before the alternate-result filters, since one of them may
/// act and answer. It is finished after them, around the tool, since one of them may run the tool later as a task.
/// </summary>
internal sealed class McpToolFilters(McpRecorder recorder)
{
    // The SDK's tasks start at once. A tool that starts later than this is an operation of its own.
    private static readonly TimeSpan TaskStart = TimeSpan.FromSeconds(3);

    private static readonly AuditEvent BecameTask = new() { Result = AuditResult.Unknown, Reason = "it became a task" };
    private static readonly AuditEvent Incomplete =
        new() { Result = AuditResult.Unknown, Reason = "the answer is not a complete result" };

    private readonly ConditionalWeakTable<JsonRpcRequest, BegunCall> _begun = [];

    public void AddTo(McpServerOptions options)
    {
        var filters = options.Filters.Request;
        filters.CallToolWithAlternateFilters.Insert(0, AroundFiltersAsync);

        // The SDK allows no ordinary filter beside a handler of that kind.
        if (options.Handlers.CallToolWithAlternateHandler is not null)
        {
            filters.CallToolWithAlternateFilters.Add(AroundToolAsync);
            return;
        }

        filters.CallToolFilters.Insert(0, next => async (context, cancellation) =>
        {
            var answer = await AroundToolAsync(context, InvokeAsync, cancellation).ConfigureAwait(false);
            return answer.Result!;

            async ValueTask<ResultOrAlternate<CallToolResult>> InvokeAsync(ToolContext request, CancellationToken token) =>
                await next(request, token).ConfigureAwait(false);
        });
    }

    private static CallToolResult Refusal(AuditException error) =>
        new() { IsError = true, Content = [new TextContentBlock { Text = CallReport.Refusal(error) }] };

    private async ValueTask<ResultOrAlternate<CallToolResult>> AroundFiltersAsync(
        ToolContext context,
        McpRequestHandler<CallToolRequestParams, ResultOrAlternate<CallToolResult>> next,
        CancellationToken cancellation)
    {
        // A task outlives its request, so the request can cancel the operation only until it is answered.
        using var untilAnswered = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        BegunCall begun;
        try
        {
            var call = McpRecorder.Describe(context.Params);
            begun = new BegunCall(call, await recorder.BeginAsync(context, call, untilAnswered.Token).ConfigureAwait(false));
        }
        catch (AuditException error)
        {
            return Refusal(error);
        }

        _begun.AddOrUpdate(context.JsonRpcRequest, begun);
        var answering = InvokeAsync();
        await ((Task)answering).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (answering.IsCompletedSuccessfully && answering.Result.Alternate?.ResultType == "task")
        {
            _ = FinishUnlessToolStartsAsync(begun, answering);
        }
        else
        {
            await FinishUnlessTakenAsync(begun, answering).ConfigureAwait(false);
        }

        return await answering.ConfigureAwait(false);

        async Task<ResultOrAlternate<CallToolResult>> InvokeAsync() =>
            await next(context, begun.Running.Token).ConfigureAwait(false);
    }

    private async ValueTask<ResultOrAlternate<CallToolResult>> AroundToolAsync(
        ToolContext context,
        McpRequestHandler<CallToolRequestParams, ResultOrAlternate<CallToolResult>> next,
        CancellationToken cancellation)
    {
        Running running;
        try
        {
            var call = McpRecorder.Describe(context.Params);
            running = TakeBegun(context, call) ?? await recorder.BeginAsync(context, call, cancellation).ConfigureAwait(false);
        }
        catch (AuditException error)
        {
            return Refusal(error);
        }

        return await running.RunAsync(InvokeAsync, ReturnedAsync).ConfigureAwait(false);

        async ValueTask<ResultOrAlternate<CallToolResult>> InvokeAsync(CancellationToken stopped)
        {
            using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, stopped);
            either.Token.ThrowIfCancellationRequested();
            return await next(context, either.Token).ConfigureAwait(false);
        }
    }

    /// <summary>Null for a call that a filter has changed or repeated, since the guard has not allowed that one.</summary>
    private Running? TakeBegun(ToolContext context, AuditEvent call)
    {
        if (!_begun.TryGetValue(context.JsonRpcRequest, out var begun) || !begun.Is(call))
        {
            return null;
        }

        return begun.TryTake() ? begun.Running : null;
    }

    private async Task FinishUnlessToolStartsAsync(BegunCall begun, Task<ResultOrAlternate<CallToolResult>> answered)
    {
        await Task.Delay(TaskStart).ConfigureAwait(false);
        await FinishUnlessTakenAsync(begun, answered).ConfigureAwait(false);
    }

    /// <summary>Where the tool was not reached, a filter's answer or exception is the outcome.</summary>
    private async Task FinishUnlessTakenAsync(BegunCall begun, Task<ResultOrAlternate<CallToolResult>> answered)
    {
        if (begun.TryTake())
        {
            var answer = new ValueTask<ResultOrAlternate<CallToolResult>>(answered);
            await begun.Running.RunAsync(_ => answer, ReturnedAsync).ConfigureAwait(false);
        }
    }

    private ValueTask<AuditEvent> ReturnedAsync(ResultOrAlternate<CallToolResult> answer) => answer.Alternate switch
    {
        null => recorder.ReturnedAsync(answer.Result),
        InputRequiredResult => new(CallReport.InputRequired),
        { ResultType: "task" } => new(BecameTask),
        _ => new(Incomplete),
    };

    /// <summary>An operation that has begun. Whoever takes it, which only one can, must finish it.</summary>
    private sealed class BegunCall(AuditEvent call, Running running)
    {
        private int _isTaken;

        public Running Running => running;

        public bool Is(AuditEvent other) => other.Tool == call.Tool && BytesOf(other.Params).SequenceEqual(BytesOf(call.Params));

        public bool TryTake() => Interlocked.Exchange(ref _isTaken, 1) == 0;

        private static ReadOnlySpan<byte> BytesOf(Payload? arguments) => arguments is null ? [] : arguments.Utf8Json;
    }
}
