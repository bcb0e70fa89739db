namespace Sealbook.Settings;

/// <summary>When the calendar closes a segment.</summary>
public enum RotationPeriod
{
    /// <summary>At midnight UTC.</summary>
    Day,

    /// <summary>At the start of Monday, UTC.</summary>
    Week,

    /// <summary>Only size closes a segment.</summary>
    Never,
}

/// <summary>The <c>[rotation]</c> table.</summary>
public sealed record RotationSettings
{
    /// <summary>A segment is closed once it reaches this many megabytes (of 1,048,576 bytes).</summary>
    public decimal MaxSizeMb { get; init; } = 50;

    /// <summary>When the calendar closes a segment.</summary>
    public RotationPeriod Every { get; init; }

    /// <summary>Whether closed segments are compressed with gzip.</summary>
    public bool Compress { get; init; } = true;

    internal long MaxBytes => (long)(MaxSizeMb * 1024 * 1024);

    /// <summary>Whether <paramref name="now"/> is in a later period than <paramref name="last"/>.</summary>
    internal bool HasPeriodEnded(DateTimeOffset last, DateTimeOffset now)
    {
        // Tick 0 is the start of a Monday.
        var period = TimeSpan.TicksPerDay * (Every == RotationPeriod.Week ? 7 : 1);
        return Every != RotationPeriod.Never && now.UtcTicks / period > last.UtcTicks / period;
    }
}
