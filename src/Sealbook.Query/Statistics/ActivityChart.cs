using System.Globalization;
using Sealbook.Query.Filters;

namespace Sealbook.Query.Statistics;

/// <summary>Counts rows by local hour, day, month or year: the finest that gives a short chart.</summary>
internal static class ActivityChart
{
    private static readonly Scale[] Scales =
    [
        new("hour", TimeSpan.FromDays(1), "yyyy-MM-dd HH:00", time => time.AddHours(1)),
        new("day", TimeSpan.FromDays(31), "yyyy-MM-dd", time => time.AddDays(1)),
        new("month", TimeSpan.FromDays(3 * 365), "yyyy-MM", time => time.AddMonths(1)),
        new("year", TimeSpan.MaxValue, "yyyy", Next: null),
    ];

    /// <summary>The periods from the first row to the last. Empty ones are included, unless they are years.</summary>
    public static (string Unit, Share[] Periods) Of(Dictionary<long, long> quarters, TimeZoneInfo zone)
    {
        if (quarters.Count == 0)
        {
            return ("day", []);
        }

        var first = Local(quarters.Keys.Min());
        var last = Local(quarters.Keys.Max());
        var total = quarters.Values.Sum();
        var scale = Array.Find(Scales, scale => last - first <= scale.LongestSpan)!;
        var counts = new SortedDictionary<string, long>(StringComparer.Ordinal);
        for (
            var time = first;
            scale.Next is not null && time < last && time.Year < DateTime.MaxValue.Year;
            time = scale.Next(time))
        {
            counts[scale.Label(time)] = 0;
        }

        foreach (var (quarter, count) in quarters)
        {
            var label = scale.Label(Local(quarter));
            counts[label] = counts.GetValueOrDefault(label) + count;
        }

        return (scale.Unit, [.. counts.Select(period => Share.Of(period.Key, period.Value, total))]);

        DateTime Local(long quarter) =>
            TimeText.ToLocal(new DateTimeOffset(quarter * Tally.TicksPerQuarter, TimeSpan.Zero), zone);
    }

    private sealed record Scale(string Unit, TimeSpan LongestSpan, string Format, Func<DateTime, DateTime>? Next)
    {
        public string Label(DateTime time) => time.ToString(Format, CultureInfo.InvariantCulture);
    }
}
