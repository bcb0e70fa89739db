using Sealbook.Format;
using Sealbook.History;
using Sealbook.Settings;
using Sealbook.Writing;

namespace Sealbook.Retention;

/// <summary>The retention settings at one moment.</summary>
internal sealed record RetentionPolicy(RetentionSettings Settings, DateTimeOffset Now)
{
    private const int LongestOpenDays = 7;

    // Long enough for a wrong clock to be noticed, and shorter than the day between two automatic passes.
    private static readonly TimeSpan JumpWait = TimeSpan.FromHours(20);

    /// <summary>
    /// For a pass that nobody asked for. Just after a large jump of the clock it counts from before the jump, so a wrong
    /// clock deletes nothing, and a log that is seldom written is still pruned, one visit late. Nor does it follow a policy
    /// that has only just been shortened.
    /// </summary>
    public static RetentionPolicy Cautious(RetentionSettings settings, LogState state, DateTimeOffset now) =>
        new(
            Lifetimes.Of(settings).AtLeast(state.Retention?.FloorAt(now)).ApplyTo(settings),
            state.Clock.Jump is var (from, to) && now - to < JumpWait && from < now ? from
                : now - state.Clock.Highest > ClockHistory.LargeJump ? state.Clock.Highest
                : now);

    /// <summary>The smallest form allowed for a record that ages from <paramref name="clock"/>.</summary>
    public RecordForm FormAt(DateTimeOffset clock) =>
        !Settings.Enabled || Now - clock < TimeSpan.FromDays(Settings.SummarizeAfterDays) ? RecordForm.Whole
        : Now - clock < TimeSpan.FromDays(Settings.KeepDays) ? RecordForm.Summary
        : RecordForm.Stub;

    /// <summary>Whether an intent has been open for a week, or is about to be summarised.</summary>
    public bool IsStale(OpenOperation open) =>
        Now - open.Time >= TimeSpan.FromDays(LongestOpenDays) || (!open.Keep && FormAt(open.Time) != RecordForm.Whole);

    /// <summary>Whether the active segment has records to prune, for which it must first be closed.</summary>
    public bool NeedsRotation(ChainHead head) => head.FirstPrunable is { } first && FormAt(first) != RecordForm.Whole;
}
