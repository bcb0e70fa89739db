using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Format;

/// <summary>A <c>log.repair</c> record, which names the log that this one replaces.</summary>
/// <param name="Seq">Its place.</param>
/// <param name="Description">The break in a sentence.</param>
/// <param name="SetAside">The name under which what was left is kept.</param>
internal sealed record RepairRecord(long Seq, string Description, string? SetAside)
{
    public static JsonBuffer WriteMembers(JsonBuffer json, string? origin, string? vkey, Checkpoint? anchor, string? movedTo)
    {
        json.Add("previousOrigin", origin).Add("previousVkey", vkey).Add("movedTo", movedTo);
        return anchor is { } known
            ? json.Name("anchor"u8).StartObject().Add("size", known.Size).Add("root", known.Root.ToString()).EndObject()
            : json;
    }

    public static RepairRecord Read(long seq, DateTimeOffset time, in RecordFields fields)
    {
        var given = fields.Element(Member.Params);
        var size = given.Find("anchor")?.Find("size")?.Scalar();
        var setAside = given.Find("movedTo")?.Scalar();
        var description = $"this log was started on {time:yyyy-MM-dd} after a loss (\"{fields.Text(Member.Reason)}\")"
            + (size is null ? "" : $"; the log before it had {size} records")
            + (setAside is null ? "" : $"; what was left of it is set aside as {setAside}");
        return new RepairRecord(seq, description, setAside);
    }
}

/// <summary>A <c>log.acknowledged</c> record, by which an operator answers for the break.</summary>
internal sealed record Acknowledgement(long Seq, DateTimeOffset Time, string? By, string? Reason)
{
    public static Acknowledgement Read(long seq, DateTimeOffset time, in RecordFields fields) =>
        new(seq, time, fields.Text(Member.User), fields.Text(Member.Reason));

    public static JsonBuffer Write(Acknowledgement item, JsonBuffer json) =>
        json.Add("seq", item.Seq).Add("at", item.Time).Add("by", item.By).Add("reason", item.Reason);

    public override string ToString() => $"{By} acknowledged the break on {Time:yyyy-MM-dd} (\"{Reason}\")";
}
