namespace Sealbook.Settings;

/// <summary>The <c>[retention]</c> table.</summary>
public sealed record RetentionSettings
{
    /// <summary>False keeps everything whole.</summary>
    public bool Enabled { get; init; } = true;

    /// <summary>After this many days a record loses its body: the arguments, details and error.</summary>
    public int SummarizeAfterDays { get; init; } = 30;

    /// <summary>After this many days only a record's position, time and hash remain.</summary>
    public int KeepDays { get; init; } = 90;

    /// <summary>
    /// The records that stay whole for ever. Setting it replaces the default rules, and applies to records written from
    /// then on. <c>log.*</c>, <c>guard.*</c> and the start and end of a session key are kept whatever it says,
    /// except routine heartbeats.
    /// </summary>
    public IReadOnlyList<KeepRule> KeepForever { get; init; } =
    [
        new(("tier", "1")), new(("tier", "2")), new(("effectiveTier", "1")), new(("effectiveTier", "2")),
        new(("result", "denied")), new(("result", "emergency-stopped")), new(("violation", "true")), new(("txHash", "*")),
    ];
}
