using Microsoft.Extensions.AI;

namespace Sealbook.Extensions.AI;

/// <summary>The audit in a client's <see cref="FunctionInvokingChatClient.FunctionInvoker"/>, around what was there.</summary>
internal sealed class InvokerSeam(Recorder recorder, Func<FunctionInvocationContext, CancellationToken, ValueTask<object?>>? next)
{
    private static readonly Lock Gate = new();

    /// <summary>Anyone can assign that one slot, so this is called for every request.</summary>
    public static void Ensure(FunctionInvokingChatClient client, Recorder recorder)
    {
        lock (Gate)
        {
            if (client.FunctionInvoker is not { Target: InvokerSeam, HasSingleTarget: true })
            {
                client.FunctionInvoker = new InvokerSeam(recorder, client.FunctionInvoker).InvokeAsync;
            }
        }
    }

    private ValueTask<object?> InvokeAsync(FunctionInvocationContext context, CancellationToken cancellation) =>
        ToolAudit.InvokeAsync(
            recorder,
            context.CallContent,
            context.Function,
            context.Arguments,
            token => next?.Invoke(context, token) ?? context.Function.InvokeAsync(context.Arguments, token),
            cancellation);
}
