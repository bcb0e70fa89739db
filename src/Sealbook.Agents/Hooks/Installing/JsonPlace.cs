using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Agents.Hooks.Installing;

/// <summary>A JSON value and where it stands in its text. <paramref name="Start"/> is that of its name, if it has one.</summary>
internal sealed record JsonPlace(string? Name, JsonTokenType Kind, int Start, int ValueStart)
{
    public int End { get; private set; }

    public string? Text { get; private set; }

    public List<JsonPlace> Items { get; } = [];

    /// <exception cref="JsonException">The text is not one JSON value.</exception>
    public static JsonPlace Parse(ReadOnlySpan<byte> json, bool allowsComments)
    {
        var comments = allowsComments ? JsonCommentHandling.Skip : JsonCommentHandling.Disallow;
        var reader = new Utf8JsonReader(json, JsonText.ReaderOptions with { CommentHandling = comments });
        reader.Read();
        var root = Read(ref reader);
        reader.Read();
        return root;
    }

    /// <summary>The member of that name, which must be of that kind.</summary>
    /// <exception cref="AuditException">It is of another kind, or is there twice.</exception>
    public JsonPlace? Member(string name, JsonTokenType kind) => Items.FindAll(item => item.Name == name) switch
    {
        [] => null,
        [var only] when only.Kind == kind => only,
        [_] => throw AuditException.Invalid($"\"{name}\" must be {(kind == JsonTokenType.StartArray ? "a list" : "an object")}"),
        _ => throw AuditException.Invalid($"\"{name}\" is there twice; merge the two"),
    };

    public JsonPlace? Find(string name) => Items.FindLast(item => item.Name == name);

    private static JsonPlace Read(ref Utf8JsonReader reader)
    {
        var start = (int)reader.TokenStartIndex;
        string? name = null;
        if (reader.TokenType == JsonTokenType.PropertyName)
        {
            name = reader.Text();
            reader.Read();
        }

        var place = new JsonPlace(name, reader.TokenType, start, (int)reader.TokenStartIndex);
        var hasItems = place.Kind is JsonTokenType.StartObject or JsonTokenType.StartArray;
        while (hasItems && reader.Read() && reader.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray))
        {
            place.Items.Add(Read(ref reader));
        }

        place.Text = place.Kind == JsonTokenType.String ? reader.Text() : null;
        place.End = (int)reader.BytesConsumed;
        return place;
    }
}
