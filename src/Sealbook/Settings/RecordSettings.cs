namespace Sealbook.Settings;

/// <summary>How much of an event's <c>params</c> is stored.</summary>
public enum Capture
{
    /// <summary>The values, with secrets hidden and long strings cut.</summary>
    Redacted,

    /// <summary>A keyed hash and the key names.</summary>
    Hash,

    /// <summary>Nothing.</summary>
    None,
}

/// <summary>The <c>[record]</c> table.</summary>
public sealed record RecordSettings
{
    /// <summary>How much of <c>params</c> is stored.</summary>
    public Capture Capture { get; init; }

    /// <summary>
    /// Globs of event types not to record. Operations are always recorded, and so are events of Tier 1 or 2 and
    /// those with a session key, an amount or a transaction.
    /// </summary>
    public IReadOnlyList<string> Skip { get; init; } = [];

    /// <summary>Lets a read-only operation run while outcomes wait in memory, with its own intent waiting among them.</summary>
    public bool AllowReadsWhenDegraded { get; init; }
}
