using Microsoft.Agents.AI;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;
using ModelContextProtocol.Server;

namespace Sealbook.Extensions.AI;

/// <summary>Adds auditing to a chat client, an agent or an MCP server. A tool runs only once its intent is durable.</summary>
public static class SealbookAIExtensions
{
    /// <summary>
    /// Records each request as <c>llm.request</c>, and each tool call in it. Call it before <c>UseFunctionInvocation</c>:
    /// building a pipeline with no function invocation inside the audit throws <see cref="InvalidOperationException"/>.
    /// </summary>
    /// <param name="builder">The pipeline.</param>
    /// <param name="log">The log, which stays yours to dispose. When null, it comes from the builder's services.</param>
    /// <param name="caller">Asked once for each request. Its members, such as the user, go into that request's records.</param>
    public static ChatClientBuilder UseSealbook(
        this ChatClientBuilder builder,
        AuditWriter? log = null,
        Func<AuditEvent>? caller = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return builder.Use((inner, services) => new AuditedChatClient(inner, new Recorder(log ?? LogOf(services), caller)));
    }

    /// <summary>
    /// Records each run as <c>llm.request</c>, and each tool call in it. Building an agent that does not invoke its tools
    /// in this process throws <see cref="InvalidOperationException"/>.
    /// </summary>
    /// <param name="builder">The agent.</param>
    /// <param name="log">The log, which stays yours to dispose. When null, it comes from the builder's services.</param>
    /// <param name="caller">Asked once for each run. Its members, such as the user, go into that run's records.</param>
    public static AIAgentBuilder UseSealbook(
        this AIAgentBuilder builder,
        AuditWriter? log = null,
        Func<AuditEvent>? caller = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return builder.Use((inner, services) => AuditedAgent.Around(inner, new Recorder(log ?? LogOf(services), caller)));
    }

    /// <summary>Records <c>tools/call</c>, <c>resources/read</c> and <c>prompts/get</c>, outside every other filter.</summary>
    /// <param name="builder">The server.</param>
    /// <param name="log">The log, which stays yours to dispose. When null, it comes from the builder's services.</param>
    /// <param name="caller">Asked once for each call. Its members, such as the user, go into that call's record.</param>
    public static IMcpServerBuilder WithSealbook(
        this IMcpServerBuilder builder,
        AuditWriter? log = null,
        Func<AuditEvent>? caller = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        builder.Services.AddOptions<McpServerOptions>().PostConfigure<IServiceProvider>((options, services) =>
            new McpFilters(new McpRecorder(new Recorder(log ?? LogOf(services), caller))).AddTo(options));
        return builder;
    }

    private static AuditWriter LogOf(IServiceProvider services) =>
        services.GetService<AuditWriter>() ?? services.GetService<AuditLog>()
        ?? throw new InvalidOperationException("Pass a log, or register one with AddSealbook.");
}
