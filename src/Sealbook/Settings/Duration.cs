using System.Globalization;

namespace Sealbook.Settings;

/// <summary>Lengths of time as settings and flags spell them: <c>500ms</c>, <c>2m</c>, <c>1h30m</c>, <c>7d</c>.</summary>
internal static class Duration
{
    public const string Expected = "a length of time from 1ms to 365d, such as 90s, 10m or 24h";

    public static readonly TimeSpan Longest = TimeSpan.FromDays(365);

    private static readonly (string Unit, long Milliseconds)[] Units =
        [("d", 86_400_000), ("h", 3_600_000), ("m", 60_000), ("s", 1000), ("ms", 1)];

    public static bool IsInRange(TimeSpan length) => length >= TimeSpan.FromMilliseconds(1) && length <= Longest;

    /// <summary>Null unless the text is a length in range.</summary>
    public static TimeSpan? Parse(string text)
    {
        decimal total = 0;
        for (var rest = text.Replace(" ", "", StringComparison.Ordinal).ToLowerInvariant().AsSpan(); !rest.IsEmpty;)
        {
            var digits = rest.IndexOfAnyInRange('a', 'z');
            if (digits is < 1 or > 15
                || !decimal.TryParse(rest[..digits], NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var count))
            {
                return null;
            }

            rest = rest[digits..];
            var unit = (rest.IndexOfAnyExceptInRange('a', 'z') is >= 0 and var end ? rest[..end] : rest).ToString();
            total += count * Array.Find(Units, known => known.Unit == unit).Milliseconds;
            if (!Array.Exists(Units, known => known.Unit == unit) || total > (decimal)Longest.TotalMilliseconds)
            {
                return null;
            }

            rest = rest[unit.Length..];
        }

        return total >= 1 ? TimeSpan.FromMilliseconds((long)total) : null;
    }

    /// <summary>In the largest unit that divides it.</summary>
    public static string Format(TimeSpan length)
    {
        var milliseconds = (long)length.TotalMilliseconds;
        var (unit, size) = Array.Find(Units, known => milliseconds % known.Milliseconds == 0);
        return string.Create(CultureInfo.InvariantCulture, $"{milliseconds / size}{unit}");
    }
}
