namespace Sealbook.Events;

/// <summary><c>mcp.resource.read</c>: an MCP resource was read.</summary>
public sealed class McpResourceRead : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public McpResourceRead(string server, string uri)
        : base("mcp.resource.read", Payload.Of(json => json.Add("uri", uri))) => Server = server;
}

/// <summary><c>mcp.prompt.get</c>: an MCP prompt was fetched.</summary>
public sealed class McpPromptGet : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public McpPromptGet(string server, string name)
        : base("mcp.prompt.get", Payload.Of(json => json.Add("name", name))) => Server = server;
}

/// <summary><c>mcp.sampling</c>: an MCP server asked for a model completion.</summary>
public sealed class McpSampling : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public McpSampling(string model, long? promptTokens = null)
        : base("mcp.sampling", Payload.Of(json => json.Add("model", model).Add("promptTokens", promptTokens)))
    {
    }
}

/// <summary><c>mcp.elicitation</c>: an MCP server asked the user to fill in a form.</summary>
public sealed class McpElicitation : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public McpElicitation(string request, string? schemaKind = null)
        : base("mcp.elicitation", Payload.Of(json => json.Add("schemaKind", schemaKind))) => Request = request;
}

/// <summary><c>mcp.elicitation.url</c>: an MCP server sent the user to a web page.</summary>
public sealed class McpUrlElicitation : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public McpUrlElicitation(string url, string? interactionKind = null)
        : base("mcp.elicitation.url", Payload.Of(json => json.Add("url", url).Add("interactionKind", interactionKind)))
    {
    }
}

/// <summary><c>elicitation.sent</c>: a question was shown to the user.</summary>
public sealed class ElicitationSent : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ElicitationSent(string request, string server, string? kind = null)
        : base("elicitation.sent", Payload.Of(json => json.Add("kind", kind)))
    {
        Request = request;
        Server = server;
    }
}

/// <summary><c>elicitation.received</c>: the user answered a question.</summary>
public sealed class ElicitationReceived : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ElicitationReceived(string request, string action)
        : base("elicitation.received", Payload.Of(json => json.Add("action", action))) => Request = request;
}

/// <summary><c>server.started</c>: an MCP server started.</summary>
public sealed class ServerStarted : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ServerStarted(string name, string? transport = null, string? binaryHash = null)
        : base("server.started", Payload.Of(json => json
            .Add("name", name).Add("transport", transport).Add("binaryHash", binaryHash))) => Server = name;
}

/// <summary><c>server.stopped</c>: an MCP server stopped.</summary>
public sealed class ServerStopped : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ServerStopped(string name, string? reason = null)
        : base("server.stopped", Payload.Of(json => json.Add("name", name)))
    {
        Server = name;
        Reason = reason;
    }
}
