using Sealbook.Json;
using Sealbook.Trust;

namespace Sealbook.Retention;

/// <summary>Where compression and retention left off, kept in the cache. Without it they only do more work.</summary>
/// <param name="SegmentStart">The active segment at the last run: the archives before it are compressed.</param>
/// <param name="FirstUnsettled">Retention can take nothing more from the segments before this record.</param>
/// <param name="RanAt">When the last run began.</param>
/// <param name="RetainedAt">When retention last ran.</param>
/// <param name="SettingsHash">The settings that it ran under.</param>
/// <param name="Error">Why the last run failed.</param>
internal sealed record MaintenanceNote(
    long SegmentStart = 0,
    long FirstUnsettled = 0,
    DateTimeOffset RanAt = default,
    DateTimeOffset RetainedAt = default,
    string? SettingsHash = null,
    string? Error = null)
{
    private const string CacheName = "maintenance-v1";

    public static MaintenanceNote Read(AuthenticatedCache cache) => cache.Read(CacheName) is not { } json ? new() : new(
        json.GetProperty("segmentStart").GetInt64(),
        json.GetProperty("firstUnsettled").GetInt64(),
        json.GetProperty("ranAt").Time(),
        json.GetProperty("retainedAt").Time(),
        json.Find("settingsHash")?.Text(),
        json.Find("error")?.Text());

    public void Write(AuthenticatedCache cache) => cache.Write(CacheName, new JsonBuffer().StartObject()
        .Add("segmentStart", SegmentStart).Add("firstUnsettled", FirstUnsettled).Add("ranAt", RanAt).Add("retainedAt", RetainedAt)
        .Add("settingsHash", SettingsHash).Add("error", Error).EndObject().Span);
}
