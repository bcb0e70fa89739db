using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using Sealbook.Json;

namespace Sealbook;

/// <summary>Any JSON value, kept as text so that a number never loses a digit.</summary>
public sealed class Payload
{
    internal const string ReflectionWarning = "Serialises by reflection. With trimming, pass a JsonNode or use Payload.From.";

    private readonly ReadOnlyMemory<byte> _json;

    /// <summary>Wraps JSON that is known to be well formed and within the limits.</summary>
    internal Payload(ReadOnlyMemory<byte> json) => _json = json;

    /// <summary>The value as UTF-8 JSON.</summary>
    public ReadOnlySpan<byte> Utf8Json => _json.Span;

    /// <summary>Copies an element.</summary>
    public static implicit operator Payload(JsonElement value) =>
        value.ValueKind == JsonValueKind.Undefined ? Parse("null"u8) : Parse(value.Utf8());

    /// <summary>Copies a node.</summary>
    [return: NotNullIfNotNull(nameof(value))]
    public static implicit operator Payload?(JsonNode? value)
    {
        if (value is null)
        {
            return null;
        }

        var json = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(json))
        {
            value.WriteTo(writer);
        }

        return Parse(json.WrittenSpan);
    }

    /// <summary>Reads JSON text.</summary>
    /// <exception cref="AuditException">It is malformed, over 64 MiB, or nested deeper than 128 levels.</exception>
    public static Payload Parse(string json) => Parse(Encoding.UTF8.GetBytes(json));

    /// <inheritdoc cref="Parse(string)"/>
    public static Payload Parse(ReadOnlySpan<byte> utf8Json)
    {
        var reader = InputJson.Open(utf8Json);
        try
        {
            reader.Read();
            var value = reader.TakeValue(utf8Json);
            reader.Read();
            return new Payload(value.ToArray());
        }
        catch (JsonException error)
        {
            throw InputJson.Explain(error, reader);
        }
    }

    /// <summary>Serialises a value with a source-generated contract, which works under Native AOT.</summary>
    public static Payload From<T>(T value, JsonTypeInfo<T> contract) =>
        Parse(JsonSerializer.SerializeToUtf8Bytes(value, contract));

    /// <summary>Serialises any object, with camelCase member names.</summary>
    [RequiresUnreferencedCode(ReflectionWarning)]
    [RequiresDynamicCode(ReflectionWarning)]
    public static Payload From(object? value) =>
        value as Payload ?? Parse(JsonSerializer.SerializeToUtf8Bytes(value, JsonSerializerOptions.Web));

    /// <summary>Parses the value for reading.</summary>
    public JsonElement ToElement() => JsonText.Parse(Utf8Json);

    /// <summary>The value as JSON text.</summary>
    public override string ToString() => Encoding.UTF8.GetString(Utf8Json);

    /// <summary>Reads the value in place, at no cost in memory for each token.</summary>
    internal JsonSlice ToSlice() => JsonSlice.Parse(_json, 2 * JsonText.MaxInputDepth);

    /// <summary>Builds an object from the members that <paramref name="write"/> adds.</summary>
    internal static Payload Of(Func<JsonBuffer, JsonBuffer> write) =>
        new(write(new JsonBuffer().StartObject()).EndObject().ToArray());
}
