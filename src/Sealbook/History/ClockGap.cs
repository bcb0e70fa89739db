using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.History;

/// <summary>A span of the clock that is longer than the time that is known to have passed in it.</summary>
/// <param name="From">The highest <c>ts</c> before it.</param>
/// <param name="To">The first <c>ts</c> after it.</param>
/// <param name="Elapsed">The time that was known to have passed when it began.</param>
/// <param name="IsDisproved">The machine's uptime showed that less time passed. Otherwise there is only no evidence.</param>
/// <param name="IsLeap">It is so large that the records after it may well be dated in the future.</param>
internal sealed record ClockGap(DateTimeOffset From, DateTimeOffset To, TimeSpan Elapsed, bool IsDisproved, bool IsLeap)
{
    private static readonly TimeSpan SmallestDisproved = TimeSpan.FromHours(1);
    private static readonly TimeSpan SmallestDisprovedLeap = TimeSpan.FromDays(7);
    private static readonly TimeSpan SmallestUnprovenLeap = TimeSpan.FromDays(90);

    public static ClockGap Unproven(DateTimeOffset from, DateTimeOffset to, TimeSpan elapsed) =>
        new(from, to, elapsed, IsDisproved: false, IsLeap: to - from > SmallestUnprovenLeap);

    /// <summary>The clock moved <paramref name="excess"/> further than the uptime did.</summary>
    public static ClockGap Measured(DateTimeOffset from, DateTimeOffset to, TimeSpan elapsed, TimeSpan excess) =>
        new(from, to, elapsed, IsDisproved: excess > SmallestDisproved, IsLeap: excess > SmallestDisprovedLeap);

    public static ClockGap Read(JsonElement json) =>
        new(json.Time("from"), json.Time("to"), json.Span("elapsed"), json.Flag("disproved"), json.Flag("leap"));

    public static JsonBuffer Write(ClockGap gap, JsonBuffer json) => json
        .Add("from", gap.From).Add("to", gap.To).AddSpan("elapsed", gap.Elapsed)
        .Add("disproved", gap.IsDisproved).Add("leap", gap.IsLeap);

    /// <summary>One gap over both and all between them.</summary>
    public ClockGap Through(ClockGap later) =>
        this with { To = later.To, IsDisproved = IsDisproved || later.IsDisproved, IsLeap = IsLeap || later.IsLeap };
}
