namespace Sealbook.Events;

/// <summary><c>llm.request</c>: a request to a model.</summary>
public sealed class LlmRequest : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public LlmRequest(string model, long? inputTokens = null, long? outputTokens = null)
        : base("llm.request", Payload.Of(json => json
            .Add("model", model).Add("inputTokens", inputTokens).Add("outputTokens", outputTokens)))
    {
    }
}

/// <summary><c>context.summarized</c>: old messages were replaced by a summary.</summary>
public sealed class ContextSummarized : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ContextSummarized(long messagesEvicted, long tokensFreed)
        : base("context.summarized", Payload.Of(json => json
            .Add("messagesEvicted", messagesEvicted).Add("tokensFreed", tokensFreed)))
    {
    }
}

/// <summary><c>agent.spawned</c>: an agent started a sub-agent.</summary>
public sealed class AgentSpawned : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public AgentSpawned(string parentSession, string childSession, string? task = null)
        : base("agent.spawned", Payload.Of(json => json.Add("task", task)))
    {
        ParentSession = parentSession;
        Session = childSession;
    }
}
