namespace Sealbook.Agents.Mcp;

/// <summary>A request from its arrival to its end, without its arguments.</summary>
internal sealed class Exchange(Peer caller, RequestId id, string method)
{
    public Peer Caller => caller;

    public RequestId Id => id;

    public string Method => method;

    /// <summary>False for a notification that is held back like a request.</summary>
    public bool ExpectsAnswer { get; init; } = true;

    public bool IsModern { get; private init; }

    /// <summary>A modern request's <c>_meta</c>, which a request made on its behalf needs too.</summary>
    public byte[]? Meta { get; private init; }

    /// <summary>Whether the caller expects a task and would not understand a tool's result.</summary>
    public bool AsksForTask { get; private init; }

    /// <summary>What stays the same between the rounds of a call: its method, its tool and its arguments.</summary>
    public string Subject { get; private init; } = "";

    /// <summary>The task that it asks about, or that it has become.</summary>
    public string? TaskId { get; set; }

    /// <summary>Null until its intent is durable, and always for a request that is not recorded.</summary>
    public Operation? Operation { get; set; }

    /// <summary>Set while the request, or its answer, is held back for an intent.</summary>
    public CancellationTokenSource? Hold { get; set; }

    /// <summary>Whether its operation has an outcome.</summary>
    public bool IsSettled { get; set; }

    /// <summary>Whether the proxy has answered it, so that the real answer must not get through as well.</summary>
    public bool IsAnswered { get; set; }

    public static Exchange Of(Peer caller, Message request) => new(caller, request.Id!, request.Method!)
    {
        IsModern = request.IsModern,
        Meta = request.IsModern ? request.Params.Get("_meta").Utf8().ToArray() : null,
        AsksForTask = request.Params.Get("task").Exists(),
        Subject = SubjectOf(request),
        TaskId = request.IsRecorded ? null : request.Params.TextAt("taskId"),
    };

    /// <summary>Ends the wait of a line that is held back. It is then not forwarded.</summary>
    public void Withdraw() => _ = Hold!.CancelAsync();

    private static string SubjectOf(Message request)
    {
        var name = request.Params.TextAt("name") ?? request.Params.TextAt("uri");
        return $"{request.Method} {name} {ArgumentsHash.Of(request.Params.Get("arguments"))}";
    }
}
