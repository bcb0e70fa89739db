using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Query;

/// <summary>One row, with the rows that explain it.</summary>
public sealed class RowDetail
{
    internal RowDetail(AuditRow row, IReadOnlyDictionary<string, IReadOnlyList<AuditRow>> links, IReadOnlyList<string> notes)
    {
        Row = row;
        Links = links;
        Notes = notes;
    }

    /// <summary>The row.</summary>
    public AuditRow Row { get; }

    /// <summary>
    /// The linked rows, oldest first, under <c>approval</c>, <c>capability</c>, <c>sessionKey</c>, <c>parentSession</c>,
    /// <c>childSessions</c>, <c>cause</c> and <c>effects</c>. A kind with no rows is left out.
    /// </summary>
    public IReadOnlyDictionary<string, IReadOnlyList<AuditRow>> Links { get; }

    /// <summary>In sentences: links that lead nowhere, and lists that were cut short.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>The row's object, with <c>links</c> and <c>notes</c> added.</summary>
    public string ToJson()
    {
        var json = new JsonBuffer().Raw(Row.Utf8Json[..^1]).Name("links"u8).StartObject();
        foreach (var (kind, rows) in Links)
        {
            RowPage.AddRows(json.Name(kind), rows);
        }

        return json.EndObject().Add("notes", Notes).EndObject().ToString();
    }

    internal static RowDetail Read(JsonElement json) => new(
        new AuditRow(new JsonBuffer().StartObject().AddMembers(json, except: ["links", "notes"]).EndObject().ToArray()),
        json.GetProperty("links").Members()
            .ToDictionary(link => link.Key(), link => (IReadOnlyList<AuditRow>)RowPage.ReadRows(link.Value)),
        [.. json.GetProperty("notes").EnumerateArray().Select(note => note.Text())]);
}
