namespace Sealbook.Query;

/// <summary>How many rows have a value.</summary>
/// <param name="Name">The value, or a period of time.</param>
/// <param name="Count">The rows that have it.</param>
/// <param name="Percent">Their share of all matching rows, to one decimal place.</param>
public sealed record Share(string Name, long Count, decimal Percent)
{
    internal static Share Of(string name, long count, long total) => new(name, count, Math.Round(100m * count / total, 1));
}

/// <summary>The overview of the rows that match a filter.</summary>
public sealed class LogStats
{
    internal LogStats()
    {
    }

    /// <summary>The start of the period, if it has one.</summary>
    public DateTimeOffset? Since { get; internal init; }

    /// <summary>The end of the period, if it has one.</summary>
    public DateTimeOffset? Until { get; internal init; }

    /// <summary>How many rows match.</summary>
    public long Total { get; internal init; }

    /// <summary>How many of them broke a policy.</summary>
    public long Violations { get; internal init; }

    /// <summary>By result, commonest first.</summary>
    public IReadOnlyList<Share> ByResult { get; internal init; } = [];

    /// <summary>By tier, for the rows that have one.</summary>
    public IReadOnlyList<Share> ByTier { get; internal init; } = [];

    /// <summary>By tier after escalation, for the rows that have one.</summary>
    public IReadOnlyList<Share> ByEffectiveTier { get; internal init; } = [];

    /// <summary>The ten commonest types.</summary>
    public IReadOnlyList<Share> TopTypes { get; internal init; } = [];

    /// <summary>The ten commonest tools.</summary>
    public IReadOnlyList<Share> TopTools { get; internal init; } = [];

    /// <summary>The ten commonest users.</summary>
    public IReadOnlyList<Share> TopUsers { get; internal init; } = [];

    /// <summary>How many actions sent a transaction.</summary>
    public long Transactions { get; internal init; }

    /// <summary>The amounts of the actions that succeeded.</summary>
    public decimal AmountUsd { get; internal init; }

    /// <summary>The amounts of the actions that are pending or ended unknown, which may or may not have been spent.</summary>
    public decimal UnsettledUsd { get; internal init; }

    /// <summary>The gas used, by failed transactions too.</summary>
    public decimal GasUsed { get; internal init; }

    /// <summary>What that gas cost.</summary>
    public decimal GasUsd { get; internal init; }

    /// <summary>The session keys that are active now, whenever they were created.</summary>
    public long KeysActive { get; internal init; }

    /// <summary>The session keys created in the period.</summary>
    public long KeysCreated { get; internal init; }

    /// <summary>The session keys revoked in the period.</summary>
    public long KeysRevoked { get; internal init; }

    /// <summary>
    /// The length of each period of <see cref="Activity"/>: <c>hour</c>, <c>day</c>, <c>month</c> or <c>year</c>.
    /// </summary>
    public string ActivityUnit { get; internal init; } = "";

    /// <summary>Rows by period of local time, oldest first.</summary>
    public IReadOnlyList<Share> Activity { get; internal init; } = [];

    /// <summary>The overview as one JSON object.</summary>
    public string ToJson() => Statistics.StatsJson.Write(this);
}
