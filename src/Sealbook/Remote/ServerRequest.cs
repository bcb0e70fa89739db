using Sealbook.Drafting;

namespace Sealbook.Remote;

/// <summary>One call of the HTTP API.</summary>
/// <param name="Method">The method.</param>
/// <param name="Target">The path and query: from the log's own path on, unless it starts with a slash.</param>
internal sealed record ServerRequest(HttpMethod Method, string Target)
{
    private static readonly TimeSpan PollLasts = TimeSpan.FromSeconds(25);

    public byte[]? Body { get; init; }

    /// <summary>Sent with each attempt, so that the server records the request once.</summary>
    public string? IdempotencyKey { get; init; }

    /// <summary>Whether it may be sent again when nobody knows what became of it.</summary>
    public bool IsRepeatable { get; init; } = true;

    /// <summary>How long the server may rightly keep its answer back. Null for no limit.</summary>
    public TimeSpan? Takes { get; init; } = TimeSpan.Zero;

    /// <summary>
    /// Once a record may be in a commit its caller must learn of it, so cancelling does not hang up on a write.
    /// </summary>
    public bool IsCancellable => IdempotencyKey is null;

    /// <summary>A query, which may have to read the whole log.</summary>
    public static ServerRequest Read(string target) => new(HttpMethod.Get, target) { Takes = null };

    public static ServerRequest Write(string target, byte[] body) =>
        new(HttpMethod.Post, target) { Body = body, IdempotencyKey = Draft.NewId(DateTimeOffset.UtcNow) };

    public static ServerRequest LongPoll(HttpMethod method, string target) =>
        new ServerRequest(method, target) { Takes = PollLasts }.With("seconds", $"{PollLasts.TotalSeconds}");

    /// <summary>Text from outside as one step of a path.</summary>
    public static string Step(string text) => text.Trim('.') is ""
        ? throw AuditException.Invalid("an id must not be empty, or only dots")
        : Uri.EscapeDataString(text);

    /// <summary>With one more parameter, unless its value is null.</summary>
    public ServerRequest With(string name, string? value) => value is null ? this : this with
    {
        Target = $"{Target}{(Target.Contains('?', StringComparison.Ordinal) ? '&' : '?')}{name}={Uri.EscapeDataString(value)}",
    };

    public ServerRequest With(IEnumerable<KeyValuePair<string, string>> parameters) =>
        parameters.Aggregate(this, (request, pair) => request.With(pair.Key, pair.Value));
}
