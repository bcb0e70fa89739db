using System.Globalization;

namespace Sealbook.Json;

/// <summary>Times as the log writes them (UTC, six fraction digits) and as callers send them.</summary>
internal static class Timestamp
{
    public const int Length = 27;

    // As epoch seconds this is the year 5138, as milliseconds 1973: no real time is ambiguous.
    private const long SmallestEpochMilliseconds = 100_000_000_000;

    public static DateTimeOffset Truncate(DateTimeOffset time) =>
        new(time.UtcTicks - (time.UtcTicks % TimeSpan.TicksPerMicrosecond), TimeSpan.Zero);

    public static string Format(DateTimeOffset time) =>
        string.Concat(time.UtcDateTime.ToString("O", CultureInfo.InvariantCulture).AsSpan(0, Length - 1), "Z");

    /// <summary>Parses exactly the form that <see cref="Format"/> writes.</summary>
    public static bool TryParseStored(ReadOnlySpan<byte> text, out DateTimeOffset time)
    {
        time = default;
        if (text.Length != Length || text[4] != '-' || text[7] != '-' || text[10] != 'T' || text[13] != ':'
            || text[16] != ':' || text[19] != '.' || text[26] != 'Z')
        {
            return false;
        }

        int year = Digits(text[..4]), month = Digits(text[5..7]), day = Digits(text[8..10]);
        int hour = Digits(text[11..13]), minute = Digits(text[14..16]), second = Digits(text[17..19]);
        var microseconds = Digits(text[20..26]);
        if (year < 1 || month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(year, month)
            || hour is < 0 or > 23 || minute is < 0 or > 59 || second is < 0 or > 59 || microseconds < 0)
        {
            return false;
        }

        var ticks = new DateTime(year, month, day, hour, minute, second).Ticks + (microseconds * TimeSpan.TicksPerMicrosecond);
        time = new DateTimeOffset(ticks, TimeSpan.Zero);
        return true;
    }

    /// <summary>Parses RFC 3339. The offset is required: without one the time would be a guess.</summary>
    public static bool TryParseRfc3339(ReadOnlySpan<char> text, out DateTimeOffset time)
    {
        time = default;
        var hasShape = text.Length >= 20 && text[4] == '-' && text[7] == '-' && text[10] is 'T' or 't' or ' '
            && (text[^1] is 'Z' or 'z' || text[19..].ContainsAny('+', '-'));
        return hasShape && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.None, out time);
    }

    /// <summary>Reads a count of seconds or milliseconds since 1970, telling them apart by size.</summary>
    public static bool TryFromEpoch(decimal count, out DateTimeOffset time)
    {
        var milliseconds = count is >= 0 and < SmallestEpochMilliseconds ? count * 1000 : count;
        var valid = milliseconds >= 0 && milliseconds <= DateTimeOffset.MaxValue.ToUnixTimeMilliseconds();
        time = valid ? DateTimeOffset.UnixEpoch.AddTicks((long)(milliseconds * TimeSpan.TicksPerMillisecond)) : default;
        return valid;
    }

    private static int Digits(ReadOnlySpan<byte> text)
    {
        var value = 0;
        foreach (var digit in text)
        {
            if (!char.IsAsciiDigit((char)digit))
            {
                return -1;
            }

            value = (value * 10) + (digit - '0');
        }

        return value;
    }
}
