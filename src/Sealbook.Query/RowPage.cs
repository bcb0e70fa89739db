using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Query;

/// <summary>One page of a list.</summary>
public sealed class RowPage
{
    internal RowPage(IReadOnlyList<AuditRow> rows, long total, string? nextCursor)
    {
        Rows = rows;
        Total = total;
        NextCursor = nextCursor;
    }

    /// <summary>The rows, newest first.</summary>
    public IReadOnlyList<AuditRow> Rows { get; }

    /// <summary>How many rows match, on all pages.</summary>
    public long Total { get; }

    /// <summary>Gives the next page, whatever is written meanwhile. Null on the last.</summary>
    public string? NextCursor { get; }

    /// <summary>The page as <c>{"meta":{…},"records":[…]}</c>.</summary>
    public string ToJson()
    {
        var json = new JsonBuffer().StartObject().Name("meta"u8).StartObject()
            .Add("total", Total).Add("shown", Rows.Count).Add("next_cursor", NextCursor).EndObject();
        return AddRows(json.Name("records"u8), Rows).EndObject().ToString();
    }

    internal static RowPage Read(JsonElement json) => new(
        ReadRows(json.GetProperty("records")),
        json.GetProperty("meta").GetProperty("total").GetInt64(),
        json.GetProperty("meta").Find("next_cursor")?.Text());

    internal static JsonBuffer AddRows(JsonBuffer json, IEnumerable<AuditRow> rows) =>
        rows.Aggregate(json.StartArray(), (output, row) => output.Value(row.Utf8Json)).EndArray();

    internal static AuditRow[] ReadRows(JsonElement array) => [.. array.EnumerateArray().Select(AuditRow.Read)];
}
