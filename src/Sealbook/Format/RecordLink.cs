using System.Text.Json;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Format;

/// <summary>Names a record so that whoever reads it from the store can tell that it is the one that was signed.</summary>
internal sealed record RecordLink(long Seq, Hash Leaf)
{
    public static RecordLink None { get; } = new(-1, default);

    public static RecordLink Read(JsonElement json) =>
        json.Optional("leaf") is { } leaf ? new(json.Integer("seq"), Hash.Parse(leaf.Text())) : None;

    public static JsonBuffer Write(RecordLink link, JsonBuffer json) =>
        link == None ? json : json.Add("seq", link.Seq).Add("leaf", link.Leaf.ToString());
}
