using System.Globalization;
using System.Text;
using System.Text.Json;

namespace Sealbook.Json;

/// <summary>Reads JSON strings without throwing on a lone surrogate escape, which real tool output contains.</summary>
internal static class JsonText
{
    /// <summary>The deepest nesting accepted from a caller.</summary>
    public const int MaxInputDepth = 128;

    /// <summary>For stored records, which wrap a caller's value in a few more levels.</summary>
    public static JsonReaderOptions ReaderOptions => new() { MaxDepth = 2 * MaxInputDepth };

    public static JsonElement Parse(ReadOnlySpan<byte> json) =>
        JsonElement.Parse(json, new JsonDocumentOptions { MaxDepth = 2 * MaxInputDepth });

    /// <summary>The string or member name that the reader is on.</summary>
    public static string Text(this in Utf8JsonReader reader) => Decode(reader.ValueSpan);

    /// <summary>Decodes what stands between the quotes of a well-formed JSON string.</summary>
    public static string Decode(ReadOnlySpan<byte> escaped)
    {
        if (!escaped.Contains((byte)'\\'))
        {
            return Encoding.UTF8.GetString(escaped);
        }

        // A long text is decoded in place, since a buffer would double what it takes.
        if (escaped.Length > 256)
        {
            return string.Create(DecodedLength(escaped), escaped, static (text, bytes) => Decode(bytes, text));
        }

        Span<char> chars = stackalloc char[256];
        return new string(chars[..Decode(escaped, chars)]);
    }

    /// <summary>Decodes into a buffer, and returns the length used. One char for each byte is always enough.</summary>
    public static int Decode(ReadOnlySpan<byte> escaped, Span<char> chars)
    {
        var length = 0;
        for (var slash = escaped.IndexOf((byte)'\\'); slash >= 0; slash = escaped.IndexOf((byte)'\\'))
        {
            length += Encoding.UTF8.GetChars(escaped[..slash], chars[length..]);
            var kind = (char)escaped[slash + 1];
            chars[length++] = kind switch
            {
                'b' => '\b',
                't' => '\t',
                'n' => '\n',
                'f' => '\f',
                'r' => '\r',
                'u' => (char)ushort.Parse(escaped.Slice(slash + 2, 4), NumberStyles.HexNumber, CultureInfo.InvariantCulture),
                _ => kind,
            };
            escaped = escaped[(slash + (kind == 'u' ? 6 : 2))..];
        }

        return length + Encoding.UTF8.GetChars(escaped, chars[length..]);
    }

    /// <summary>Returns the bytes of the value that the reader is on, and leaves the reader on its last token.</summary>
    public static ReadOnlySpan<byte> TakeValue(this scoped ref Utf8JsonReader reader, ReadOnlySpan<byte> json)
    {
        var start = (int)reader.TokenStartIndex;
        reader.Skip();
        return json[start..(int)reader.BytesConsumed];
    }

    private static int DecodedLength(ReadOnlySpan<byte> escaped)
    {
        var length = 0;
        for (var slash = escaped.IndexOf((byte)'\\'); slash >= 0; slash = escaped.IndexOf((byte)'\\'))
        {
            length += Encoding.UTF8.GetCharCount(escaped[..slash]) + 1;
            escaped = escaped[(slash + (escaped[slash + 1] == 'u' ? 6 : 2))..];
        }

        return length + Encoding.UTF8.GetCharCount(escaped);
    }
}
