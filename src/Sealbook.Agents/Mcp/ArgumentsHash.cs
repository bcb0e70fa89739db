using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>
/// Tells the arguments of two calls apart without keeping them. Spelling and the order of members do not count. It need
/// not be strong: two calls with one hash are merely ambiguous.
/// </summary>
internal static class ArgumentsHash
{
    private const int LongestDecoded = 1024 * 1024;

    public static int Of(JsonSlice arguments)
    {
        var reader = new Utf8JsonReader(arguments.Exists() ? arguments.Utf8() : "{}"u8, JsonText.ReaderOptions);
        reader.Read();
        return OfValue(ref reader);
    }

    private static int OfValue(ref Utf8JsonReader reader) => HashCode.Combine(reader.TokenType, OfContent(ref reader));

    private static int OfContent(ref Utf8JsonReader reader) => reader.TokenType switch
    {
        JsonTokenType.StartObject => OfMembers(ref reader),
        JsonTokenType.StartArray => OfElements(ref reader),
        JsonTokenType.String => OfText(reader.ValueSpan),
        JsonTokenType.Number when reader.TryGetDecimal(out var number) => number.GetHashCode(),
        _ => OfBytes(reader.ValueSpan),
    };

    private static int OfMembers(ref Utf8JsonReader reader)
    {
        var sum = 0;
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var name = OfText(reader.ValueSpan);
            reader.Read();
            sum = unchecked(sum + HashCode.Combine(name, OfValue(ref reader)));
        }

        return sum;
    }

    private static int OfElements(ref Utf8JsonReader reader)
    {
        var hash = new HashCode();
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            hash.Add(OfValue(ref reader));
        }

        return hash.ToHashCode();
    }

    // Only a short string is decoded. A long one would double the memory that its line takes.
    private static int OfText(ReadOnlySpan<byte> escaped) =>
        escaped.Length <= LongestDecoded ? JsonText.Decode(escaped).GetHashCode(StringComparison.Ordinal) : OfBytes(escaped);

    private static int OfBytes(ReadOnlySpan<byte> bytes)
    {
        var hash = new HashCode();
        hash.AddBytes(bytes);
        return hash.ToHashCode();
    }
}
