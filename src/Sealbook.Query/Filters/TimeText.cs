using System.Globalization;
using Sealbook.Events;
using Sealbook.Json;

namespace Sealbook.Query.Filters;

/// <summary>Turns the times that people type into instants.</summary>
internal static class TimeText
{
    // As epoch seconds, fewer digits are before 1973: more likely a year, or a span that lacks its unit.
    private const int EpochDigits = 9;

    private static readonly string[] LocalFormats =
        ["yyyy-MM-dd'T'HH:mm", "yyyy-MM-dd'T'HH:mm:ss", "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF"];

    /// <summary>The instant in the log's own spelling. For <c>until</c>, a day stands for its last moment.</summary>
    public static string Normalize(string name, string text, TimeProvider time)
    {
        try
        {
            if (Parse(text.Trim().ToUpperInvariant(), isEnd: name == "until", time) is { } instant)
            {
                return Timestamp.Format(instant);
            }
        }
        catch (Exception error) when (error is ArgumentException or OverflowException)
        {
            // Outside the calendar.
        }

        throw AuditException.Invalid(
            $"--{name} must be a span such as 30m, 24h, 7d or 2w; today, yesterday or all; a date such as 2026-01-31; "
            + "or a time such as 2026-01-31T09:30:00Z");
    }

    public static DateTime ToLocal(DateTimeOffset instant, TimeZoneInfo zone) => TimeZoneInfo.ConvertTime(instant, zone).DateTime;

    public static DateTimeOffset FromLocal(DateTime local, TimeZoneInfo zone) => new(local, zone.GetUtcOffset(local));

    private static DateTimeOffset? Parse(string text, bool isEnd, TimeProvider time)
    {
        if (text is "ALL" or "NOW")
        {
            return text == "NOW" ? time.GetUtcNow() : isEnd ? DateTimeOffset.MaxValue : DateTimeOffset.MinValue;
        }

        if (Span(text) is { } span)
        {
            return time.GetUtcNow() - span;
        }

        if (Day(text, time) is { } day)
        {
            return !isEnd ? FromLocal(day, time.LocalTimeZone)
                : day == DateTime.MaxValue.Date ? DateTimeOffset.MaxValue
                : FromLocal(day.AddDays(1), time.LocalTimeZone).AddTicks(-1);
        }

        return DateTime.TryParseExact(text.Replace(' ', 'T'), LocalFormats, CultureInfo.InvariantCulture, default, out var local)
            ? FromLocal(local, time.LocalTimeZone)
            : text.Length >= EpochDigits ? MemberValue.ParseTime(text) : null;
    }

    private static DateTime? Day(string text, TimeProvider time) =>
        text is "TODAY" or "YESTERDAY" ? time.GetLocalNow().Date.AddDays(text == "TODAY" ? 0 : -1)
        : DateTime.TryParseExact(text, "yyyy-MM-dd", CultureInfo.InvariantCulture, default, out var day) ? day
        : null;

    private static TimeSpan? Span(string text)
    {
        var seconds = text.LastOrDefault() switch
        {
            'S' => 1,
            'M' => 60,
            'H' => 3600,
            'D' => 86_400,
            'W' => 604_800,
            _ => 0,
        };
        return
            seconds > 0 && decimal.TryParse(text[..^1], NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var n)
            ? TimeSpan.FromSeconds((double)(n * seconds))
            : null;
    }
}
