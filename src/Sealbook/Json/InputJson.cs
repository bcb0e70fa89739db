using System.Text.Json;

namespace Sealbook.Json;

/// <summary>Applies the input limits to a caller's JSON, and words its errors.</summary>
internal static class InputJson
{
    public static Utf8JsonReader Open(ReadOnlySpan<byte> json)
    {
        if (json.Length > JsonObjectReader.MaxObjectBytes)
        {
            throw JsonObjectReader.TooLarge();
        }

        TextInput.RequireUtf8(json);
        return new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = JsonText.MaxInputDepth });
    }

    /// <exception cref="AuditException">It is not one JSON value within the limits.</exception>
    public static void Require(ReadOnlySpan<byte> json)
    {
        var reader = Open(json);
        try
        {
            reader.Read();
            reader.Skip();
            reader.Read();
        }
        catch (JsonException error)
        {
            throw Explain(error, reader);
        }
    }

    // The framework's own message quotes the input, which has not been redacted.
    public static AuditException Explain(JsonException error, in Utf8JsonReader reader)
    {
        if (reader.CurrentDepth >= JsonText.MaxInputDepth - 1)
        {
            return JsonObjectReader.TooDeep();
        }

        return AuditException.Invalid(error.LineNumber > 0
            ? $"not valid JSON on line {error.LineNumber + 1} of the value, at column {error.BytePositionInLine + 1}"
            : $"not valid JSON at column {error.BytePositionInLine + 1}");
    }
}
