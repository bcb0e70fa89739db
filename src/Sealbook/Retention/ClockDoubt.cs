using System.Globalization;
using Sealbook.History;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Settings;

namespace Sealbook.Retention;

/// <summary>That pruning by the time that is known to have passed is behind pruning by the clock, in words for people.</summary>
/// <param name="Gap">The latest jump.</param>
/// <param name="Lag">How far behind it is.</param>
/// <param name="IsDisproved">The machine's uptime contradicts the clock.</param>
internal sealed record ClockDoubt(ClockGap Gap, TimeSpan Lag, bool IsDisproved)
{
    private static readonly TimeSpan WorthTelling = TimeSpan.FromHours(1);

    public string Cause
    {
        get
        {
            var jump = $"the clock jumped from {Format(Gap.From)} to {Format(Gap.To)}";
            return IsDisproved
                ? $"{jump}, and this machine's uptime shows that less time has passed than the clock says"
                : $"{jump}, and nothing shows that so much time has passed";
        }
    }

    public string Waiting =>
        $"{Cause}. Pruning waits, and is up to {Format(Lag)} behind the clock. If the clock is right, run "
        + "`sealbook retain --trust-clock`";

    public string Overruled => $"{Cause}. This pass was asked for, so it goes by the clock";

    /// <summary>Null when there is none. <paramref name="evidence"/> must reach up to <paramref name="now"/>.</summary>
    public static ClockDoubt? Of(RetentionSettings settings, ClockHistory evidence, DateTimeOffset now)
    {
        TimeSpan[] ages = settings.Enabled
            ? [RetentionPolicy.LongestOpen, TimeSpan.FromDays(settings.SummarizeAfterDays), TimeSpan.FromDays(settings.KeepDays)]
            : [RetentionPolicy.LongestOpen];
        var lag = ages.Max(age => RetentionPolicy.Before(now, age) - evidence.KnownOlderThan(age));
        return lag > WorthTelling && evidence.LastGapBefore(now) is { } gap
            ? new ClockDoubt(gap, lag, evidence.IsDisprovedWithin(ages.Max()))
            : null;
    }

    /// <summary>A record ages from the highest <c>ts</c> up to it, so one that is dated ahead holds up all after it.</summary>
    public static IEnumerable<string> FutureRecords(RetentionSettings settings, ClockHistory evidence, DateTimeOffset now)
    {
        var ahead = evidence.Highest - now;
        if (settings.Enabled && ahead > WorthTelling)
        {
            yield return $"a record is dated {Format(evidence.Highest)}, {Format(ahead)} ahead of this machine's clock. It and "
                + "all later records age from that date, so none of them is pruned until "
                + $"{Plural.Of(settings.SummarizeAfterDays, "day")} after it";
        }
    }

    /// <summary>What <c>status</c> says about the clock.</summary>
    public static List<string> Warnings(LogSite site, ClockHistory history)
    {
        var now = site.Now;
        var evidence = history.At(now, Uptime.Beside(site.Time));
        List<string> warnings = [.. FutureRecords(site.Settings.Retention, evidence, now)];
        if (Of(site.Settings.Retention, evidence, now) is { } doubt)
        {
            warnings.Insert(0, doubt.Waiting);
        }

        return warnings;
    }

    private static string Format(DateTimeOffset time) => time.ToString("yyyy-MM-dd HH:mm'Z'", CultureInfo.InvariantCulture);

    private static string Format(TimeSpan span) => span.TotalDays >= 2
        ? Plural.Of((long)Math.Round(span.TotalDays), "day")
        : Plural.Of((long)Math.Round(span.TotalHours), "hour");
}
