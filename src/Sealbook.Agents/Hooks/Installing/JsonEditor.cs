using System.Diagnostics.CodeAnalysis;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Sealbook.Json;

namespace Sealbook.Agents.Hooks.Installing;

/// <summary>Adds and removes values in a JSON text, in its own style, and leaves every other byte as it is.</summary>
internal sealed class JsonEditor
{
    private readonly bool _allowsComments;
    private readonly string _newLine;
    private readonly string _step;

    /// <exception cref="JsonException">The text is not one JSON value.</exception>
    public JsonEditor(byte[] json, bool allowsComments)
    {
        _allowsComments = allowsComments;
        Set(json);
        _newLine = json.AsSpan().IndexOf("\r\n"u8) >= 0 ? "\r\n" : "\n";
        _step = Root.Items is [var first, ..] && IndentAt(first.Start) is { Length: > 0 and <= 16 } indent ? indent : "  ";
    }

    public byte[] Json { get; private set; }

    /// <summary>Each change makes the places that were taken from it stale.</summary>
    public JsonPlace Root { get; private set; }

    private static ReadOnlySpan<byte> Blank => " \t\r\n"u8;

    public bool Holds(JsonPlace place, JsonNode value) => JsonElement.DeepEquals(
        JsonElement.Parse(
            Json.AsSpan(place.ValueStart..place.End),
            new JsonDocumentOptions { CommentHandling = JsonCommentHandling.Skip, MaxDepth = JsonText.ReaderOptions.MaxDepth }),
        JsonElement.Parse(value.ToJsonString()));

    /// <summary>Adds a last member to an object or, without a name, a last item to a list.</summary>
    public void Append(JsonPlace parent, string? name, JsonNode value)
    {
        var outer = IndentAt(parent.Start);
        var close = parent.End - 1;
        var at = Json.AsSpan(..close).TrimEnd(Blank).Length;
        var line = _newLine + (parent.Items is [.., var last] && StartsLine(last.Start) ? IndentAt(last.Start) : outer + _step);
        var text = line + (name is null ? "" : $"\"{name}\": ") + Indented(value).Replace("\n", line, StringComparison.Ordinal);
        if (parent.Items is [.., var previous])
        {
            Set([.. Json[..previous.End], (byte)',', .. Json[previous.End..at], .. Encoding.UTF8.GetBytes(text), .. Json[at..]]);
        }
        else
        {
            Set([.. Json[..at], .. Encoding.UTF8.GetBytes(text + _newLine + outer), .. Json[close..]]);
        }
    }

    /// <summary>Removes an item with its comma, and leaves the comments around it.</summary>
    public void Remove(JsonPlace parent, JsonPlace item)
    {
        var index = parent.Items.IndexOf(item);
        var before = index > 0 ? parent.Items[index - 1].End : parent.ValueStart + 1;

        // The line end after a comment must stay, unless another follows.
        var mustStay = Json.AsSpan(before..item.Start).IndexOf("//"u8) >= 0 && Json[item.End] is not ((byte)'\r' or (byte)'\n');
        var start = mustStay ? item.Start : Json.AsSpan(..item.Start).TrimEnd(Blank).Length;
        if (parent.Items.Count == 1)
        {
            var isBare = start == before && Json.AsSpan(item.End..(parent.End - 1)).Trim(Blank).IsEmpty;
            Set([.. Json[..start], .. Json[(isBare ? parent.End - 1 : item.End)..]]);
        }
        else if (index > 0)
        {
            var comma = CommaFrom(before);
            Set([.. Json[..comma], .. Json[(comma + 1)..start], .. Json[item.End..]]);
        }
        else
        {
            var comma = CommaFrom(item.End);
            Set([.. Json[..start], .. Json[item.End..comma], .. Json[(comma + 1)..]]);
        }
    }

    public override string ToString() => Encoding.UTF8.GetString(Json);

    [MemberNotNull(nameof(Json), nameof(Root))]
    private void Set(byte[] json)
    {
        Root = JsonPlace.Parse(json, _allowsComments);
        Json = json;
    }

    private int CommaFrom(int at)
    {
        while (Json[at] != ',')
        {
            at += Json[at] == '/' ? LengthOfComment(at) : 1;
        }

        return at;
    }

    private int LengthOfComment(int at) =>
        Json[at + 1] == '/' ? Json.AsSpan(at).IndexOfAny("\r\n"u8) : Json.AsSpan(at + 2).IndexOf("*/"u8) + 4;

    private ReadOnlySpan<byte> LineBefore(int at) => Json.AsSpan((Json.AsSpan(..at).LastIndexOf((byte)'\n') + 1)..at);

    private bool StartsLine(int at) => LineBefore(at).Trim(Blank).IsEmpty;

    private string IndentAt(int at) => Encoding.ASCII.GetString(LineBefore(at)[..^LineBefore(at).TrimStart(" \t"u8).Length]);

    private string Indented(JsonNode value)
    {
        using var text = new MemoryStream();
        var options = new JsonWriterOptions
        {
            Indented = true,
            IndentCharacter = _step[0],
            IndentSize = _step.Length,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using (var writer = new Utf8JsonWriter(text, options))
        {
            value.WriteTo(writer);
        }

        return Encoding.UTF8.GetString(text.ToArray());
    }
}
