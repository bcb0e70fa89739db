using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.History;

/// <summary>What the clock showed when <paramref name="Elapsed"/> was known to have passed since the log began.</summary>
internal readonly record struct ClockMark(DateTimeOffset Time, TimeSpan Elapsed)
{
    public static ClockMark Read(JsonElement json) => new(json.Time("ts"), json.Span("elapsed"));

    public JsonBuffer WriteMembers(JsonBuffer json) => json.Add("ts", Time).AddSpan("elapsed", Elapsed);

    /// <summary>What a clock that kept an even pace through this mark showed at another point.</summary>
    public DateTimeOffset TimeAt(TimeSpan elapsed) =>
        new(Math.Clamp(Time.UtcTicks + (elapsed - Elapsed).Ticks, 0, DateTimeOffset.MaxValue.UtcTicks), TimeSpan.Zero);
}

/// <summary>Spans of time in the state, as whole microseconds like the times that they come from.</summary>
internal static class SpanJson
{
    public static JsonBuffer AddSpan(this JsonBuffer json, string name, TimeSpan span) =>
        json.Add(name, span.Ticks / TimeSpan.TicksPerMicrosecond);

    public static TimeSpan Span(this JsonElement json, string name) =>
        new(checked(json.Integer(name) * TimeSpan.TicksPerMicrosecond));
}
