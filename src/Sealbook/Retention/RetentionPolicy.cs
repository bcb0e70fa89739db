using Sealbook.Format;
using Sealbook.Guard.State;
using Sealbook.History;
using Sealbook.Platform;
using Sealbook.Settings;
using Sealbook.Writing;

namespace Sealbook.Retention;

/// <summary>How far a pass believes the clock.</summary>
internal enum ClockTrust
{
    /// <summary>Only for the time that is known to have passed.</summary>
    None,

    /// <summary>Unless the machine's uptime disproves it.</summary>
    UnlessDisproved,

    /// <summary>Wholly: a person has checked it.</summary>
    Confirmed,
}

/// <summary>The retention settings at one moment, as the times up to which records are old enough.</summary>
internal sealed class RetentionPolicy
{
    public static readonly TimeSpan LongestOpen = TimeSpan.FromDays(7);

    private readonly DateTimeOffset _summaryUpTo;
    private readonly DateTimeOffset _stubUpTo;
    private readonly DateTimeOffset _keptStaleUpTo;
    private readonly DateTimeOffset _otherStaleUpTo;

    /// <param name="settings">The policy.</param>
    /// <param name="now">The clock. Nothing is ever older than it says.</param>
    /// <param name="evidence">The time that is known to have passed. Null goes by the clock alone.</param>
    private RetentionPolicy(RetentionSettings settings, DateTimeOffset now, ClockHistory? evidence)
    {
        Settings = settings;
        Now = now;
        var whole = TimeSpan.FromDays(settings.SummarizeAfterDays);
        _summaryUpTo = OlderThan(whole);
        _stubUpTo = OlderThan(TimeSpan.FromDays(settings.KeepDays));
        _keptStaleUpTo = BegunBefore(LongestOpen);
        _otherStaleUpTo = settings.Enabled && whole < LongestOpen ? BegunBefore(whole) : _keptStaleUpTo;

        DateTimeOffset OlderThan(TimeSpan age) => ClockHistory.Earlier(Before(now, age), evidence?.KnownOlderThan(age) ?? now);

        DateTimeOffset BegunBefore(TimeSpan age) =>
            ClockHistory.Earlier(Before(now, age), evidence?.KnownBegunBefore(age) ?? now);
    }

    public RetentionSettings Settings { get; }

    public DateTimeOffset Now { get; }

    /// <summary>Whether it believes a clock that is in doubt, which the log should then record.</summary>
    public bool ConfirmsClock { get; private init; }

    /// <summary>What whoever asked for the pass should know about the clock.</summary>
    public IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <summary>
    /// For a pass that nobody asked for. It counts only the time that is known to have passed, so a wrong clock deletes
    /// nothing. Nor does it follow a policy that has only just been shortened.
    /// </summary>
    public static RetentionPolicy Automatic(RetentionSettings settings, LogState state, DateTimeOffset now, Uptime? uptime)
    {
        var evidence = state.Clock.At(now, uptime);
        var knownNow = ClockHistory.Earlier(now - PolicyHistory.Grace, evidence.KnownOlderThan(PolicyHistory.Grace))
            + PolicyHistory.Grace;
        return new(Lifetimes.Of(settings).AtLeast(state.Retention?.FloorAt(knownNow)).ApplyTo(settings), now, evidence);
    }

    public static RetentionPolicy AskedFor(LogSite site, LogState state, DateTimeOffset now, ClockTrust trust)
    {
        var settings = site.Settings.Retention;
        var evidence = state.Clock.At(now, Uptime.Beside(site.Time));
        var doubt = ClockDoubt.Of(settings, evidence, now);
        List<string> warnings = [.. ClockDoubt.FutureRecords(settings, evidence, now)];
        if (doubt is null)
        {
            return new(settings, now, evidence: null) { Warnings = warnings };
        }

        var isBelieved = trust switch
        {
            ClockTrust.Confirmed => true,
            ClockTrust.UnlessDisproved => !(doubt.IsDisproved && evidence.IsEstablished),
            _ => false,
        };
        if (!isBelieved)
        {
            return new(settings, now, evidence) { Warnings = [doubt.Waiting, .. warnings] };
        }

        return new(settings, now, evidence: null) { ConfirmsClock = true, Warnings = [doubt.Overruled, .. warnings] };
    }

    /// <summary>The smallest form allowed for a record that ages from <paramref name="clock"/>.</summary>
    public RecordForm FormAt(DateTimeOffset clock)
    {
        if (!Settings.Enabled || clock > _summaryUpTo)
        {
            return RecordForm.Whole;
        }

        return clock > _stubUpTo ? RecordForm.Summary : RecordForm.Stub;
    }

    /// <summary>Whether an intent has been open for a week, or is about to be summarised.</summary>
    public bool IsStale(OpenOperation open) => open.Time <= (open.Keep ? _keptStaleUpTo : _otherStaleUpTo);

    /// <summary>The same for any intent from that time on, which needs none of them to be read.</summary>
    public bool MayBeStale(DateTimeOffset earliest) => earliest <= _keptStaleUpTo || earliest <= _otherStaleUpTo;

    /// <summary>Whether the active segment has records to prune, for which it must first be closed.</summary>
    public bool NeedsRotation(ChainHead head) => head.FirstPrunable is { } first && FormAt(first) != RecordForm.Whole;

    /// <summary>The longest policy reaches back further than a date can.</summary>
    public static DateTimeOffset Before(DateTimeOffset now, TimeSpan age) => new ClockMark(now, age).TimeAt(TimeSpan.Zero);
}
