using System.Globalization;

namespace Sealbook.Settings;

/// <summary>Lengths of time as settings and flags spell them: <c>500ms</c>, <c>2m</c>, <c>1h30m</c>, <c>2w</c>.</summary>
internal static class Duration
{
    public const string Expected = "a length of time from 1ms to 365d, such as 90s, 10m or 24h";

    public static readonly TimeSpan Longest = TimeSpan.FromDays(365);

    private const long Week = 7 * 86_400_000L;
    private const int MostDigits = 15;

    // Weeks are read and never written, since an older server would not know them.
    private static readonly (string Unit, long Milliseconds)[] Units =
        [("d", 86_400_000), ("h", 3_600_000), ("m", 60_000), ("s", 1000), ("ms", 1)];

    public static bool IsInRange(TimeSpan length) => length >= TimeSpan.FromMilliseconds(1) && length <= Longest;

    /// <summary>Null unless the text is a length in range.</summary>
    public static TimeSpan? Parse(string text) => ParseAnyLength(text) is { } length && IsInRange(length) ? length : null;

    /// <summary>As <see cref="Parse"/>, from zero to what a <see cref="TimeSpan"/> can hold.</summary>
    public static TimeSpan? ParseAnyLength(string text)
    {
        var rest = text.Replace(" ", "", StringComparison.Ordinal).ToLowerInvariant().AsSpan();
        decimal milliseconds = 0;
        do
        {
            if (TakeCount(ref rest) is not { } count || TakeUnit(ref rest) is not { } unit)
            {
                return null;
            }

            milliseconds += count * unit;
            if (milliseconds > TimeSpan.MaxValue.Ticks / TimeSpan.TicksPerMillisecond)
            {
                return null;
            }
        }
        while (!rest.IsEmpty);

        return TimeSpan.FromMilliseconds((long)milliseconds);
    }

    /// <summary>A warning about a length that is valid and was probably meant as months, or null.</summary>
    public static string? Doubt(string text)
    {
        // After hours, as in 1H30M, nobody means months.
        var mayBeMonths = text.Contains('M', StringComparison.Ordinal) && !text.AsSpan().ContainsAny("hHsS");
        return mayBeMonths && ParseAnyLength(text) is { } length
            ? $"{text} is {Format(length)}, since M means minutes; for a month, write 30d"
            : null;
    }

    /// <summary>In the largest unit that divides it.</summary>
    public static string Format(TimeSpan length)
    {
        var milliseconds = (long)length.TotalMilliseconds;
        var (unit, size) = Array.Find(Units, known => milliseconds % known.Milliseconds == 0);
        return string.Create(CultureInfo.InvariantCulture, $"{milliseconds / size}{unit}");
    }

    private static decimal? TakeCount(ref ReadOnlySpan<char> rest)
    {
        var digits = rest.IndexOfAnyInRange('a', 'z');
        if (digits is < 1 or > MostDigits
            || !decimal.TryParse(rest[..digits], NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var count))
        {
            return null;
        }

        rest = rest[digits..];
        return count;
    }

    /// <summary>The unit's length in milliseconds.</summary>
    private static long? TakeUnit(ref ReadOnlySpan<char> rest)
    {
        var end = rest.IndexOfAnyExceptInRange('a', 'z');
        var unit = (end < 0 ? rest : rest[..end]).ToString();
        rest = rest[unit.Length..];
        if (unit == "w")
        {
            return Week;
        }

        return Array.Find(Units, known => known.Unit == unit) is { Unit: not null } found ? found.Milliseconds : null;
    }
}
