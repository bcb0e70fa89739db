using Sealbook.Events;
using Sealbook.Json;

namespace Sealbook.Settings;

/// <summary>
/// The settings in force, as the log records them. Every setting must be here, or a change to it goes unrecorded.
/// </summary>
internal static class SettingsJson
{
    public static Payload ToPayload(this AuditSettings settings) =>
        Payload.Of(json =>
            json.Table("signing")
                .Add("algorithm", settings.Signing.Algorithm.Word())
                .Add("key_path", settings.Signing.KeyPath)
                .EndObject()
                .Table("record")
                .Add(settings.Record)
                .EndObject()
                .Table("redaction")
                .Add(settings.Redaction)
                .EndObject()
                .Table("rotation")
                .Add(settings.Rotation)
                .EndObject()
                .Table("retention")
                .Add(settings.Retention)
                .EndObject()
                .AddGuard(settings)
                .AddWitnessing(settings));

    private static JsonBuffer Table(this JsonBuffer json, string name) => json.Name(name).StartObject();

    private static JsonBuffer Add(this JsonBuffer json, RecordSettings record) => json
        .Add("capture", record.Capture.Word()).Add("skip", record.Skip)
        .Add("allow_reads_when_degraded", record.AllowReadsWhenDegraded);

    // A user's pattern is often the secret itself, so only the count is shown. The keyed hash covers the text.
    private static JsonBuffer Add(this JsonBuffer json, RedactionSettings redaction) => json
        .Add("names", redaction.Names).Add("patterns", redaction.Patterns.Count).Add("allow_names", redaction.AllowNames)
        .Add("allow_patterns", redaction.AllowPatterns).Add("max_string_length", redaction.MaxStringLength);

    private static JsonBuffer Add(this JsonBuffer json, RotationSettings rotation) => json
        .AddDecimal("max_size_mb", rotation.MaxSizeMb).Add("every", rotation.Every.Word()).Add("compress", rotation.Compress);

    private static JsonBuffer Add(this JsonBuffer json, RetentionSettings retention) => json
        .Add("enabled", retention.Enabled).Add("summarize_after_days", retention.SummarizeAfterDays)
        .Add("keep_days", retention.KeepDays).Add("keep_forever", retention.KeepForever.Select(rule => rule.ToString()));

    /// <summary>Every setting, those that <see cref="ToPayload"/> leaves out of the record too. It is only ever hashed.</summary>
    public static JsonBuffer WithPrivateValues(this AuditSettings settings) =>
        new JsonBuffer().Raw(settings.ToPayload().Utf8Json).Add("patterns", settings.Redaction.Patterns)
            .AddPrivateValues(settings.Notify);
}
