using Sealbook.Guard.State;

namespace Sealbook.Guard;

/// <summary>
/// What the guard must know of an intent or an event, worked out before the commit lock. It comes from the caller's
/// own values, so that redaction can neither hide a key or an amount from the guard nor make two keys one.
/// </summary>
internal sealed record Call
{
    /// <summary>The tool, or the type of an operation that has none.</summary>
    public string? Name { get; init; }

    public string? Key { get; init; }

    public decimal? Usd { get; init; }

    public long? ChainId { get; init; }

    /// <summary>The contract in the arguments and the one that the caller declared. Null for one that cannot be read.</summary>
    public IReadOnlyList<string?> Contracts { get; init; } = [];

    /// <summary>The tier after escalation.</summary>
    public Tier? Tier { get; init; }

    public bool IsEscalated { get; init; }

    /// <summary>Whether it may run while the log is read-only.</summary>
    public bool IsRead { get; init; }

    public bool IsViolation { get; init; }

    /// <summary>Set when its rule alone refuses it.</summary>
    public Refusal? Refusal { get; init; }

    /// <summary>The counters of the rules that it matches as far as can be told yet.</summary>
    public IReadOnlyList<string> Counters { get; init; } = [];

    public GrantReach? Reach { get; init; }

    /// <summary>The hash of the agent session that this event ends.</summary>
    public string? EndsSession { get; init; }

    public bool NeedsConfirmation => Tier is Sealbook.Tier.One or Sealbook.Tier.Two;
}

/// <summary>What a front end knows about an intent, and its caller has no say in.</summary>
internal sealed record BeginOptions
{
    public static BeginOptions Default { get; } = new();

    /// <summary>An untrusted guess, such as an MCP annotation. It fills a missing level, and loosens no decision.</summary>
    public Level? LevelHint { get; init; }

    /// <summary>Shortens the wait for a confirmation.</summary>
    public TimeSpan? Timeout { get; init; }

    /// <summary>In place of <see cref="AuditLogOptions.Workspace"/>. Empty means that the call has none.</summary>
    public string? Workspace { get; init; }

    /// <summary>The server's client that asks.</summary>
    public Writing.Caller? Caller { get; init; }

    /// <summary>Told when the intent is durable and has to wait.</summary>
    public Action<AwaitedConfirmation>? Waiting { get; init; }
}

/// <summary>An intent that is durable and was not refused. With a request, it may not run until that is approved.</summary>
internal sealed record Admission(Receipt Intent, Request? Request)
{
    public AwaitedConfirmation? Awaited => Request is null ? null : new(Intent.Id, Request.Tier, Request.ExpiresAt);
}

/// <summary>What a caller is told of the confirmation that its operation waits for.</summary>
internal sealed record AwaitedConfirmation(string Id, Tier Tier, DateTimeOffset ExpiresAt);
