using System.Text.Json;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.History;

/// <summary>How many days a policy leaves a record whole, and more than a stub.</summary>
internal sealed record Lifetimes(int WholeDays, int KeepDays)
{
    private static readonly Lifetimes Endless = new(int.MaxValue, int.MaxValue);

    public static Lifetimes Of(RetentionSettings settings) =>
        settings.Enabled ? new(settings.SummarizeAfterDays, settings.KeepDays) : Endless;

    /// <summary>From the settings as <c>log.settings</c> shows them.</summary>
    public static Lifetimes OfRecorded(JsonElement retention) =>
        retention.Flag("enabled")
            ? new((int)retention.Integer("summarize_after_days"), (int)retention.Integer("keep_days"))
            : Endless;

    public static Lifetimes Read(JsonElement json) => new((int)json.Integer("wholeDays"), (int)json.Integer("keepDays"));

    public static JsonBuffer Write(Lifetimes days, JsonBuffer json) =>
        json.Add("wholeDays", days.WholeDays).Add("keepDays", days.KeepDays);

    public Lifetimes AtLeast(Lifetimes? other) =>
        other is null ? this : new(Math.Max(WholeDays, other.WholeDays), Math.Max(KeepDays, other.KeepDays));

    public RetentionSettings ApplyTo(RetentionSettings settings) =>
        this == Endless
            ? settings with { Enabled = false }
            : settings with { SummarizeAfterDays = WholeDays, KeepDays = KeepDays };
}

/// <summary>
/// The retention policy that was last recorded, and a longer one that it replaced. One command without its settings file
/// looks like a shortened policy, so the automatic pass goes by the longer one for a while.
/// </summary>
internal sealed record PolicyHistory(Lifetimes Current, Lifetimes? Longer = null, DateTimeOffset? LongerUntil = null)
{
    public static readonly TimeSpan Grace = TimeSpan.FromDays(7);

    public static PolicyHistory Read(JsonElement json) => new(
        Lifetimes.Read(json),
        json.Optional("longer") is { } longer ? Lifetimes.Read(longer) : null,
        json.Optional("longerUntil")?.Time());

    public static JsonBuffer Write(PolicyHistory history, JsonBuffer json) => Lifetimes.Write(history.Current, json)
        .AddObject("longer", history.Longer, Lifetimes.Write).Add("longerUntil", history.LongerUntil);

    /// <summary>The least that a pass which nobody asked for may leave.</summary>
    public Lifetimes FloorAt(DateTimeOffset now) => Current.AtLeast(now < LongerUntil ? Longer : null);

    public bool IsShortenedBy(Lifetimes next) => next.AtLeast(Current) != next;

    public PolicyHistory After(Lifetimes next, DateTimeOffset now) =>
        IsShortenedBy(next) ? new(next, FloorAt(now), now + Grace) : this with { Current = next };
}
