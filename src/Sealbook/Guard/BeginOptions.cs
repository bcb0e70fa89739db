namespace Sealbook.Guard;

/// <summary>What a front end knows about an intent, and its caller has no say in.</summary>
internal sealed record BeginOptions
{
    public static BeginOptions Default { get; } = new();

    /// <summary>An untrusted guess, such as an MCP annotation. It fills a missing level, and loosens no decision.</summary>
    public Level? LevelHint { get; init; }

    /// <summary>Shortens the wait for a confirmation.</summary>
    public TimeSpan? Timeout { get; init; }

    /// <summary>In place of the log's own. Empty means that the call has none.</summary>
    public string? Workspace { get; init; }

    /// <summary>Set by a hook, which may hear of a call that another hook has begun, and will not live to finish it.</summary>
    public HookKey? Hook { get; init; }

    /// <summary>Told when the intent is durable and has to wait.</summary>
    public Action<AwaitedConfirmation>? Waiting { get; init; }
}

/// <summary>What ties a coding agent's events together, before it is hashed into a <see cref="State.Pairing"/>.</summary>
internal sealed record HookKey(string Session, string? Agent, string? Call, string Shape, string Route);
