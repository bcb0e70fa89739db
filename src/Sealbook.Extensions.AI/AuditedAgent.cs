using Microsoft.Agents.AI;
using Microsoft.Extensions.AI;

namespace Sealbook.Extensions.AI;

internal sealed class AuditedAgent(AIAgent inner, FunctionInvokingChatClient invoking, Recorder recorder)
    : DelegatingAIAgent(inner)
{
    public static AIAgent Around(AIAgent agent, Recorder recorder)
    {
        var invoking = agent.GetService<FunctionInvokingChatClient>() ?? throw new InvalidOperationException(
            "UseSealbook needs an agent that invokes its tools in this process, through a FunctionInvokingChatClient.");
        if (agent.GetService<AuditedChatClient>() is not null || agent.GetService<AuditedAgent>() is not null)
        {
            throw new InvalidOperationException("This agent or its chat client is audited already. Call UseSealbook once.");
        }

        // The invoker sees tools that the middleware does not. The middleware stays when a run brings its own chat client.
        var watched = agent.AsBuilder()
            .Use((_, context, next, cancellation) => ToolAudit.InvokeAsync(
                recorder, context.CallContent, context.Function, context.Arguments, token => next(context, token), cancellation))
            .Build();
        return new AuditedAgent(watched, invoking, recorder);
    }

    protected override Task<AgentResponse> RunCoreAsync(
        IEnumerable<ChatMessage> messages,
        AgentSession? session = null,
        AgentRunOptions? options = null,
        CancellationToken cancellationToken = default) =>
        Request(session, options).GetAsync(
            token => InnerAgent.RunAsync(messages, session, options, token),
            response => ((response.RawRepresentation as ChatResponse)?.ModelId, response.Usage),
            cancellationToken);

    protected override IAsyncEnumerable<AgentResponseUpdate> RunCoreStreamingAsync(
        IEnumerable<ChatMessage> messages,
        AgentSession? session = null,
        AgentRunOptions? options = null,
        CancellationToken cancellationToken = default) =>
        Request(session, options).StreamAsync(
            token => InnerAgent.RunStreamingAsync(messages, session, options, token),
            update => ((update.RawRepresentation as ChatResponseUpdate)?.ModelId, update.Contents),
            cancellationToken);

    private ModelRequest Request(AgentSession? session, AgentRunOptions? options)
    {
        InvokerSeam.Ensure(invoking, recorder);
        var model = (options as ChatClientAgentRunOptions)?.ChatOptions?.ModelId
            ?? invoking.GetService<ChatClientMetadata>()?.DefaultModelId;
        return new ModelRequest(recorder, model, this, (session as ChatClientAgentSession)?.ConversationId);
    }
}
