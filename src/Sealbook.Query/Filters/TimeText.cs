using System.Globalization;
using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Settings;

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
            $"--{name} must be a span such as 1h30m, 24h, 7d or 2w; today, yesterday or all; a date such as 2026-01-31; "
            + "or a time such as 2026-01-31T09:30:00Z");
    }

    public static DateTime ToLocal(DateTimeOffset instant, TimeZoneInfo zone) => TimeZoneInfo.ConvertTime(instant, zone).DateTime;

    public static DateTimeOffset FromLocal(DateTime local, TimeZoneInfo zone) => new(local, zone.GetUtcOffset(local));

    private static DateTimeOffset? Parse(string text, bool isEnd, TimeProvider time)
    {
        if (text == "NOW")
        {
            return time.GetUtcNow();
        }

        if (text == "ALL")
        {
            return isEnd ? DateTimeOffset.MaxValue : DateTimeOffset.MinValue;
        }

        if (Duration.ParseAnyLength(text) is { } span)
        {
            return time.GetUtcNow() - span;
        }

        if (Day(text, time) is { } day)
        {
            return isEnd ? EndOf(day, time.LocalTimeZone) : FromLocal(day, time.LocalTimeZone);
        }

        if (DateTime.TryParseExact(text.Replace(' ', 'T'), LocalFormats, CultureInfo.InvariantCulture, default, out var local))
        {
            return FromLocal(local, time.LocalTimeZone);
        }

        return text.Length >= EpochDigits ? MemberValue.ParseTime(text) : null;
    }

    private static DateTimeOffset EndOf(DateTime day, TimeZoneInfo zone) =>
        day == DateTime.MaxValue.Date ? DateTimeOffset.MaxValue : FromLocal(day.AddDays(1), zone).AddTicks(-1);

    private static DateTime? Day(string text, TimeProvider time) => text switch
    {
        "TODAY" => time.GetLocalNow().Date,
        "YESTERDAY" => time.GetLocalNow().Date.AddDays(-1),
        _ => DateTime.TryParseExact(text, "yyyy-MM-dd", CultureInfo.InvariantCulture, default, out var day) ? day : null,
    };
}
