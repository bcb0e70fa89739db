using System.Text.Json;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Format;

/// <summary>One segment that a retention pass rewrote: its records, its new content's hash, and what this pass pruned.</summary>
internal sealed record RewrittenSegment(long FirstSeq, long LastSeq, string Sha256, long Summarized, long Stubbed);

/// <summary>The <c>params</c> of <c>log.retention</c>, with the record's own place and time.</summary>
internal sealed record RetentionRecord(
    long Seq,
    DateTimeOffset Time,
    int SummarizeAfterDays,
    int KeepDays,
    IReadOnlyList<RewrittenSegment> Segments)
{
    public static RetentionRecord Read(long seq, DateTimeOffset time, JsonElement json) => new(
        seq,
        time,
        Days(json.GetProperty("policy").GetProperty("summarizeAfterDays")),
        Days(json.GetProperty("policy").GetProperty("keepDays")),
        [.. json.GetProperty("segments").EnumerateArray().Select(segment => new RewrittenSegment(
            segment.GetProperty("firstSeq").GetInt64(),
            segment.GetProperty("lastSeq").GetInt64(),
            segment.Text("sha256"),
            segment.GetProperty("summarized").GetInt64(),
            segment.GetProperty("stubbed").GetInt64()))]);

    public static JsonBuffer WriteMembers(
        JsonBuffer json, int summarizeAfterDays, int keepDays, IReadOnlyList<RewrittenSegment> segments)
    {
        json.Name("policy"u8)
            .StartObject()
            .Add("summarizeAfterDays", summarizeAfterDays)
            .Add("keepDays", keepDays)
            .EndObject()
            .Add("summarized", segments.Sum(segment => segment.Summarized))
            .Add("stubbed", segments.Sum(segment => segment.Stubbed))
            .Name("segments"u8)
            .StartArray();
        foreach (var segment in segments)
        {
            json.StartObject().Add("firstSeq", segment.FirstSeq).Add("lastSeq", segment.LastSeq).Add("sha256", segment.Sha256)
                .Add("summarized", segment.Summarized).Add("stubbed", segment.Stubbed).EndObject();
        }

        return json.EndArray();
    }

    /// <summary>How old a record must be for this policy to reduce it to that form.</summary>
    public int DaysFor(RecordForm form) => form == RecordForm.Stub ? Math.Max(KeepDays, SummarizeAfterDays) : SummarizeAfterDays;

    private static int Days(JsonElement value) =>
        value.GetInt32() is >= 0 and <= SettingsRules.MaxDays and var days
            ? days
            : throw new FormatException("a policy's days are out of range");
}
