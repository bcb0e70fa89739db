using Sealbook.Server.Access;

namespace Sealbook.Server.Http;

/// <summary>A parameter of the query string, with its JSON Schema type.</summary>
internal sealed record QueryParameter(string Name, string Type, string Description);

/// <summary>One route. Routing, access and the OpenAPI description all come from this.</summary>
internal sealed record Route(string Method, string Pattern, Permission Needs, string Summary, Func<ApiCall, Task> Handle)
{
    /// <summary>The start of the routes that are about one log.</summary>
    public const string Log = "/v1/logs/{log}";

    /// <summary>Whether it is about the whole server, so that a token which is tied to a log may not use it.</summary>
    public bool IsGlobal { get; init; }

    /// <summary>
    /// What is answered while the tokens cannot be read, to one that was good when they last were. It may have been revoked
    /// since, so this must tell no more than anyone can learn.
    /// </summary>
    public Func<ApiCall, Task>? HandleInOutage { get; init; }

    /// <summary>Whether each call adds to the security log, and so has a lower rate limit.</summary>
    public bool IsRecorded { get; init; }

    /// <summary>Whether its query string may hold a filter.</summary>
    public bool IsFiltered { get; init; }

    /// <summary>Whether it honours <c>Idempotency-Key</c>.</summary>
    public bool IsRetriable { get; init; }

    public QueryParameter[] Query { get; init; } = [];

    /// <summary>The name of its body's schema in <c>schemas.json</c>.</summary>
    public string? Body { get; init; }

    /// <summary>The name of its answer's schema, or a media type.</summary>
    public string? Answer { get; init; }
}
