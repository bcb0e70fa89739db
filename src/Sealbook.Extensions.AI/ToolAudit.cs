using System.Text.Json;
using Microsoft.Extensions.AI;
using Sealbook.Events;

namespace Sealbook.Extensions.AI;

/// <summary>Records the tool calls of one request. A call that passes several of the audit's seams is recorded once.</summary>
internal sealed class ToolAudit(Recorder recorder, AuditEvent caller)
{
    private static readonly AsyncLocal<ToolAudit?> Ambient = new();
    private static readonly AsyncLocal<(FunctionCallContent? Call, string Tool)> Begun = new();

    /// <summary>That of the request which this code runs for.</summary>
    public static ToolAudit? Current
    {
        get => Ambient.Value;
        set => Ambient.Value = value;
    }

    /// <summary>Runs the tool, or returns why not. A refusal is a result, because a model is not shown exceptions.</summary>
    public static async ValueTask<object?> InvokeAsync(
        Recorder fallback,
        FunctionCallContent? call,
        AIFunction tool,
        AIFunctionArguments arguments,
        Func<CancellationToken, ValueTask<object?>> invoke,
        CancellationToken cancellation)
    {
        if (call is not null && Begun.Value == (call, tool.Name))
        {
            return await invoke(cancellation).ConfigureAwait(false);
        }

        var audit = Current ?? new ToolAudit(fallback, fallback.Caller());
        Running running;
        try
        {
            running = await audit.BeginAsync(call, tool, arguments, cancellation).ConfigureAwait(false);
        }
        catch (AuditException error)
        {
            return CallReport.Refusal(error);
        }

        Begun.Value = (call, tool.Name);
        return await running.RunAsync(invoke, result => audit.ReturnedAsync(result, tool)).ConfigureAwait(false);
    }

    private Task<Running> BeginAsync(
        FunctionCallContent? call,
        AIFunction tool,
        AIFunctionArguments arguments,
        CancellationToken cancellation)
    {
        Payload parameters = Recorder.ToJson<IDictionary<string, object?>>(arguments);
        var intent = caller.With(
        [
            (Member.Type, EventTypes.ToolCall), (Member.Tool, tool.Name), (Member.Params, parameters),
            (Member.Request, call?.CallId),
        ]);
        return recorder.BeginAsync(intent, hint: null, cancellation);
    }

    private ValueTask<AuditEvent> ReturnedAsync(object? result, AIFunction tool) => recorder.ReturnedAsync(result switch
    {
        JsonElement json => json,
        null or string or AIContent or IEnumerable<AIContent> => Recorder.ToJson(result),
        _ => Recorder.ToJson(result, tool.JsonSerializerOptions),
    });
}
