using System.Runtime.CompilerServices;
using Microsoft.Extensions.AI;

namespace Sealbook.Extensions.AI.Tests;

/// <summary>Asks for the tool <c>pay</c>, then says what it was told. Each round takes 10 tokens and gives 3.</summary>
internal sealed class ScriptedModel : IChatClient
{
    public Action? BeforeCalling { get; set; }

    public Task<ChatResponse> GetResponseAsync(
        IEnumerable<ChatMessage> messages,
        ChatOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var result = messages.SelectMany(message => message.Contents).OfType<FunctionResultContent>().LastOrDefault();
        (result is null ? BeforeCalling : null)?.Invoke();
        AIContent said = result is null
            ? new FunctionCallContent("call-1", "pay", new Dictionary<string, object?> { ["to"] = "ann", ["password"] = "hush" })
            : new TextContent($"{result.Result}");
        return Task.FromResult(new ChatResponse(new ChatMessage(ChatRole.Assistant, [said]))
        {
            ModelId = "scripted-1",
            Usage = new UsageDetails { InputTokenCount = 10, OutputTokenCount = 3 },
        });
    }

    public async IAsyncEnumerable<ChatResponseUpdate> GetStreamingResponseAsync(
        IEnumerable<ChatMessage> messages,
        ChatOptions? options = null,
        [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        foreach (var update in (await GetResponseAsync(messages, options, cancellationToken)).ToChatResponseUpdates())
        {
            yield return update;
        }
    }

    public object? GetService(Type serviceType, object? serviceKey = null) => null;

    public void Dispose()
    {
    }
}
