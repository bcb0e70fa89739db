using System.Text.Json;
using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Format;

/// <summary>
/// What the first record of a segment claims about the log before it. With it, a segment can be checked and
/// extended without any other. It is a claim until a signature over that segment's root has been checked.
/// </summary>
/// <param name="Format">The format's version.</param>
/// <param name="Vkey">The key that signs at this point.</param>
/// <param name="Edge">The tree of all earlier records.</param>
/// <param name="Prev">The leaf of the record before.</param>
/// <param name="Params">All of the record's <c>params</c>.</param>
internal sealed record SegmentOpening(long Format, string Vkey, TreeEdge Edge, Hash Prev, JsonElement Params)
{
    public const long CurrentFormat = 1;

    public string Origin => SealKey.NameOf(Vkey);

    /// <summary>The highest time in all earlier records.</summary>
    public DateTimeOffset Clock => Params.Find("state")?.Find("clock")?.Time() ?? default;

    /// <summary>Null unless the line is a well-formed <c>log.created</c> or <c>log.segment</c>.</summary>
    public static SegmentOpening? TryRead(ReadOnlySpan<byte> line)
    {
        var fields = new RecordFields(line);
        if (!RecordLine.TryParse(line, out var record)
            || !fields.IsOwn(record.Seq == 0 ? EventTypes.Created : EventTypes.Segment))
        {
            return null;
        }

        try
        {
            var given = fields.Element(Member.Params);
            var subtrees =
                record.Seq == 0 ? [] : given.GetProperty("edge").EnumerateArray().Select(hash => Hash.Parse(hash.Text()));
            var opening = new SegmentOpening(
                given.GetProperty("format").GetInt64(),
                given.Text("vkey"),
                new TreeEdge(record.Seq, subtrees),
                record.Prev,
                given);

            // Both throw now, and not at some later use, if their value is malformed.
            _ = SealKey.IdOf(opening.Vkey);
            _ = opening.Clock;
            var namesItsLog = given.Text("origin") == opening.Origin && SignedNote.IsValidName(opening.Origin);
            var startsRight = record.Seq > 0 || record.Prev == default;
            return namesItsLog && startsRight ? opening : null;
        }
        catch (Exception error) when (error.IsShapeError())
        {
            return null;
        }
    }

    /// <summary>Writes the members that every opening record has.</summary>
    public static JsonBuffer WriteMembers(JsonBuffer json, string vkey, TreeEdge edge) => json
        .Add("format", CurrentFormat).Add("origin", SealKey.NameOf(vkey)).Add("vkey", vkey)
        .Add("edge", edge.Size == 0 ? null : edge.Subtrees.Select(hash => hash.ToString()));
}
