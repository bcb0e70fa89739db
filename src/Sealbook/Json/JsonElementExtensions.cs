using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;

namespace Sealbook.Json;

/// <summary>Short ways to read parsed JSON.</summary>
internal static class JsonElementExtensions
{
    public static ReadOnlySpan<byte> Utf8(this JsonElement value) => JsonMarshal.GetRawUtf8Value(value);

    /// <summary>The member, or null when it is absent or null, or when this is not an object.</summary>
    public static JsonElement? Find(this JsonElement json, string name) => json.Members()
        .Where(member => member.Key() == name && member.Value.ValueKind != JsonValueKind.Null)
        .Select(member => (JsonElement?)member.Value)
        .FirstOrDefault();

    /// <summary>The members of an object; none for any other value.</summary>
    public static IEnumerable<JsonProperty> Members(this JsonElement json) =>
        json.ValueKind == JsonValueKind.Object ? json.EnumerateObject() : [];

    /// <summary>The member's name. Unlike the framework's, this does not throw on a lone surrogate.</summary>
    public static string Key(this JsonProperty member) => JsonText.Decode(JsonMarshal.GetRawUtf8PropertyName(member));

    /// <summary>A string's text, or any other value's JSON.</summary>
    public static string Scalar(this JsonElement value) =>
        value.ValueKind == JsonValueKind.String ? value.Text() : Encoding.UTF8.GetString(value.Utf8());

    public static JsonBuffer AddMembers(this JsonBuffer output, JsonElement source, string[] except)
    {
        foreach (var member in source.Members().Where(member => !except.Contains(member.Key())))
        {
            output.Name(member.Key()).Raw(member.Value.Utf8());
        }

        return output;
    }

    public static string Text(this JsonElement value) => value.ValueKind == JsonValueKind.String
        ? JsonText.Decode(value.Utf8()[1..^1])
        : throw new FormatException("a value is not a string");

    public static string Text(this JsonElement json, string name) => json.GetProperty(name).Text();

    public static DateTimeOffset Time(this JsonElement value) =>
        Timestamp.TryParseStored(Encoding.UTF8.GetBytes(value.Text()), out var time)
            ? time
            : throw new FormatException("a value is not a time");

    /// <summary>Whether reading JSON threw this because the JSON has another shape than expected.</summary>
    public static bool IsShapeError(this Exception error) =>
        error is JsonException or FormatException or InvalidOperationException or KeyNotFoundException or OverflowException;
}
