using Microsoft.Agents.AI;
using Microsoft.Extensions.AI;

namespace Sealbook.Extensions.AI;

internal sealed class AuditedChatClient(IChatClient inner, Recorder recorder) : DelegatingChatClient(inner)
{
    private readonly FunctionInvokingChatClient _invoking = inner.GetService<FunctionInvokingChatClient>()
        ?? throw new InvalidOperationException(
            "Call UseSealbook before UseFunctionInvocation, as in .UseSealbook(log).UseFunctionInvocation(). "
            + "In any other pipeline it could not hold a tool back.");

    public override Task<ChatResponse> GetResponseAsync(
        IEnumerable<ChatMessage> messages,
        ChatOptions? options = null,
        CancellationToken cancellationToken = default) =>
        Request(options).GetAsync(
            token => InnerClient.GetResponseAsync(messages, Guarded(options), token),
            response => (response.ModelId, response.Usage),
            cancellationToken);

    public override IAsyncEnumerable<ChatResponseUpdate> GetStreamingResponseAsync(
        IEnumerable<ChatMessage> messages,
        ChatOptions? options = null,
        CancellationToken cancellationToken = default) =>
        Request(options).StreamAsync(
            token => InnerClient.GetStreamingResponseAsync(messages, Guarded(options), token),
            update => (update.ModelId, update.Contents),
            cancellationToken);

    private ModelRequest Request(ChatOptions? options) => new(
        recorder,
        options?.ModelId ?? InnerClient.GetService<ChatClientMetadata>()?.DefaultModelId,
        AIAgent.CurrentRunContext?.Agent,
        options?.ConversationId);

    // A subclass may never call its FunctionInvoker, so there each tool is wrapped as well.
    private ChatOptions? Guarded(ChatOptions? options)
    {
        InvokerSeam.Ensure(_invoking, recorder);
        if (_invoking.GetType() == typeof(FunctionInvokingChatClient) || options?.Tools is not { } tools)
        {
            return options;
        }

        options = options.Clone();
        options.Tools = [.. tools.Select(tool => tool is AIFunction function ? new AuditedFunction(function, recorder) : tool)];
        return options;
    }

    private sealed class AuditedFunction(AIFunction inner, Recorder recorder) : DelegatingAIFunction(inner)
    {
        protected override ValueTask<object?> InvokeCoreAsync(
            AIFunctionArguments arguments,
            CancellationToken cancellationToken) =>
            ToolAudit.InvokeAsync(
                recorder,
                FunctionInvokingChatClient.CurrentContext?.CallContent,
                InnerFunction,
                arguments,
                token => InnerFunction.InvokeAsync(arguments, token),
                cancellationToken);
    }
}
