using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Format;

/// <summary>The <c>params</c> of <c>log.repair</c>, which names the log that this one replaces.</summary>
internal static class RepairRecord
{
    public static JsonBuffer WriteMembers(JsonBuffer json, string? origin, string? vkey, Checkpoint? anchor, string? movedTo)
    {
        json.Add("previousOrigin", origin).Add("previousVkey", vkey).Add("movedTo", movedTo);
        return anchor is { } known
            ? json.Name("anchor"u8).StartObject().Add("size", known.Size).Add("root", known.Root.ToString()).EndObject()
            : json;
    }

    public static string Describe(DateTimeOffset time, in RecordFields fields)
    {
        var given = fields.Element(Member.Params);
        var size = given.Find("anchor")?.Find("size")?.Scalar();
        return $"this log was started on {time:yyyy-MM-dd} after a loss (\"{fields.Text(Member.Reason)}\")"
            + (size is null ? "" : $"; the log before it had {size} records")
            + (given.Find("movedTo") is { } folder ? $"; what was left of it is in {folder.Scalar()}/" : "");
    }
}
