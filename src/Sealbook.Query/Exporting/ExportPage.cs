using Sealbook.Json;

namespace Sealbook.Query.Exporting;

/// <summary>What one page of an export holds, and how to go on.</summary>
public sealed record ExportPage
{
    internal ExportPage()
    {
    }

    /// <summary>The same on every page of one export.</summary>
    public string ExportId { get; internal init; } = "";

    /// <summary>The <c>seq</c> of this page's first row, or of where it began to look if it has none.</summary>
    public long StartSeq { get; internal init; }

    /// <summary>The <c>seq</c> of the log's last record when the export started.</summary>
    public long EndSeq { get; internal init; }

    /// <summary>How many rows this page has.</summary>
    public long Rows { get; internal init; }

    /// <summary>When this page was written.</summary>
    public DateTimeOffset GeneratedAt { get; internal init; }

    /// <summary>Gives the next page. Null on the last.</summary>
    public string? NextCursor { get; internal init; }

    /// <summary>On the last page: starts the next export after this one's end.</summary>
    public string? ResumeCursor { get; internal init; }

    internal JsonBuffer WriteTo(JsonBuffer json) => json.StartObject()
        .Add("export_id", ExportId).Add("start_event_id", StartSeq).Add("end_event_id", EndSeq).Add("total_records", Rows)
        .Add("generated_at", GeneratedAt).Add("next_cursor", NextCursor).Add("resume_cursor", ResumeCursor).EndObject();
}
